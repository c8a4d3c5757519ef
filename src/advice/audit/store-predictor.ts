import type { Eviction } from '../../protocol/audit';
import type { Question } from '../replay/input';
import { Budget, CachePredictor, type Found } from '../replay/predictor';
import type { Outcome, TraceSnapshot } from '../replay/snapshot';
import type { Work } from '../work';

/** Predicts a store by its own way of making room. A size is its limit as that is written, not what it then holds. */
export class StorePredictor extends CachePredictor {
  /** The most keys that one instance was asked for. */
  readonly keys: number;

  constructor(
    snapshots: TraceSnapshot[],
    readonly eviction: Eviction,
  ) {
    super(snapshots);
    this.keys = snapshots.reduce((most, { keys }) => Math.max(most, keys), 0);
  }

  override at(size: number, options: Partial<Question> = {}): Work<Outcome> {
    const { policy, spare } = this.eviction;
    return super.at(Math.max(size - spare, 0), { ...options, policy: policy === 'fifo' ? policy : 'lru' });
  }

  override *smallest(maxMisses: number): Work<Found> {
    const { policy, spare } = this.eviction;
    if (policy === 'lru') {
      const { size, certain } = yield* new CachePredictor(this.snapshots).smallest(maxMisses);
      return { size: Math.max(size + spare, 1), certain };
    }
    // Whatever its rule, a store that never has to make room loses nothing.
    let [low, high] = [0, Math.max(this.keys + spare, 1)];
    while (policy === 'fifo' && high - low > 1) {
      const middle = (low + high) >> 1;
      const { misses, moreThan } = yield* this.at(middle, { maxMisses, budget: Budget.asked });
      if (!moreThan && misses <= maxMisses) high = middle;
      else low = middle;
    }
    return { size: high, certain: true };
  }
}
