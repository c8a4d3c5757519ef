import * as v from 'valibot';
import { AUDIT_WARNINGS } from './audit';
import { comparisonSchema } from './comparison';
import { optimizationSchema } from './optimization';
import { safetySchema } from './safety';
import { seenSchema } from './seen';
import { CACHE_KINDS, cacheSettingsSchema, KEY_KINDS, MODES } from './settings';
import { timeSchema } from './time';
import { VERIFICATION_OBSTACLES } from './verification';

export const REPORT_VERSION = 1;

// Not limited to safe integers: fib(100) without a cache makes 1e21 calls.
const count = v.pipe(v.number(), v.minValue(0));
const size = v.nullable(v.pipe(v.number(), v.integer(), v.minValue(0)));

const curvePoint = v.object({
  maxsize: count,
  hits: count,
  misses: count,
  /** The simulation ran out of budget: the true counts are above these. */
  moreThan: v.optional(v.boolean()),
  /** Drawn from part of the run, or from calls that cannot be replayed exactly. `notes` says why. */
  estimated: v.optional(v.boolean()),
  /** Net of the cost of keys and lookups, so it can be negative. An estimate. */
  savedMs: v.optional(v.number()),
  /** An estimate of the cache's memory. */
  bytes: v.optional(count),
});
const curve = v.array(curvePoint);

const recommendation = v.object({
  /** Both sizes are for the recommended `key`, and `null` when no call repeats. */
  maxsize: size,
  lossless: size,
  /** A larger size, where `maxsize` sits just above a cliff. */
  withHeadroom: v.optional(count),
  worthwhile: v.boolean(),
  key: v.picklist(KEY_KINDS),
  /** These are given only where they are advised. */
  keyBy: cacheSettingsSchema.entries.keyBy,
  per: cacheSettingsSchema.entries.per,
  maxLength: cacheSettingsSchema.entries.maxLength,
  primitivesOnly: cacheSettingsSchema.entries.primitivesOnly,
  result: cacheSettingsSchema.entries.result,
  cache: v.optional(v.picklist(CACHE_KINDS)),
  reason: v.string(),
  /** The verdict for the advised settings, where those are not the ones in use. */
  safety: v.optional(safetySchema),
  savedMs: v.optional(v.number()),
  /** The part of `savedMs` that is waiting, and not processor time. */
  waitingMs: v.optional(count),
  /** The time could not be measured, so there is no `savedMs`. */
  undecided: v.optional(v.boolean()),
  /** `savedMs` over the time that the program was busy, from 0 to 1. */
  shareOfRun: v.optional(v.number()),
  estimated: v.optional(v.boolean()),
});

const keyFigures = v.object({
  /** The calls on which this kind of key was measured, and an unbounded cache's hits among them. */
  calls: count,
  hits: count,
  maxsize: size,
  lookupNs: count,
  savedMs: v.optional(v.number()),
});

const warning = v.object({
  kind: v.picklist(['cliff', 'short-run', ...AUDIT_WARNINGS]),
  message: v.string(),
  /** For audit: the size to give the cache, and the hits that the run would have had with it. */
  size: v.optional(count),
  hits: v.optional(count),
  /** For `taken-for-absent`: the falsy values that were stored, as they are written. */
  values: v.optional(v.array(v.string())),
});

/** Why a chosen function has no figures, or may have the wrong ones. */
const problem = v.object({
  kind: v.picklist([
    'never-loaded',
    'never-called',
    'no-source-map',
    'stale-build',
    'attach',
    'unsupported-runtime',
    'not-found',
    'refused',
    'unparsable',
  ]),
  /** What happened, then what to do about it. */
  message: v.string(),
});

const cacheEntry = v.object({ key: v.string(), value: v.string(), hits: count });

const recentCall = v.object({
  args: v.string(),
  /** Absent while the call is running. */
  result: v.optional(v.string()),
  durationMs: v.optional(count),
  depth: count,
  outcome: v.picklist(['hit', 'miss', 'threw']),
});

const functionReport = v.object({
  /** Relative to the report's root, with forward slashes. */
  file: v.string(),
  name: v.string(),
  line: count,
  mode: v.optional(v.picklist([...MODES, 'audit'])),
  /** For audit: the package that makes the cache, or `Map`, `WeakMap`, `object`, `field` or `custom` for a hand-written one. */
  library: v.optional(v.string()),
  /** For audit: its share of the report's `budget`. One that is `fixed` cannot be resized, and counts as it is. */
  budgeted: v.optional(v.object({ maxsize: size, bytes: count, savedMs: v.number(), fixed: v.optional(v.boolean()) })),
  /** For audit: a number in the source sets how many entries it holds. */
  resizable: v.optional(v.boolean()),
  /** For audit: stands for its source at the time of the run. */
  digest: v.optional(v.string()),
  ...v.partial(cacheSettingsSchema).entries,
  /** The source text, if this is an expression inside a function. */
  expression: v.optional(v.string()),
  /** For the calls of one function at several places: the functions that hold them. */
  within: v.optional(v.array(v.string())),
  calls: v.optional(count),
  hits: v.optional(count),
  misses: v.optional(count),
  currsize: v.optional(count),
  /** With several `caches`: the entries of each. */
  currsizes: v.optional(v.array(count)),
  /** No cache ran: hits, misses and currsize are what one of `maxsize` would have given. */
  predicted: v.optional(v.boolean()),
  /** The processes and threads that called it. Each has a cache of its own. For audit: the instances. */
  caches: v.optional(count),
  recursive: v.optional(v.boolean()),
  /** For a recursion: how many fewer calls are made with the cache than without. */
  callsAvoided: v.optional(count),
  /** The parts of its arguments and of `this` that it reads. */
  keyPaths: v.optional(v.array(v.string())),
  seen: v.optional(seenSchema),
  /** What the cache would do if entries expired. `stale` hits would have given an outdated result. */
  lifetimes: v.optional(v.array(v.object({ ttlMs: count, hits: count, misses: count, stale: v.optional(count) }))),
  /** How many of the recorded calls began while the promise of one with the same key was pending. */
  concurrentCalls: v.optional(count),
  /** The share of calls that repeat an earlier one under the recommended key, from 0 to 1. */
  repeatRate: v.optional(count),
  curve: v.optional(curve),
  policies: v.optional(v.object({ lru: curve, fifo: curve, lfu: curve, mru: curve, optimal: curve })),
  /** Hits and misses within each stretch of the run, which ends at `atMs`. */
  timeline: v.optional(v.array(v.object({ atMs: count, hits: count, misses: count }))),
  time: v.optional(v.object({ missNs: count, lookupNs: count, uncachedMs: count })),
  /** An estimate. */
  entryBytes: v.optional(count),
  keys: v.optional(v.object({ identity: keyFigures, structural: keyFigures })),
  /** Whether an argument, or `this`, was an object in any call that was recorded. */
  keysHoldObjects: v.optional(v.boolean()),
  recommendation: v.optional(recommendation),
  warnings: v.optional(v.array(warning)),
  /** Each limit or estimate that touched these figures, as a sentence to show beside them. */
  notes: v.optional(v.array(v.string())),
  safety: v.optional(safetySchema),
  /** Why this run has not verified its conditions, although it saw none broken. */
  notVerified: v.optional(v.picklist(VERIFICATION_OBSTACLES)),
  problem: v.optional(problem),
  /** For suggest: callers and callees whose cache would save the same time. */
  alternatives: v.optional(v.array(v.object({ file: v.string(), name: v.string() }))),
  /** Other chosen functions that lead to this one, with the share of its calls that ran beneath each. */
  beneath: v.optional(v.array(v.object({ file: v.string(), name: v.string(), share: count }))),
  /** Most recently used first. With `recentCalls` (oldest first), present only when previews are on. */
  entries: v.optional(v.array(cacheEntry)),
  recentCalls: v.optional(v.array(recentCall)),
});

/** A function that `suggest` profiled and does not suggest. */
const passedOver = v.object({
  file: v.string(),
  name: v.string(),
  line: count,
  calls: count,
  why: v.picklist([
    'never-repeats',
    'too-cheap',
    'disproved',
    'already-cached',
    'no-result',
    'unsuitable',
    'outranked',
    'dependency',
  ]),
  message: v.string(),
  /** For a dependency: the part of its time that went to calls with the inputs of an earlier one. */
  repeatedShare: v.optional(count),
});

export const reportSchema = v.object({
  version: v.literal(REPORT_VERSION),
  kind: v.optional(v.picklist(['run', 'suggest', 'check', 'compare', 'audit', 'optimize'])),
  /** Functions that were instrumented and ran. */
  profiled: count,
  /** Functions that were instrumented, whether they ran or not. */
  instrumented: v.optional(count),
  durationMs: v.optional(count),
  /** How long the profiled threads worked, without idle time, pauses and Memoscope's own work. */
  busyMs: v.optional(count),
  /** How the command ended: its exit code, or the name of a signal. */
  exit: v.optional(v.union([v.number(), v.string()])),
  notes: v.optional(v.array(v.string())),
  functions: v.array(functionReport),
  /** For audit: the memory that was split across the caches, and what that split would take and save. */
  budget: v.optional(v.object({ bytes: count, usedBytes: count, savedMs: v.number() })),
  passedOver: v.optional(v.array(passedOver)),
  comparison: v.optional(comparisonSchema),
  optimization: v.optional(optimizationSchema),
  time: v.optional(timeSchema),
});

export type Report = v.InferOutput<typeof reportSchema>;
export type FunctionReport = v.InferOutput<typeof functionReport>;
export type CurvePoint = v.InferOutput<typeof curvePoint>;
export type Recommendation = v.InferOutput<typeof recommendation>;
export type KeyFigures = v.InferOutput<typeof keyFigures>;
export type Warning = v.InferOutput<typeof warning>;
export type Problem = v.InferOutput<typeof problem>;
export type CacheEntry = v.InferOutput<typeof cacheEntry>;
export type RecentCall = v.InferOutput<typeof recentCall>;
export type PassedOver = v.InferOutput<typeof passedOver>;
