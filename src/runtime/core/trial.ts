import { copyResult } from '../../cache/copy';
import { freezeResult } from '../../cache/freeze';
import { createCache, type Cache } from '../../cache/policies';
import { dropOnRejection, isThenable, keepsValue } from '../../cache/promise';
import type { Finding } from '../../protocol/messages';
import type { Settings } from '../../protocol/settings';
import type { Host } from './host';
import { OwnedCaches } from './owned-caches';

/** A call, and the async calls under which it began. */
interface NestedCall {
  outer: NestedCall | undefined;
}

interface Surroundings {
  host: Pick<Host, 'now'>;
  promises: { current: NestedCall | undefined };
  recordedCalls: number;
}

/** A cache holds no `undefined`, and `drop` must tell one call's entry from another's. */
export interface TrialEntry {
  trial: Trial;
  value: unknown;
  /** In the host's time. */
  expiresAt: number;
  isPromise: boolean;
  /** The call that will settle the promise. */
  pendingCall: NestedCall | undefined;
  /** Its body gave a plain result, and reached no other probe. */
  ranAlone: boolean;
}

/** A miss on its way to being stored. */
export interface Miss {
  trial: Trial;
  key: readonly unknown[];
  call: NestedCall;
  recordedCalls: number;
  entry?: TrialEntry;
  /** For an async function, whose own promise cannot be reached from its body. */
  settlers?: { resolve(value: unknown): void; reject(error: unknown): void };
}

/** The real cache of a tried function. */
export class Trial {
  readonly cache: Cache<TrialEntry> | OwnedCaches<TrialEntry>;
  private hits = 0;
  private misses = 0;
  private readonly ttlNs: number;

  constructor(
    private readonly settings: Settings,
    private readonly thread: Surroundings,
    private readonly report: (finding: Finding) => void,
  ) {
    const { maxsize, policy, per } = settings;
    this.cache = per ? new OwnedCaches(maxsize, policy) : createCache(maxsize, policy);
    this.ttlNs = (settings.ttlMs || Infinity) * 1e6;
  }

  find(key: readonly unknown[]): TrialEntry | undefined {
    let entry = this.cache.get(key);
    if (entry && this.ttlNs < Infinity && this.thread.host.now() >= entry.expiresAt) {
      this.cache.drop(key, entry);
      entry = undefined;
    } else if (entry?.pendingCall && this.runsBeneath(entry.pendingCall)) {
      // With a hit it would wait for its own result for ever.
      this.report({ kind: 'awaits-itself', label: '' });
      entry = undefined;
    }
    if (entry) this.hits++;
    else this.misses++;
    return entry;
  }

  /** Counts a call that passes the cache. */
  pass(): undefined {
    this.misses++;
  }

  clear(): void {
    this.cache.clear();
    this.hits = this.misses = 0;
  }

  /** For a program that asks its applied cache. */
  info(): { hits: number; misses: number; maxsize: number | null; currsize: number } {
    return { hits: this.hits, misses: this.misses, maxsize: this.cache.maxsize, currsize: this.cache.size };
  }

  beginMiss(key: readonly unknown[], call: NestedCall): Miss {
    return { trial: this, key, call, recordedCalls: this.thread.recordedCalls };
  }

  /** What a caller gets on a hit. */
  handOut({ value, isPromise }: TrialEntry): unknown {
    if (this.settings.result !== 'copy') return value;
    return isPromise ? this.handOutLater(value as Promise<unknown>) : this.prepare(value);
  }

  handOutLater(promise: Promise<unknown>): Promise<unknown> {
    return this.settings.result ? promise.then((value) => this.prepare(value)) : promise;
  }

  /** Copies or freezes a result, as the settings ask. One that cannot be copied is reported, and left as it is. */
  prepare(value: unknown): unknown {
    if (this.settings.result === 'freeze') return freezeResult(value);
    if (this.settings.result !== 'copy') return value;
    try {
      return copyResult(value);
    } catch (error) {
      this.report({ kind: 'not-copyable', label: (error as Error).message });
      return value;
    }
  }

  /** Gives what the caller gets. */
  store(miss: Miss, value: unknown): unknown {
    const isObject = (typeof value === 'object' && value !== null) || typeof value === 'function';
    if ((isObject && isThenable(value)) || !keepsValue(value, this.settings)) return value;
    const prepared = this.prepare(value);
    if (isObject && prepared === value && this.settings.result === 'copy') return value;
    this.add(miss, value, false).ranAlone = this.thread.recordedCalls - miss.recordedCalls <= 1;
    return prepared;
  }

  /** Gives the promise that the caller gets instead. */
  storePromise(miss: Miss, promise: Promise<unknown>, onDrop: () => void): unknown {
    const drop = (): void => {
      this.cache.drop(miss.key, entry);
      onDrop();
    };
    const guarded = dropOnRejection(promise, drop, this.settings);
    const entry = this.add(miss, this.settings.result === 'freeze' ? this.handOutLater(guarded) : guarded, true);
    return this.handOut(entry);
  }

  /** Stores a promise that will end as the async call does. */
  share(miss: Miss): void {
    const promise = new Promise((resolve, reject) => (miss.settlers = { resolve, reject }));
    // Each caller has a promise of its own, which reports the rejection if it goes unhandled.
    promise.catch(() => {});
    this.add(miss, promise, true);
  }

  conclude({ key, entry, settlers }: Miss, failed: boolean, outcome: unknown): void {
    if (entry) entry.pendingCall = undefined;
    if (!settlers) return;
    if (failed || !keepsValue(outcome, this.settings)) this.cache.drop(key, entry!);
    if (failed) settlers.reject(outcome);
    else settlers.resolve(outcome);
  }

  private add(miss: Miss, value: unknown, isPromise: boolean): TrialEntry {
    const expiresAt = this.ttlNs < Infinity ? this.thread.host.now() + this.ttlNs : 0;
    const pendingCall = isPromise ? miss.call : undefined;
    miss.entry = { trial: this, value, expiresAt, isPromise, pendingCall, ranAlone: false };
    this.cache.add(miss.key, miss.entry);
    return miss.entry;
  }

  private runsBeneath(ancestor: NestedCall): boolean {
    for (let call = this.thread.promises.current; call; call = call.outer) if (call === ancestor) return true;
    return false;
  }
}
