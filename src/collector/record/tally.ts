import { deepCopy } from '../../advice/record/arrays';
import { Recording } from '../../advice/replay/recording';
import { Kind, MAX_UNSETTLED, Trace } from '../../advice/record/trace';
import { Flag, type Command } from '../../protocol/events';
import { formatPercent } from '../../present/format';
import type { KeyKind, Settings } from '../../protocol/settings';
import { Bursts } from './bursts';
import { countsAfter, keepsCache, type TrialCounts } from '../channel/commands';
import { Inside, type Visit } from './inside';
import type { Profile } from './profile';
import { warmUpNs } from './prices';

class Frame {
  identity!: Trace;
  /** Absent if all keys so far were plain, or if this call's content was not compared. */
  structural: Trace | undefined = undefined;
  childNs = 0;
  warmUpNs = 0;
  /** An async call holds on to it, so it cannot serve the next call. */
  pinned = false;
  /** The call beneath which it runs. */
  outer: Frame | undefined = undefined;
  visit: Visit | undefined = undefined;
}

/** One function's calls in one thread, which has a cache of its own. */
export class Tally {
  calls = 0;
  trial: TrialCounts = { hits: 0, misses: 0, currsize: 0 };
  settings?: Settings;
  inside?: Inside;
  private identity: Trace;
  private structural?: Trace;
  private skipped = { sampled: 0, unrepeated: 0 };
  private readonly bursts = new Bursts();
  private doubt?: string;
  private ran = 0;
  private depth = 0;
  private readonly frames: Frame[] = [];
  private readonly unsettled = new Map<number, Frame>();
  /** What the events before an Enter, an Exit or a Settle have said about it. */
  private readonly content = { present: false, high: 0, low: 0 };
  private parentId = 0;
  private preview?: string;

  constructor(
    readonly profile: Profile,
    readonly thread: { revision: number },
  ) {
    this.identity = new Trace(profile.rooms.identity);
  }

  get comparesContent(): boolean {
    return this.structural !== undefined;
  }

  /** Grows with every event that changes the recording. */
  get version(): number {
    return this.calls + this.identity.version + Number(this.doubt !== undefined);
  }

  configure(settings: Settings | undefined): void {
    if (this.inside && keepsCache(this.settings, settings)) this.inside.resize(settings!.maxsize);
    else this.inside = settings && this.profile.previews ? new Inside(settings) : undefined;
    this.settings = settings;
  }

  carryOut(command: Command): void {
    this.trial = countsAfter(this.trial, this.settings, command);
    if (command.kind === 'settings') this.configure(command.settings);
    else if (this.settings?.mode === 'try') this.inside &&= new Inside(this.settings);
  }

  /** Starts the recording afresh. Calls that are running end in the old one. */
  forget(): void {
    this.calls = 0;
    this.identity = new Trace(this.profile.rooms.identity);
    this.structural = this.doubt = undefined;
    this.skipped = { sampled: 0, unrepeated: 0 };
    this.inside &&= new Inside(this.settings!);
  }

  noteContent(high: number, low: number, nanoseconds: number): void {
    const { content } = this;
    [content.present, content.high, content.low] = [true, high, low];
    this.profile.noteStructuralKey(nanoseconds);
  }

  noteParent(id: number): void {
    this.parentId = id;
  }

  notePreview(text: string): void {
    this.preview = text;
  }

  enter(flags: number, high: number, low: number, caller: Tally | undefined): void {
    const { content, parentId, profile } = this;
    const hit = (flags & Flag.Hit) !== 0;
    const kind = hit ? Kind.Hit : flags & Flag.Folded ? Kind.Folded : Kind.Runs;
    const plain = (flags & Flag.Plain) !== 0;
    if (!plain && !this.structural) this.fork();
    const structural = plain || content.present ? this.structural : undefined;
    const contentHigh = plain ? high : content.high;
    const contentLow = plain ? low : content.low;
    this.identity.enter(high, low, kind, parentId);
    structural?.enter(contentHigh, contentLow, kind, parentId);
    this.calls++;
    if (caller !== this) profile.noteCaller(caller?.profile);

    const tried = (flags & Flag.Tried) !== 0;
    const print =
      this.settings?.key === 'structural' ? contentHigh * 2 ** 21 + (contentLow >>> 11) : high * 2 ** 21 + (low >>> 11);
    const visit = this.inside?.enter(print, this.preview, this.depth, tried ? hit : undefined);
    if (tried) this.trial[hit ? 'hits' : 'misses']++;
    if (tried || visit) profile.timeline[hit || visit?.hit ? 'hits' : 'misses']++;
    content.present = false;
    this.parentId = 0;
    this.preview = undefined;
    if (hit) return;

    const outer = this.depth > 0 ? this.frames[this.depth - 1] : parentId ? this.unsettled.get(parentId) : undefined;
    let frame = this.frames[this.depth];
    if (!frame || frame.pinned) frame = this.frames[this.depth] = new Frame();
    this.depth++;
    frame.identity = this.identity;
    frame.structural = structural;
    frame.childNs = 0;
    frame.warmUpNs = warmUpNs(this.ran++);
    frame.outer = outer;
    frame.visit = visit;
  }

  /** `ns` is NaN if the time is not known. */
  exit(flags: number, ns: number): void {
    if (this.depth === 0) return;
    const frame = this.frames[--this.depth];
    const failed = (flags & Flag.Failed) !== 0;
    const selfNs = this.conclude(frame, flags, ns);
    frame.identity.exit(selfNs, failed);
    frame.structural?.exit(selfNs, failed);
    this.left(frame, !failed);
  }

  suspend(id: number): void {
    if (this.depth === 0) return;
    const frame = this.frames[--this.depth];
    frame.pinned = true;
    if (frame.outer) frame.outer.pinned = true;
    if (this.unsettled.size >= MAX_UNSETTLED) this.unsettled.clear();
    this.unsettled.set(id, frame);
    frame.identity.suspend(id);
    frame.structural?.suspend(id);
    this.left(frame, true);
  }

  settle(flags: number, id: number, ns: number): void {
    const frame = this.unsettled.get(id);
    if (!frame) return;
    this.unsettled.delete(id);
    const selfNs = this.conclude(frame, flags, ns);
    frame.outer = undefined;
    for (const trace of [this.identity, this.structural]) trace?.settle(id, selfNs, (flags & Flag.Failed) !== 0);
  }

  skip(flags: number, count: number): void {
    this.calls += count;
    if (!(flags & Flag.Folded)) this.bursts.skip(count);
    if (flags & Flag.Sampled) this.skipped.sampled += count;
    else if (!(flags & Flag.Folded)) this.skipped.unrepeated += count;
  }

  /** Events were lost, among them the ends of the calls that were running. */
  interrupt(doubt: string): void {
    while (this.depth > 0) this.exit(Flag.Failed, NaN);
    this.doubt = doubt;
  }

  /** `undefined` before the first call. */
  record(key: KeyKind): Recording | undefined {
    const { identity, structural, skipped } = this;
    if (identity.calls === 0) return undefined;
    const trace = key === 'structural' && structural?.calls ? structural : identity;
    const share = (calls: number): string => formatPercent(calls / this.calls);
    const doubts = [
      this.doubt,
      skipped.sampled + skipped.unrepeated > 0 && 'To keep the program fast, only some of the calls were recorded.',
      key === 'structural' &&
        structural &&
        structural.calls < identity.calls &&
        `Structural keys were compared on ${share(structural.calls)} of the calls. Choose them to get exact figures.`,
    ].filter((doubt) => typeof doubt === 'string');
    const weight = (identity.calls + skipped.sampled) / trace.calls;
    return new Recording(trace, { weight, unrepeated: skipped.unrepeated, timeScale: this.bursts.timeScale, doubts });
  }

  /** Until a key holds an object, both kinds of key have the same trace. */
  private fork(): void {
    const { identity } = this;
    this.structural = deepCopy(identity, new Map([[identity.room, this.profile.rooms.structural]]));
    for (const frame of this.frames.slice(0, this.depth))
      if (frame.identity === identity) frame.structural = this.structural;
  }

  /** Gives the call's time less that of its calls. */
  private conclude(frame: Frame, flags: number, ns: number): number {
    const failed = (flags & Flag.Failed) !== 0;
    if (frame.outer) frame.outer.childNs += ns;
    if (flags & Flag.Valued) this.profile.returnsValues = true;
    if (frame.visit) this.inside?.conclude(frame.visit, failed, this.preview, ns);
    this.preview = undefined;
    const selfNs = Math.max(ns - frame.childNs - frame.warmUpNs, 0);
    if (!this.settings) this.bursts.time(selfNs);
    return selfNs;
  }

  private left({ visit, identity, structural }: Frame, stores: boolean): void {
    const { settings } = this;
    if (visit) this.inside?.leave(visit, stores);
    if (this.inside || settings?.mode !== 'observe' || settings.policy !== 'lru' || identity.recursive) return;
    const { lastDistance } = (settings.key === 'structural' && structural) || identity;
    this.profile.timeline[lastDistance <= (settings.maxsize ?? Number.MAX_VALUE) ? 'hits' : 'misses']++;
  }
}
