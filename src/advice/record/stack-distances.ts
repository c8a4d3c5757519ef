import { withRoomFor } from './arrays';
import { KeyTable } from './key-table';

/** Curves are exact up to this size, however long the run. */
export const HORIZON = 1 << 17;

/**
 * Mattson's method: a call hits in every LRU cache that is at least as large as the number of distinct
 * keys since its key was last used. A Fenwick tree over time counts those in logarithmic time.
 */
export class StackDistances {
  /** Whether calls were let pass between the latest call and its key's one before. */
  crossedGap = false;
  /** Calls whose key was not within the horizon. */
  newKeys = 0;
  /** Keys have been forgotten, so some of `newKeys` may be distant repeats. */
  overflowed = false;
  private readonly keys = new KeyTable();
  private timeOfKey: Int32Array = new Int32Array(0);
  private costOfKey: Float32Array = new Float32Array(0);
  /** The key last used at each time, from 1; -1 once it has been used again. */
  private keyAtTime = new Int32Array(17);
  private tree = new Int32Array(17);
  private time = 0;
  private gapAt = 0;
  private latestKey = 0;

  constructor(readonly horizon = HORIZON) {}

  /** The last timing of the latest call's key, or NaN. */
  get keyNs(): number {
    return this.costOfKey[this.latestKey];
  }

  set keyNs(ns: number) {
    this.costOfKey[this.latestKey] = ns;
  }

  noteGap(): void {
    this.gapAt = this.time;
  }

  /** The smallest cache in which a call with this key would hit now. */
  distanceOf(high: number, low: number): number {
    const key = this.keys.find(high, low);
    return key < 0 ? Infinity : this.keys.size - this.usedUpTo(this.timeOfKey[key]) + 1;
  }

  /** Gives the distance, which is `Infinity` for a key that is not within the horizon. */
  use(high: number, low: number): number {
    let distance = Infinity;
    if (this.time === this.tree.length - 1) this.compact();
    const live = this.keys.size;
    const key = (this.latestKey = this.keys.intern(high, low));
    if (key === live) {
      this.newKeys++;
      this.timeOfKey = withRoomFor(this.timeOfKey, key);
      this.costOfKey = withRoomFor(this.costOfKey, key);
      this.costOfKey[key] = NaN;
    } else {
      const last = this.timeOfKey[key];
      distance = live - this.usedUpTo(last) + 1;
      this.crossedGap = last <= this.gapAt;
      if (distance > this.horizon) {
        this.overflowed = true;
        this.newKeys++;
        distance = Infinity;
      }
      this.keyAtTime[last] = -1;
      this.adjust(last, -1);
    }
    this.timeOfKey[key] = ++this.time;
    this.keyAtTime[this.time] = key;
    this.adjust(this.time, 1);
    return distance;
  }

  private usedUpTo(time: number): number {
    let sum = 0;
    for (let index = time; index > 0; index -= index & -index) sum += this.tree[index];
    return sum;
  }

  private adjust(time: number, change: number): void {
    const { tree } = this;
    for (let index = time; index < tree.length; index += index & -index) tree[index] += change;
  }

  /** Time has run out: renumbers the keys in order of use, and forgets those beyond the horizon. */
  private compact(): void {
    const kept = Math.min(this.keys.size, this.horizon);
    this.overflowed ||= kept < this.keys.size;
    this.gapAt = Math.max(this.usedUpTo(this.gapAt) - (this.keys.size - kept), 0);
    const words = new Int32Array(2 * kept);
    const costs = new Float32Array(kept);
    for (let time = this.time, place = kept - 1; place >= 0; time--) {
      const key = this.keyAtTime[time];
      if (key < 0) continue;
      words[2 * place] = this.keys.words[2 * key];
      words[2 * place + 1] = this.keys.words[2 * key + 1];
      costs[place--] = this.costOfKey[key];
    }
    const length = Math.max(this.tree.length, Math.min(8 * kept, 2 * this.horizon) + 1);
    if (length > this.tree.length) {
      this.tree = new Int32Array(length);
      this.keyAtTime = new Int32Array(length);
    }
    this.keys.clear();
    this.costOfKey.set(costs);
    for (let key = 0; key < kept; key++) {
      this.keys.intern(words[2 * key], words[2 * key + 1]);
      this.timeOfKey[key] = key + 1;
      this.keyAtTime[key + 1] = key;
    }
    for (let index = 1; index < length; index++) {
      this.tree[index] = Math.max(0, Math.min(index, kept) - (index - (index & -index)));
    }
    this.time = kept;
  }
}
