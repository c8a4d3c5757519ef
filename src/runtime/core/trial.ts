import { createCache, type Cache } from '../../cache/policies';
import { dropOnRejection } from '../../cache/promise';
import type { Settings } from '../../protocol/settings';

/** A cache holds no `undefined`, and `drop` must tell one call's entry from another's. */
export interface Entry {
  value: unknown;
}

/** A miss on its way to being stored. */
export interface Pending {
  trial: Trial;
  key: readonly unknown[];
  /** For an async function, whose own promise cannot be reached from its body. */
  shared?: { entry: Entry; resolve(value: unknown): void; reject(error: unknown): void };
}

/** The real cache of a tried function. */
export class Trial {
  readonly cache: Cache<Entry>;
  private hits = 0;
  private misses = 0;

  constructor({ maxsize, policy }: Settings) {
    this.cache = createCache(maxsize, policy);
  }

  find(key: readonly unknown[]): Entry | undefined {
    const entry = this.cache.get(key);
    if (entry) this.hits++;
    else this.misses++;
    return entry;
  }

  clear(): void {
    this.cache.clear();
    this.hits = this.misses = 0;
  }

  /** For a program that asks its applied cache. */
  info(): { hits: number; misses: number; maxsize: number | null; currsize: number } {
    return { hits: this.hits, misses: this.misses, maxsize: this.cache.maxsize, currsize: this.cache.size };
  }

  store({ key }: Pending, value: unknown): void {
    this.cache.add(key, { value });
  }

  /** Gives the promise that the caller gets instead. */
  storePromise({ key }: Pending, promise: Promise<unknown>, onDrop: () => void): Promise<unknown> {
    const entry: Entry = { value: undefined };
    const guarded = dropOnRejection(promise, () => {
      this.cache.drop(key, entry);
      onDrop();
    });
    entry.value = guarded;
    this.cache.add(key, entry);
    return guarded;
  }

  /** Stores a promise that will end as the async call does. */
  share(pending: Pending): void {
    const entry: Entry = { value: undefined };
    const promise = new Promise((resolve, reject) => (pending.shared = { entry, resolve, reject }));
    // Each caller has a promise of its own, which reports the rejection if it goes unhandled.
    promise.catch(() => {});
    entry.value = promise;
    this.cache.add(pending.key, entry);
  }

  conclude({ key, shared }: Pending, failed: boolean, outcome: unknown): void {
    if (!failed) return shared!.resolve(outcome);
    this.cache.drop(key, shared!.entry);
    shared!.reject(outcome);
  }
}
