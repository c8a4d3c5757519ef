import type { FunctionReport } from '../../protocol/report';
import { withRoomFor } from './arrays';
import { KeyTable } from './key-table';

const LIFETIMES_MS = [100, 1000, 10_000, 60_000, 600_000, 3_600_000];
const MAX_KEYS = 1 << 17;

export type LifetimeFigures = NonNullable<FunctionReport['lifetimes']>;

/** What an unbounded cache would do if its entries expired, at several lifetimes. */
export class Lifetimes {
  private readonly keys = new KeyTable();
  /** For each key, a value for each lifetime: when its entry expires, and the hash of its result. */
  private expiries: Float64Array = new Float64Array(0);
  private hashes: Int32Array = new Int32Array(0);
  private readonly misses = new Float64Array(LIFETIMES_MS.length);
  private readonly stale = new Float64Array(LIFETIMES_MS.length);
  private calls = 0;
  private knowsResults = true;

  /** `hash` is that of the call's result, or 0 if that is not known. */
  add(high: number, low: number, atMs: number, hash: number, stores: boolean): void {
    const { length } = LIFETIMES_MS;
    const known = this.keys.size;
    if (known >= MAX_KEYS) return;
    const row = this.keys.intern(high, low) * length;
    this.calls++;
    this.knowsResults &&= hash !== 0 || !stores;
    if (this.keys.size > known) {
      this.expiries = withRoomFor(this.expiries, row + length).fill(-1, row, row + length);
      this.hashes = withRoomFor(this.hashes, row + length);
    }
    for (let index = 0; index < length; index++) {
      if (atMs >= this.expiries[row + index]) {
        this.misses[index]++;
        if (stores) this.expiries[row + index] = atMs + LIFETIMES_MS[index];
        this.hashes[row + index] = hash;
      } else if (this.hashes[row + index] !== hash) this.stale[index]++;
    }
  }

  /** Sums the threads' figures. Gives none if one of them has met too many keys to follow. */
  static figures(threads: Lifetimes[]): LifetimeFigures | undefined {
    const sum = (read: (thread: Lifetimes) => number): number => threads.reduce((all, each) => all + read(each), 0);
    const calls = sum((thread) => thread.calls);
    if (calls === 0 || threads.some(({ keys }) => keys.size >= MAX_KEYS)) return undefined;
    return LIFETIMES_MS.map((ttlMs, index) => {
      const misses = sum((thread) => thread.misses[index]);
      const stale = threads.every((thread) => thread.knowsResults) ? sum((thread) => thread.stale[index]) : undefined;
      return { ttlMs, hits: calls - misses, misses, stale };
    });
  }
}

/** Models one lifetime for all cache sizes: a key whose entry has expired becomes another key. */
export class Expiry {
  hasExpired = false;
  private readonly keys = new KeyTable();
  private expiries: Float64Array = new Float64Array(0);
  private epochs: Int32Array = new Int32Array(0);
  private lastEpoch = 0;

  constructor(private readonly ttlMs: number) {}

  /** Gives the low word of the key's fingerprint for its current entry. */
  lowWord(high: number, low: number, atMs: number): number {
    if (this.keys.size >= 8 * MAX_KEYS) this.keys.clear();
    const known = this.keys.size;
    const key = this.keys.intern(high, low);
    this.expiries = withRoomFor(this.expiries, key);
    this.epochs = withRoomFor(this.epochs, key);
    if (key === known || atMs >= this.expiries[key]) {
      this.hasExpired ||= key !== known;
      this.expiries[key] = atMs + this.ttlMs;
      this.epochs[key] = ++this.lastEpoch;
    }
    return low ^ Math.imul(this.epochs[key], 0x9e3779b1);
  }
}
