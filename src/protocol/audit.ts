// What an audit's loader and threads tell the collector in JSON. The runtime imports only the types.
import * as v from 'valibot';

const amount = v.pipe(v.number(), v.finite(), v.minValue(0));
const whole = v.pipe(amount, v.integer());
const text = v.string();

/** The kinds of warning that an audit gives, worst first. */
export const AUDIT_WARNINGS = [
  'incomplete-key',
  'growing',
  'thrashing',
  'recreated',
  'fresh-argument',
  'unstable-dependency',
  'costly',
  'oversized',
] as const;
export type AuditWarning = (typeof AUDIT_WARNINGS)[number];

/** What the source says about a place that makes a cache. */
export const cacheInfoSchema = v.object({
  file: text,
  name: text,
  line: whole,
  /** A library's name, or `Map` or `object` for a store that a function consults by itself. */
  library: text,
  /** What the user calls each value of the key. */
  labels: v.array(text),
  /** For a memoized function: the parameters that it reads, and whether its resolver does. */
  reads: v.optional(v.array(v.object({ position: whole, label: text, isKeyed: v.optional(v.boolean()) }))),
  /** For a store: the parameters that go into a result and not into its key. */
  omitted: v.optional(v.array(text)),
  /** For a store: the constant with which the program compares its size. */
  bound: v.optional(whole),
  /** The function that makes it. */
  maker: v.optional(text),
  /** The source does not show where it is made, so the place is that of a lookup. */
  isMadeElsewhere: v.optional(v.boolean()),
  /** Why it is not measured. */
  unfollowed: v.optional(text),
});

const description = v.object({
  maxsize: v.optional(v.nullable(amount)),
  ttlMs: v.optional(amount),
  isWeak: v.optional(v.boolean()),
  isPreallocated: v.optional(v.boolean()),
  keyLength: v.optional(amount),
  arity: v.optional(amount),
  unlikeLru: v.optional(text),
  /** What a store that a function consults turned out to be. */
  library: v.optional(text),
});

/** All that a thread knows about one place besides its lookups. Each replaces the one before. */
const cacheState = v.object({
  /** The different settings of its instances. */
  descriptions: v.array(description),
  declined: v.optional(text),
  instances: whole,
  /** How many there had been, since the counts may be newer than this. */
  lookups: whole,
  /** Summed over the instances, each as of its last store. */
  entries: amount,
  entryBytes: amount,
  /** Its values link into a structure that they share, which `entryBytes` leaves out. */
  isEntangled: v.boolean(),
  storesObjects: v.boolean(),
  /** The median time of a hit. */
  lookupNs: v.optional(amount),
  /** For each value of the key, over the first lookups. */
  sampled: whole,
  values: v.array(v.object({ objects: whole, identities: whole, contents: whole })),
  /** For each value of the key: how often it differed from the lookup before. */
  changes: v.array(whole),
  /** The positions of the arguments beside the key that differed between two calls with one key. */
  differed: v.array(whole),
});

export const cacheMessageSchemas = [
  v.object({ kind: v.literal('cache'), site: whole, info: cacheInfoSchema }),
  v.object({ kind: v.literal('cache-state'), site: whole, state: cacheState }),
] as const;

export type CacheInfo = v.InferOutput<typeof cacheInfoSchema>;
export type CacheState = v.InferOutput<typeof cacheState>;
export type Description = v.InferOutput<typeof description>;
export type CacheMessage = v.InferOutput<(typeof cacheMessageSchemas)[number]>;
