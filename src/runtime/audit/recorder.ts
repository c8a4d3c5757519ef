import type { Key } from '../../libraries/library';
import type { CacheInfo, Description } from '../../protocol/audit';
import { CacheEvent, MAX_TRACED } from '../../protocol/cache-events';
import { Event, PROBE_SHIFT } from '../../protocol/events';
import { Fingerprint } from '../core/fingerprint';
import { boundedStructuralKey } from '../core/keys';
import type { ThreadParts } from '../core/thread-parts';
import type { Instance } from './instance';
import { Omissions, type Beside } from './omissions';
import { SAMPLED_LOOKUPS, Samples } from './samples';
import type { Settlements } from './settlements';
import type { Store } from './store';

/** What the places of one thread share. */
export interface Shared {
  readonly thread: Pick<ThreadParts, 'host' | 'sink' | 'clock' | 'recordedCalls'>;
  readonly settlements: Settlements;
  /** The stores whose methods are watched. */
  readonly shadowed: WeakMap<object, Store>;
  /** The memoized function that is being made, or called up to its own function. */
  offered?: Instance;
  /** What the coming lookup leaves out of its key. */
  beside?: Beside;
  /** How many more lookups may be traced. */
  room: number;
  turn(): number;
}

/** What a place may trace even when the thread's room is used up. */
const MIN_TRACED = 20_000;
/** Lookups that are only counted are sent in batches. */
const BATCH = 1024;
const COMPARED_LOOKUPS = 20_000;
const MAX_DESCRIPTIONS = 8;
const MAX_KEY_PROPERTIES = 2000;
const TIMED_PROMISES = 200;

const NO_ACCOUNT = { addProbeTime(): void {} };
const print = new Fingerprint();

function isSame(a: Description, b: Description): boolean {
  return a.maxsize === b.maxsize && a.ttlMs === b.ttlMs && a.library === b.library && a.keyLength === b.keyLength;
}

/** Writes the events of one place that makes caches. Every lookup is counted, and the first ones are traced by key. */
export class SiteRecorder {
  isTracing = true;
  instances = 0;
  entries = 0;
  /** The instance with the most entries. */
  fullest = { size: 0 };
  readonly samples: Samples;
  private readonly omissions: Omissions;
  private traced = 0;
  private hits = 0;
  private misses = 0;
  private batched = 0;
  private lookups = 0;
  private nextStateAt = 1;
  private timedPromises = 0;
  private readonly descriptions: Description[] = [];
  /** Stands for the others until an instance is used, since the program may still change its settings. */
  private unused?: Description;
  private declined?: string;
  private readonly tag: number;

  constructor(
    private readonly site: number,
    readonly info: CacheInfo,
    readonly shared: Shared,
  ) {
    this.tag = (site << PROBE_SHIFT) | Event.Cache;
    this.samples = new Samples(shared.thread.host.isProxy);
    this.omissions = new Omissions(shared.thread.host.isProxy);
    shared.thread.sink.send({ kind: 'cache', site, info });
  }

  describeUnused(description: Description): void {
    if (this.unused) return;
    this.unused = description;
    this.sendState();
  }

  describe(description: Description): void {
    const { descriptions } = this;
    if (descriptions.length >= MAX_DESCRIPTIONS || descriptions.some((known) => isSame(known, description))) return;
    descriptions.push(description);
    this.sendState();
  }

  decline(reason: string): void {
    if (this.declined) return;
    this.declined = reason;
    this.sendState();
  }

  /** The first hits are timed, and then ever fewer, so that most of the timings are of warm code. */
  beginLookup(): number {
    const { lookups } = this;
    const isTimed = this.isTracing && (lookups < 64 || lookups % (lookups < 4096 ? 7 : 61) === 0);
    return isTimed ? this.shared.thread.clock.now() : NaN;
  }

  endLookup(began: number): void {
    const { clock } = this.shared.thread;
    const now = clock.now();
    this.samples.noteHitTime(now - began - (clock.now() - now));
  }

  /** Gives the number of the lookup. */
  trace(event: CacheEvent.Hit | CacheEvent.Miss, key: Key, instance: number, beside?: Beside): number {
    const { samples, shared } = this;
    if (samples.lookups < SAMPLED_LOOKUPS) this.offTheClock(() => samples.noteKey(key));
    this.fingerprint(key);
    const { high, low } = print;
    if (beside?.reads.length && this.traced < COMPARED_LOOKUPS) {
      if (key.isGuess) this.fingerprint({ values: [key.values[0]], scope: key.scope });
      print.word(instance);
      this.omissions.note(print.toNumber(), event === CacheEvent.Hit, beside, key.isGuess);
    }
    shared.thread.sink.write(this.tag | event, high, low, instance);
    shared.thread.recordedCalls++;
    if (++this.lookups >= this.nextStateAt) this.sendState();
    this.isTracing = this.traced + 1 < (--shared.room > 0 ? MAX_TRACED : MIN_TRACED);
    return this.traced++;
  }

  /** The latest hit of this key was a miss after all. */
  reject(key: Key, instance: number, isFalsy: boolean): void {
    if (!this.isTracing) return this.count(-1, 1);
    this.fingerprint(key);
    const event = isFalsy ? CacheEvent.RejectedFalsy : CacheEvent.Rejected;
    this.shared.thread.sink.write(this.tag | event, print.high, print.low, instance);
  }

  count(hits: number, misses: number): void {
    this.hits += hits;
    this.misses += misses;
    this.shared.thread.recordedCalls++;
    if (++this.batched >= BATCH || this.lookups < MIN_TRACED) this.sendCounts();
  }

  end(event: CacheEvent, nanoseconds: number, lookup: number): void {
    this.shared.thread.sink.writeTime(this.tag | event, nanoseconds, lookup, this.fullest.size);
  }

  /** Gives whether the promise will be timed. Its miss has no other timing that would be true. */
  timePromise(promise: object, began: number, lookup: number): boolean {
    const { settlements, thread } = this.shared;
    if (thread.host.seesPromises === false || this.timedPromises++ >= TIMED_PROMISES) return false;
    settlements.watch(promise, () => this.end(CacheEvent.Settled, thread.clock.now() - began, lookup));
    return true;
  }

  /** For work that is no part of the miss around it. */
  offTheClock(work: () => void): void {
    this.shared.thread.clock.offTheClock(NO_ACCOUNT, work);
  }

  flush(): void {
    if (this.batched > 0) this.sendCounts();
    this.sendState();
  }

  private fingerprint({ values, scope, byContent }: Key): void {
    const { isProxy } = this.shared.thread.host;
    const text = byContent
      ? boundedStructuralKey([scope, ...Array.from(values)], MAX_KEY_PROPERTIES, isProxy)
      : undefined;
    print.reset();
    if (text !== undefined) return print.characters(text);
    if (scope !== undefined) print.add(scope);
    for (let position = 0; position < values.length; position++) print.add(values[position]);
  }

  private sendCounts(): void {
    this.shared.thread.sink.write(this.tag | CacheEvent.Counts, this.hits, this.misses, this.fullest.size);
    this.lookups += this.hits + this.misses;
    this.hits = this.misses = this.batched = 0;
    if (this.lookups >= this.nextStateAt) this.sendState();
  }

  /** A process may be killed at any time, so this is sent whenever the lookups have grown by half. */
  private sendState(): void {
    const { site, declined, instances, entries, lookups, unused } = this;
    const descriptions = this.descriptions.length === 0 && unused ? [unused] : this.descriptions;
    this.nextStateAt = Math.max(this.lookups * 1.5, this.lookups + 4);
    this.offTheClock(() => {
      const state = {
        descriptions,
        declined,
        instances,
        entries,
        lookups,
        ...this.samples.summary(),
        ...this.omissions.summary(),
      };
      this.shared.thread.sink.send({ kind: 'cache-state', site, state });
    });
  }
}
