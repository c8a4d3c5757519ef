import type { Outcome, Timing, TraceSnapshot } from './snapshot';
import type { Question } from './input';
import type { Work } from '../work';

/** Calls that a replay may play: at a size that someone asked for, at any other, and for a mere comparison. */
export const Budget = { asked: 20_000_000, usual: 3_000_000, small: 200_000 };
/** Calls that may go to proving that no smaller size would do. */
const SCAN_BUDGET = 10_000_000;

/** As for the root of a tree, which has no parent. */
const OWNERLESS_SHARE = 0.01;

export interface Found {
  size: number;
  /** False if some smaller sizes were not tried, and one of them might do. */
  certain: boolean;
}

/** One function's calls under one kind of key, in all its threads. Each has a cache of its own. */
export class CachePredictor {
  readonly recursive: boolean;

  /** With `isOwned`, each owner has a cache of its own too. */
  constructor(
    readonly snapshots: TraceSnapshot[],
    readonly isOwned = false,
  ) {
    this.recursive = snapshots.some((snapshot) => snapshot.recursive);
  }

  get byOwner(): CachePredictor {
    return new CachePredictor(this.snapshots, true);
  }

  /** The path of an object that nearly every call has in its key. A call without one would pass the cache. */
  get ownerPath(): string | undefined {
    const traces = this.snapshots.map(({ trace }) => trace);
    const { path } = traces[0].owners;
    const hasIt = traces.every(
      ({ owners, covered }) => owners.path === path && owners.callsWithout <= OWNERLESS_SHARE * covered,
    );
    return hasIt ? path : undefined;
  }

  /** `size` is `Infinity` for an unbounded cache. `currsizes` has one for each snapshot. */
  *at(size: number, options: Partial<Question> = {}): Work<Outcome & { currsizes?: number[] }> {
    const currsizes = [];
    const sum: Outcome = { hits: 0, misses: 0, savedNs: 0, currsize: 0, moreThan: false, doubts: [] };
    const budget = (options.budget ?? Budget.usual) / Math.sqrt(this.snapshots.length);
    for (const snapshot of this.snapshots) {
      const outcome = yield* snapshot.outcome({ policy: 'lru', ...options, size, budget, isOwned: this.isOwned });
      for (const name of ['hits', 'misses', 'savedNs', 'currsize'] as const) sum[name] += outcome[name];
      currsizes.push(outcome.currsize);
      sum.moreThan ||= outcome.moreThan;
      for (const doubt of outcome.doubts) if (!sum.doubts.includes(doubt)) sum.doubts.push(doubt);
    }
    return { ...sum, currsizes, hits: Math.round(sum.hits), misses: Math.round(sum.misses) };
  }

  *timing(): Work<Timing> {
    const sum: Timing = { uncachedCalls: 0, uncachedNs: 0, waitingShare: 0, isMeasured: true };
    let unmeasuredNs = 0;
    for (const snapshot of this.snapshots) {
      const timing = yield* snapshot.timing();
      sum.uncachedCalls += timing.uncachedCalls;
      sum.uncachedNs += timing.uncachedNs;
      sum.waitingShare += timing.waitingShare * timing.uncachedNs;
      if (!timing.isMeasured) unmeasuredNs += Math.max(timing.uncachedNs, 1);
    }
    const waitingShare = sum.waitingShare / (sum.uncachedNs || 1);
    return { ...sum, waitingShare, isMeasured: 10 * unmeasuredNs <= sum.uncachedNs };
  }

  /** The smallest LRU cache with at most this many misses. An unbounded one must qualify. */
  *smallest(maxMisses: number): Work<Found> {
    const options = { maxMisses, budget: Budget.asked };
    const suffices = ({ misses, moreThan }: Outcome): boolean => !moreThan && misses <= maxMisses;
    const largest = this.snapshots.reduce((most, snapshot) => Math.max(most, snapshot.largestUseful), 1);
    let [low, high] = [0, 1];
    while (high < largest && !suffices(yield* this.at(high, options)))
      [low, high] = [high, Math.min(high * 4, largest)];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (suffices(yield* this.at(middle, options))) high = middle;
      else low = middle;
    }
    if (this.snapshots.every((snapshot) => snapshot.monotonic)) return { size: high, certain: true };

    // In a recursion a larger cache can miss more, so halving may have passed over a smaller size that does.
    let spent = 0;
    for (let size = high - 2; size > 0; size--) {
      if (spent > SCAN_BUDGET) return { size: high, certain: false };
      const outcome = yield* this.at(size, options);
      spent += outcome.hits + outcome.misses;
      if (suffices(outcome)) high = size;
    }
    return { size: high, certain: true };
  }
}
