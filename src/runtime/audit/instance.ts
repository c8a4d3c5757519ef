import type { CacheWatcher, Key, Miss } from '../../libraries/library';
import type { Description } from '../../protocol/audit';
import { CacheEvent } from '../../protocol/cache-events';
import type { SiteRecorder } from './recorder';

const NO_VALUES: unknown[] = [];

class OpenMiss implements Miss {
  private began = NaN;
  private ended = NaN;
  private turn = -1;

  /** `lookup` is -1 for a miss that is only counted. */
  constructor(
    private readonly instance: Instance,
    private readonly key: ArrayLike<unknown>,
    private readonly lookup: number,
  ) {
    if (lookup < 0) return;
    const { shared } = instance.recorder;
    this.turn = shared.turn();
    this.began = shared.thread.clock.now();
  }

  stop(): void {
    if (this.lookup >= 0) this.ended = this.instance.recorder.shared.thread.clock.now();
  }

  store(value: unknown, size?: number): void {
    const { instance, lookup } = this;
    const { recorder } = instance;
    if (Number.isNaN(this.ended)) this.stop();
    instance.resize(size);
    if (recorder.samples.wantsEntry()) recorder.offTheClock(() => recorder.samples.noteEntry(this.key, value));
    if (lookup < 0) return;
    const { shared } = recorder;
    const isTimed = !shared.thread.host.isPromise(value) || recorder.timePromise(value, this.began, lookup);
    const event = shared.turn() === this.turn ? CacheEvent.Stored : CacheEvent.StoredLater;
    recorder.end(event, isTimed ? this.ended - this.began : NaN, lookup);
  }

  fail(): void {
    if (this.lookup >= 0) this.instance.recorder.end(CacheEvent.Failed, NaN, this.lookup);
  }
}

/** One cache among those that a place has made. It holds no reference to the cache. */
export class Instance implements CacheWatcher {
  size = 0;
  /** It has a number from its first lookup on. */
  private number = -1;
  private maxsize = Infinity;

  constructor(readonly recorder: SiteRecorder) {}

  get isUsed(): boolean {
    return this.number >= 0;
  }

  describe(description: Description): void {
    this.maxsize = description.maxsize ?? Infinity;
    this.recorder.describe(description);
  }

  decline(reason: string): void {
    this.recorder.decline(reason);
  }

  claim(store: object): void {
    this.recorder.shared.claimed.add(store);
  }

  beginLookup(): number {
    return this.recorder.beginLookup();
  }

  hit(key: Key, began = NaN): number {
    if (!Number.isNaN(began)) this.recorder.endLookup(began);
    return this.record(CacheEvent.Hit, key);
  }

  miss(key: Key): Miss {
    return new OpenMiss(this, key.values, this.record(CacheEvent.Miss, key));
  }

  missAfterAll(lookup = -1): Miss {
    this.recorder.count(-1, 1);
    return new OpenMiss(this, NO_VALUES, lookup);
  }

  changed(position: number): void {
    const { changes } = this.recorder.samples;
    changes[position] = (changes[position] ?? 0) + 1;
  }

  /** A cache that does not tell its size is taken to keep each entry until it is full. */
  resize(size = Math.min(this.size + 1, this.maxsize)): void {
    const { recorder } = this;
    recorder.entries += size - this.size;
    this.size = size;
    if (size > recorder.fullest.size) recorder.fullest = this;
  }

  private record(event: CacheEvent.Hit | CacheEvent.Miss, key: Key): number {
    const { recorder } = this;
    if (this.number < 0) this.number = recorder.instances++;
    const { pendingBeside } = recorder;
    if (pendingBeside) {
      key.beside = pendingBeside;
      recorder.pendingBeside = undefined;
    }
    if (recorder.isTracing) return recorder.trace(event, key, this.number);
    if (event === CacheEvent.Hit) recorder.count(1, 0);
    else recorder.count(0, 1);
    return -1;
  }
}
