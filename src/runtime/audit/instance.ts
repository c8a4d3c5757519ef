import type { CacheWatcher, Key, Miss, WatchedStore } from '../../libraries/library';
import type { Description, Read } from '../../protocol/audit';
import { CacheEvent } from '../../protocol/cache-events';
import type { Beside } from './omissions';
import type { SiteRecorder } from './recorder';
import { ShadowedStore } from './shadowed-store';

const NO_VALUES: unknown[] = [];

export class OpenMiss implements Miss {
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
    const { shared, samples } = instance.recorder;
    samples.noteTurn((this.turn = shared.turn()));
    this.began = shared.thread.clock.now();
  }

  stop(): void {
    if (this.lookup >= 0) this.ended = this.instance.recorder.shared.thread.clock.now();
  }

  store(value: unknown, size?: number): void {
    const { instance, lookup } = this;
    const { recorder } = instance;
    const { samples, shared } = recorder;
    if (Number.isNaN(this.ended)) this.stop();
    instance.resize(size);
    const isPromise = instance.isPromise(value);
    samples.storesPromises ||= isPromise;
    if (!value) samples.falsy.add(value === '' ? "''" : `${value}`);
    if (samples.wantsEntry()) recorder.offTheClock(() => samples.noteEntry(this.key, value));
    if (lookup < 0) return;
    const isTimed = !isPromise || recorder.timePromise(value as object, this.began, lookup);
    const event = shared.turn() === this.turn ? CacheEvent.Stored : CacheEvent.StoredLater;
    recorder.end(event, isTimed ? this.ended - this.began : NaN, lookup);
    if (!value) recorder.end(CacheEvent.Falsy, NaN, lookup);
  }

  /** Its result is stored, under another key. */
  misplace(size: number | undefined): void {
    this.instance.resize(size);
    if (this.lookup >= 0) this.instance.recorder.end(CacheEvent.Misplaced, NaN, this.lookup);
  }

  fail(): void {
    if (this.lookup >= 0) this.instance.recorder.end(CacheEvent.Failed, NaN, this.lookup);
  }
}

/** One cache among those that a place has made. It holds no reference to the cache. */
export class Instance implements CacheWatcher {
  size = 0;
  isServed = false;
  description: Description = {};
  /** It has a number from its first lookup on. */
  private number = -1;
  private held = 0;
  private omitted?: Read[];

  constructor(readonly recorder: SiteRecorder) {}

  get isUsed(): boolean {
    return this.number >= 0;
  }

  get preset(): CacheWatcher['preset'] {
    return this.recorder.info;
  }

  /** The most entries that it can hold. */
  get capacity(): number {
    const { maxsize, eviction } = this.description;
    return (maxsize ?? Infinity) - (eviction?.spare ?? 0);
  }

  describe(description: Description): void {
    this.description = description;
    if (this.isUsed) this.recorder.describe(description);
    else this.recorder.describeUnused(description);
  }

  decline(reason: string): void {
    this.recorder.decline(reason);
  }

  watchStore(store: object, sizeName?: string): WatchedStore {
    return new ShadowedStore(this, store, { sizeName });
  }

  offer(isOpen: boolean): void {
    this.recorder.shared.offered = isOpen ? this : undefined;
  }

  /** An instance for a store that takes up the offer. A decorator may make one for each object. */
  serve(): Instance {
    const served = new Instance(this.recorder);
    served.description = this.description;
    this.isServed = served.isServed = true;
    return served;
  }

  isPromise(value: unknown): boolean {
    return this.recorder.shared.thread.host.isPromise(value);
  }

  beginLookup(): number {
    return this.recorder.beginLookup();
  }

  hit(key: Key, began = NaN): number {
    if (!Number.isNaN(began)) this.recorder.endLookup(began);
    return this.record(CacheEvent.Hit, key);
  }

  miss(key: Key): OpenMiss {
    return new OpenMiss(this, key.values, this.record(CacheEvent.Miss, key));
  }

  missAfterAll(lookup = -1): Miss {
    this.recorder.count(-1, 1);
    return new OpenMiss(this, NO_VALUES, lookup);
  }

  /** The program has found this key, and computed its result all the same. */
  reject(key: Key, value: unknown): void {
    this.recorder.reject(key, this.number, !value);
    new OpenMiss(this, key.values, -1).store(value, this.size);
  }

  /** What a store holds at a miss is what it can keep, whether it makes room before it stores or after. */
  noteHeld(entries: number): void {
    const { samples } = this.recorder;
    samples.hasShrunk ||= entries < this.held;
    samples.held = Math.max(samples.held ?? 0, (this.held = entries));
  }

  changed(position: number): void {
    const { changes } = this.recorder.samples;
    changes[position] = (changes[position] ?? 0) + 1;
  }

  /** A cache that does not tell its size is taken to keep each entry until it is full. */
  resize(size = Math.min(this.size + 1, this.capacity)): void {
    const { recorder } = this;
    recorder.entries += size - this.size;
    this.size = size;
    if (size > recorder.fullest.size) recorder.fullest = this;
  }

  private record(event: CacheEvent.Hit | CacheEvent.Miss, key: Key): number {
    const { recorder } = this;
    const { shared } = recorder;
    const { beside } = shared;
    shared.beside = undefined;
    if (this.number < 0) {
      this.number = recorder.instances++;
      recorder.describe(this.description);
    }
    if (recorder.isTracing) return recorder.trace(event, key, this.number, this.besideOf(key, beside));
    if (event === CacheEvent.Hit) recorder.count(1, 0);
    else recorder.count(0, 1);
    return -1;
  }

  private besideOf({ call }: Key, given: Beside | undefined): Beside | undefined {
    if (call) {
      this.omitted ??= this.reads().filter((read) => !(read.isKeyed ?? this.isKeyedByLibrary(read)));
      return this.omitted.length > 0 ? { reads: this.omitted, args: call.args, receiver: call.receiver } : undefined;
    }
    if (!given) return undefined;
    if (!this.isServed) return { ...given, reads: given.reads.filter(({ passedAt }) => passedAt !== -1) };
    // A helper passes on all its arguments, and only those count that the function reads.
    this.omitted ??= given.reads.flatMap((read) => {
      if (read.passedAt === undefined) return read;
      const own = this.reads().filter(({ root }) => root === read.passedAt);
      return own.map(({ label, steps }) => ({ label, root: read.root, steps: [...read.steps, ...steps] }));
    });
    return { ...given, reads: this.omitted };
  }

  private isKeyedByLibrary({ root }: Read): boolean {
    const { keyLength } = this.description;
    return keyLength === undefined || (root >= 0 && root < keyLength);
  }

  /** What the memoized function reads. Where the source does not show that, it is all that it declares. */
  private reads(): Read[] {
    const declared = (_: unknown, root: number): Read => ({ label: `argument ${root + 1}`, root, steps: [] });
    return this.recorder.info.reads ?? Array.from({ length: this.description.arity ?? 0 }, declared);
  }
}
