import type { CacheInfo, CacheState, Description } from '../../protocol/audit';
import type { Lookups } from './lookups';

/** What one thread has reported about one place that makes caches. */
export interface ThreadFacts {
  lookups: Lookups;
  hits: number;
  misses: number;
  instances: number;
  /** The entries of its fullest instance, noted each time that the misses have grown by a tenth. */
  sizes: { lookups: number; entries: number }[];
  /** The most entries that an instance has had. */
  peak: number;
  state?: CacheState;
}

/** One place, summed over its threads. */
export class CacheFacts {
  readonly hits: number;
  readonly misses: number;
  readonly instances: number;
  readonly entries: number;
  readonly peak: number;
  readonly descriptions: Description[];
  /** The thread with the most lookups, whose samples stand for all. */
  readonly busiest?: ThreadFacts;

  constructor(
    readonly info: CacheInfo,
    readonly threads: ThreadFacts[],
  ) {
    const sum = (of: (thread: ThreadFacts) => number): number => threads.reduce((total, each) => total + of(each), 0);
    this.hits = sum(({ hits }) => hits);
    this.misses = sum(({ misses }) => misses);
    this.instances = sum(({ instances }) => instances);
    this.entries = sum(({ state, peak, instances }) => (instances === 1 && !state ? peak : (state?.entries ?? 0)));
    this.peak = threads.reduce((most, { peak }) => Math.max(most, peak), 0);
    const byUse = threads.toSorted((a, b) => b.hits + b.misses - a.hits - a.misses);
    this.busiest = byUse[0];
    this.descriptions = byUse.flatMap(({ state }) => state?.descriptions ?? []);
  }

  get calls(): number {
    return this.hits + this.misses;
  }

  get description(): Description {
    return this.descriptions[0] ?? {};
  }

  get state(): CacheState | undefined {
    return this.busiest?.state;
  }

  /** Its instances were made with different sizes. */
  get hasMixedSizes(): boolean {
    return this.descriptions.some(({ maxsize }) => maxsize !== this.description.maxsize);
  }

  /** A number in the source sets how many entries it holds. */
  get isResizable(): boolean {
    return Boolean(this.info.isResizable) && !this.description.isFixed && !this.hasMixedSizes;
  }

  get isUseMemo(): boolean {
    return this.info.library === 'useMemo';
  }

  /** What the user calls the value at a position of the key. */
  labelAt(position: number): string {
    const label = this.info.labels[position];
    return label ? `\`${label}\`` : this.state?.values.length === 1 ? 'the key' : `argument ${position + 1}`;
  }
}
