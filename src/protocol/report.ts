import * as v from 'valibot';
import { KEY_KINDS, MODES, POLICIES } from './settings';

export const REPORT_VERSION = 1;

const AGREEMENTS = ['equal', 'different', 'unstable'] as const;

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

const safetyReason = v.object({
  /** A stable slug, such as `clock`, `io` or `different-result`. */
  kind: v.string(),
  message: v.string(),
  file: v.string(),
  line: count,
  /** For a reason seen in the run: the calls that showed it. Holds values only when previews are on. */
  counterexample: v.optional(v.string()),
});

const safety = v.object({
  verdict: v.picklist(['safe', 'unsafe', 'unknown']),
  reasons: v.array(safetyReason),
});

const recommendation = v.object({
  /** Both sizes are for the recommended `key`, and `null` when no call repeats. */
  maxsize: size,
  lossless: size,
  worthwhile: v.boolean(),
  key: v.picklist(KEY_KINDS),
  reason: v.string(),
  savedMs: v.optional(v.number()),
  /** `savedMs` over the run's duration, from 0 to 1. */
  shareOfRun: v.optional(v.number()),
  estimated: v.optional(v.boolean()),
});

const keyFigures = v.object({
  /** The calls on which this kind of key was measured, and an unbounded cache's hits among them. */
  calls: count,
  hits: count,
  maxsize: size,
  lookupNs: count,
  savedMs: v.number(),
});

const warning = v.object({
  kind: v.picklist(['thrashing', 'cliff', 'oversized', 'growing', 'short-run', 'fresh-argument']),
  message: v.string(),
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
  mode: v.optional(v.picklist(MODES)),
  key: v.optional(v.picklist(KEY_KINDS)),
  policy: v.optional(v.picklist(POLICIES)),
  calls: v.optional(count),
  hits: v.optional(count),
  misses: v.optional(count),
  maxsize: v.optional(size),
  currsize: v.optional(count),
  /** No cache ran: hits, misses and currsize are what one of `maxsize` would have given. */
  predicted: v.optional(v.boolean()),
  /** The processes and threads that called it. Each has a cache of its own. */
  caches: v.optional(count),
  recursive: v.optional(v.boolean()),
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
  recommendation: v.optional(recommendation),
  warnings: v.optional(v.array(warning)),
  /** Each limit or estimate that touched these figures, as a sentence to show beside them. */
  notes: v.optional(v.array(v.string())),
  safety: v.optional(safety),
  problem: v.optional(problem),
  /** For suggest: callers and callees whose cache would save the same time. */
  alternatives: v.optional(v.array(v.object({ file: v.string(), name: v.string() }))),
  /** Most recently used first. With `recentCalls` (oldest first), present only when previews are on. */
  entries: v.optional(v.array(cacheEntry)),
  recentCalls: v.optional(v.array(recentCall)),
});

const spread = v.object({ median: count, low: count, high: count });

const comparison = v.object({
  /** The time of each round's run, from the start of the command to its exit. */
  baselineMs: v.array(count),
  cachedMs: v.array(count),
  /** Over the rounds' ratios of `baselineMs` to `cachedMs`. */
  speedup: spread,
  /** Estimates from an observed run. The speed-up is absent when the saving would be the whole run. */
  predictedSavedMs: v.optional(v.number()),
  predictedSpeedup: v.optional(count),
  /** `unstable`: the runs without a cache already differ from each other. */
  stdout: v.picklist(AGREEMENTS),
  stderr: v.picklist(AGREEMENTS),
  exitCode: v.picklist(AGREEMENTS),
});

export const reportSchema = v.object({
  version: v.literal(REPORT_VERSION),
  kind: v.optional(v.picklist(['run', 'suggest', 'check', 'compare'])),
  /** Functions that were instrumented and ran. */
  profiled: count,
  /** Functions that were instrumented, whether they ran or not. */
  instrumented: v.optional(count),
  durationMs: v.optional(count),
  notes: v.optional(v.array(v.string())),
  functions: v.array(functionReport),
  comparison: v.optional(comparison),
});

export type Report = v.InferOutput<typeof reportSchema>;
export type FunctionReport = v.InferOutput<typeof functionReport>;
export type CurvePoint = v.InferOutput<typeof curvePoint>;
export type Recommendation = v.InferOutput<typeof recommendation>;
export type KeyFigures = v.InferOutput<typeof keyFigures>;
export type Warning = v.InferOutput<typeof warning>;
export type Problem = v.InferOutput<typeof problem>;
export type Safety = v.InferOutput<typeof safety>;
export type SafetyReason = v.InferOutput<typeof safetyReason>;
export type CacheEntry = v.InferOutput<typeof cacheEntry>;
export type RecentCall = v.InferOutput<typeof recentCall>;
export type Comparison = v.InferOutput<typeof comparison>;
