/** The flags of an `Event.Cache` record. Its probe number is that of the place which makes the cache. */
export const enum CacheEvent {
  /** The key's fingerprint, in two words; the number of the instance. Lookups are numbered in this order. */
  Hit = 0x00,
  Miss = 0x10,
  /** Nanoseconds since the miss, as a float; the number of its lookup, or -1; the entries of the fullest instance. */
  Stored = 0x20,
  /** As Stored, after an `await`: the lookups in between were not part of the miss. */
  StoredLater = 0x30,
  /** As Stored: the computation threw. */
  Failed = 0x40,
  /** As Stored: the promise that was stored has settled. */
  Settled = 0x50,
  /** Hits and misses that have no records of their own; the entries of the fullest instance. Hits may be negative. */
  Counts = 0x60,
  /** As Miss: the latest hit of this key was not used, and its result has been computed and stored again. */
  Rejected = 0x70,
  /** As Rejected, where that result is falsy. */
  RejectedFalsy = 0x80,
  /** As Stored: the result was stored under another key. */
  Misplaced = 0x90,
  /** As Stored, and after it: the result is falsy. */
  Falsy = 0xa0,
}

export const CACHE_EVENT_MASK = 0xf0;

/** The lookups of one place in one thread that have records of their own. The rest are counted. */
export const MAX_TRACED = 1_000_000;
