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
  'key-mismatch',
  'taken-for-absent',
  'never-stored',
  'expiring',
  'stampede',
  'recreated',
  'fresh-argument',
  'unstable-dependency',
  'costly',
  'oversized',
] as const;
export type AuditWarning = (typeof AUDIT_WARNINGS)[number];

/** What a store in the source follows: a miss of its key, a hit of it too, or a miss of what may be another key. */
export type StoreRelation = 'miss' | 'any-lookup' | 'other-key';

/** An input of a computation: an argument, or a field of one. */
const read = v.object({
  label: text,
  /** The position of the value at which it begins, or -1 for `this`. */
  root: v.number(),
  steps: v.array(text),
  /** Whether a resolver reads it too. Absent where the library decides. */
  isKeyed: v.optional(v.boolean()),
  /** A helper may pass it on to the function that it wraps, at this position or as `this`. */
  passedAt: v.optional(v.number()),
});

/** How a store makes room. It holds `spare` entries fewer than its limit. */
const eviction = v.object({ policy: v.picklist(['lru', 'fifo', 'unknown']), spare: v.number() });

/** What the source says about a place that makes a cache. */
export const cacheInfoSchema = v.object({
  file: text,
  name: text,
  line: whole,
  /** A library's name, or `Map`, `object` or `field` for a store that a function consults by itself. */
  library: text,
  /** What the user calls each value of the key. */
  labels: v.array(text),
  /** For a memoized function: what it reads. */
  reads: v.optional(v.array(read)),
  /** For each function that consults a store: what goes into a result and not into its key. */
  omitted: v.optional(v.array(v.array(read))),
  /** For a store: the constant with which the program compares its size. */
  bound: v.optional(whole),
  eviction: v.optional(eviction),
  /** For a selector: the memoizer that its creator was given. */
  memoizer: v.optional(text),
  /** A variable of a function holds it. */
  isLocal: v.optional(v.boolean()),
  /** Its key is a constant, so each instance keeps one result for its owner. */
  isSlot: v.optional(v.boolean()),
  /** It is one of the inner tables of another store. */
  isNested: v.optional(v.boolean()),
  /** A helper makes it for the function that it is given, whose cache it then is. */
  isGeneric: v.optional(v.boolean()),
  /** The source has a number that sets its size, or room for one. */
  isResizable: v.optional(v.boolean()),
  /** Stands for the source that makes and consults it. */
  digest: v.optional(text),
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
  eviction: v.optional(eviction),
  isWeighed: v.optional(v.boolean()),
  isFixed: v.optional(v.boolean()),
  isLoader: v.optional(v.boolean()),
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
  /** The most entries that an instance had when it missed, if it tells. */
  held: v.optional(whole),
  /** An instance has had fewer entries at a miss than at the one before. */
  hasShrunk: v.boolean(),
  /** The program has waited for something between two misses. */
  spansTurns: v.boolean(),
  /** Its values link into a structure that they share, which `entryBytes` leaves out. */
  isEntangled: v.boolean(),
  storesObjects: v.boolean(),
  storesPromises: v.boolean(),
  /** The falsy values that were stored, as they are written. */
  falsy: v.array(text),
  /** The median time of a hit. */
  lookupNs: v.optional(amount),
  /** For each value of the key, over the first lookups. */
  sampled: whole,
  values: v.array(v.object({ objects: whole, identities: whole, contents: whole })),
  /** For each value of the key: how often it differed from the lookup before. */
  changes: v.array(whole),
  /** The inputs that the key leaves out, and those of them that differed between a miss and a hit of one key. */
  omitted: v.array(text),
  differed: v.array(text),
});

export const cacheMessageSchemas = [
  v.object({ kind: v.literal('cache'), site: whole, info: cacheInfoSchema }),
  v.object({ kind: v.literal('cache-state'), site: whole, state: cacheState }),
] as const;

export type CacheInfo = v.InferOutput<typeof cacheInfoSchema>;
export type Read = v.InferOutput<typeof read>;
export type Eviction = v.InferOutput<typeof eviction>;
export type CacheState = v.InferOutput<typeof cacheState>;
export type Description = v.InferOutput<typeof description>;
export type CacheMessage = v.InferOutput<(typeof cacheMessageSchemas)[number]>;
