import { Kind, MAX_UNSETTLED, type CallTrace } from '../../advice/record/call-trace';
import type { SampledCall } from '../../advice/record/leaf-samples';
import { Flag, type Command } from '../../protocol/events';
import type { Finding } from '../../protocol/messages';
import { sameCache, type Settings } from '../../protocol/settings';
import type { ThreadObstacle } from '../../protocol/verification';
import { countsAfter, keepsCache, type TrialCounts } from '../channel/commands';
import { CoarseTimes } from './coarse-times';
import type { FunctionProfile } from './function-profile';
import { KeyTraces, type CallKey } from './key-traces';
import { ShadowCache, type Visit } from './shadow-cache';
import { warmUpNs } from './warm-up';

/** The thread that a profile belongs to. */
export interface Sender {
  /** The last command that it has carried out. */
  revision: number;
  /** It has sent all that it had, as a thread does before it ends. */
  flushed: boolean;
  /** The step of its clock, if that is coarse, as only a page's is. */
  tickNs?: number;
  startedAt: number;
  /** When it said goodbye or hung up. A page's connection outlives the page. */
  endedAt?: number;
}

/** What an Exit or a Settle says, with the Detail before it. */
export interface CallEnd {
  flags: number;
  /** NaN if the time is not known. */
  ns: number;
  waitedNs: number;
  atMs: number;
  /** 0 if the result was not hashed. */
  resultHash: number;
}

/** A call whose body is running, or whose promise is open. */
class Frame {
  traces!: KeyTraces;
  /** Absent if all keys so far were plain, or if this call's content was not compared. */
  structural: CallTrace | undefined = undefined;
  /** The fingerprint of its key, of the kind in use. */
  high = 0;
  low = 0;
  childNs = 0;
  /** The same as a coarse clock read it. */
  childReadNs = 0;
  childWaitedNs = 0;
  warmUpNs = 0;
  suspendedAtMs = 0;
  /** An async call holds on to it, so it cannot serve the next call. */
  pinned = false;
  /** The call beneath which it runs. */
  outer: Frame | undefined = undefined;
  visit: Visit | undefined = undefined;
  sample: SampledCall | undefined = undefined;
}

/** One function's calls in one thread, which has a cache of its own. */
export class ThreadProfile {
  calls = 0;
  trial: TrialCounts = { hits: 0, misses: 0, currsize: 0 };
  settings?: Settings;
  shadow?: ShadowCache;
  traces: KeyTraces;
  findings: Finding[] = [];
  /** Its mode or its key has changed since it was first called. */
  wasReconfigured = false;
  verification?: { repeats: number; hasReadFiles?: boolean; stopped?: ThreadObstacle };
  /** What the events before an Enter have said about it. */
  readonly key: CallKey = {
    high: 0,
    low: 0,
    plain: true,
    hasContent: false,
    contentHigh: 0,
    contentLow: 0,
    atMs: 0,
    owner: 0,
  };
  parentId = 0;
  preview?: string;
  readonly coarseTimes?: CoarseTimes;
  private ran = 0;
  private depth = 0;
  private readonly frames: Frame[] = [];
  private readonly unsettled = new Map<number, Frame>();
  private cache?: Settings;

  constructor(
    readonly profile: FunctionProfile,
    readonly thread: Sender,
  ) {
    this.traces = new KeyTraces(profile.rooms);
    if (thread.tickNs) this.coarseTimes = new CoarseTimes(thread.tickNs);
  }

  configure(settings: Settings | undefined): void {
    const isAlike =
      settings?.mode === this.settings?.mode && sameCache(settings ?? {}, this.settings ?? {}, 'maxsize', 'policy');
    this.wasReconfigured ||= this.ran > 0 && !isAlike;
    if (this.shadow && keepsCache(this.settings, settings)) this.shadow.resize(settings!.maxsize);
    else this.shadow = settings && this.profile.previews ? new ShadowCache(settings) : undefined;
    this.settings = settings;
    if (!settings) return;
    const before = this.cache;
    this.cache = settings;
    // Calls under other key paths, or another lifetime, say nothing about these.
    const changesKey = !sameCache(before ?? {}, settings, 'maxsize', 'policy', 'key', 'result', 'ttlMs');
    if (changesKey) {
      this.findings = [];
      this.noteOwner(0, -1);
    }
    if (changesKey || before?.ttlMs !== settings.ttlMs) this.forget();
  }

  carryOut(command: Command): void {
    this.trial = countsAfter(this.trial, this.settings, command);
    if (command.kind === 'settings') this.configure(command.settings);
    else if (command.kind === 'clear' && this.settings?.mode === 'try') this.shadow &&= new ShadowCache(this.settings);
  }

  /** Starts the recording afresh. Calls that are running end in the old one. */
  forget(): void {
    this.calls = 0;
    this.traces = this.traces.successor(this.profile.rooms, this.cache?.ttlMs);
    this.shadow &&= new ShadowCache(this.settings!);
  }

  enter(flags: number, high: number, low: number, caller: ThreadProfile | undefined): void {
    const { key, parentId, profile, traces } = this;
    const hit = (flags & Flag.Hit) !== 0;
    const kind = flags & Flag.Folded ? (hit ? Kind.Rerun : Kind.Folded) : hit ? Kind.Hit : Kind.Runs;
    key.high = high;
    key.low = low;
    key.plain = (flags & Flag.Plain) !== 0;
    if (!key.plain && !traces.structural) this.fork();
    const outer = this.depth > 0 ? this.frames[this.depth - 1] : parentId ? this.unsettled.get(parentId) : undefined;
    const structural = traces.enter(key, kind, parentId);
    const sample = outer ? undefined : traces.sampleOutermost();
    this.calls++;
    if (caller !== this) profile.noteCaller(caller?.profile);

    const tried = (flags & Flag.Tried) !== 0;
    if (key.hasContent && this.settings?.key === 'structural') [high, low] = [key.contentHigh, key.contentLow];
    const visit = this.shadow?.enter(keyNumber(high, low), this.preview, this.depth, tried ? hit : undefined);
    if (tried) this.trial[hit ? 'hits' : 'misses']++;
    if (tried || visit) profile.timeline[hit || visit?.hit ? 'hits' : 'misses']++;
    key.hasContent = false;
    this.parentId = 0;
    this.preview = undefined;
    if (kind === Kind.Hit) return;

    let frame = this.frames[this.depth];
    if (!frame || frame.pinned) frame = this.frames[this.depth] = new Frame();
    this.depth++;
    frame.traces = traces;
    frame.structural = structural;
    frame.high = high;
    frame.low = low;
    frame.childNs = frame.childReadNs = frame.childWaitedNs = 0;
    frame.warmUpNs = warmUpNs(this.ran++);
    frame.outer = outer;
    frame.visit = hit ? undefined : visit;
    frame.sample = sample;
  }

  exit(end: CallEnd): void {
    if (this.depth === 0) return;
    const frame = this.frames[--this.depth];
    const isUnstored = (end.flags & (Flag.Failed | Flag.Unstored)) !== 0;
    if (this.coarseTimes) end.ns = this.evenOut(frame, end.ns, this.coarseTimes);
    if (frame.outer) {
      frame.outer.childNs += end.ns;
      frame.outer.childWaitedNs += end.waitedNs;
    }
    const selfNs = this.conclude(frame, end, end.atMs);
    const waitedNs = waitedWithin(selfNs, end.waitedNs - frame.childWaitedNs);
    frame.traces.identity.exit(selfNs, isUnstored, waitedNs);
    frame.structural?.exit(selfNs, isUnstored, waitedNs);
    this.left(frame, !isUnstored);
  }

  /** `ns` is the time that the call took to return its promise. */
  suspend(id: number, ns: number, atMs: number, flags: number): void {
    if (this.depth === 0) return;
    const frame = this.frames[--this.depth];
    frame.pinned = true;
    frame.suspendedAtMs = atMs;
    if (frame.outer) {
      frame.outer.pinned = true;
      frame.outer.childNs += ns;
      frame.outer.childReadNs += ns;
    }
    if (this.unsettled.size >= MAX_UNSETTLED) this.unsettled.clear();
    this.unsettled.set(id, frame);
    const isUnstored = (flags & Flag.Unstored) !== 0;
    // A nested call may be one that its caller waits for.
    if (!isUnstored && !frame.outer) frame.traces.concurrent.suspend(keyNumber(frame.high, frame.low), id);
    for (const trace of [frame.traces.identity, frame.structural]) {
      if (isUnstored) trace?.exit(ns, true);
      else trace?.suspend(id);
    }
    this.left(frame, !isUnstored);
  }

  settle(id: number, end: CallEnd): void {
    const frame = this.unsettled.get(id);
    if (!frame) return;
    this.unsettled.delete(id);
    frame.traces.concurrent.settle(keyNumber(frame.high, frame.low), id);
    if (this.coarseTimes) end.ns = this.coarseTimes.even(end.ns, true);
    const selfNs = this.conclude(frame, end, frame.suspendedAtMs);
    const [rejected, waitedNs] = [
      (end.flags & (Flag.Failed | Flag.Unstored)) !== 0,
      waitedWithin(selfNs, end.waitedNs),
    ];
    frame.outer = undefined;
    frame.traces.identity.settle(id, selfNs, rejected, waitedNs);
    frame.traces.structural?.settle(id, selfNs, rejected, waitedNs);
  }

  /** For the calls from now on. `position` is the owner's place in the key, which begins with the closure's identity. */
  noteOwner(owner: number, position: number): void {
    const { labels, isVariadic } = this.profile.info;
    const names = this.cache?.keyBy ?? labels.slice(0, isVariadic ? -1 : undefined);
    // A destructured parameter has no name that a path could begin with.
    const path = ['this', ...names][position]?.replace(/^argument \d+$/, '');
    this.key.owner = owner;
    this.key.ownerPath = this.cache?.per ?? (path || undefined);
  }

  noteFinding(finding: Finding): void {
    const isKnown = this.findings.some(({ kind, onlyWith }) => kind === finding.kind && onlyWith === finding.onlyWith);
    if (!isKnown) this.findings.push(finding);
  }

  skip(flags: number, count: number, withinNs: number): void {
    this.calls += count;
    // The calls beneath a folded one are in the call graph already.
    if (!(flags & Flag.Folded)) this.traces.skip(count, withinNs);
  }

  /** Events were lost, among them the ends of the calls that were running. */
  interrupt(doubt: string): void {
    while (this.depth > 0) this.exit({ flags: Flag.Failed, ns: NaN, waitedNs: 0, atMs: 0, resultHash: 0 });
    this.traces.doubt = doubt;
  }

  private evenOut(frame: Frame, ns: number, times: CoarseTimes): number {
    const trace = frame.structural ?? frame.traces.identity;
    if (frame.outer) frame.outer.childReadNs += ns;
    return frame.childNs + times.even(ns - frame.childReadNs, trace.recursive || trace.openDistance < Infinity);
  }

  private fork(): void {
    const structural = this.traces.fork();
    for (const frame of this.frames.slice(0, this.depth))
      if (frame.traces === this.traces) frame.structural = structural;
  }

  /** Gives the call's time less that of its calls. */
  private conclude(frame: Frame, { flags, ns, waitedNs, resultHash }: CallEnd, atMs: number): number {
    const { sample, traces } = frame;
    const failed = (flags & Flag.Failed) !== 0;
    if (flags & Flag.Valued) this.profile.returnsValues = true;
    if (frame.visit) this.shadow?.conclude(frame.visit, failed, this.preview, ns);
    this.preview = undefined;
    if (sample) {
      sample.ns = Math.max(ns - frame.warmUpNs, 0);
      sample.waitedNs = waitedWithin(sample.ns, waitedNs);
      sample.resultHash = resultHash;
    }
    if (this.settings?.mode === 'observe' && !traces.identity.recursive) {
      traces.lifetimes.add(frame.high, frame.low, atMs, resultHash, !failed);
    }
    return Math.max(ns - frame.childNs - frame.warmUpNs, 0);
  }

  private left({ visit, traces: { identity }, structural }: Frame, stores: boolean): void {
    const { settings } = this;
    if (visit) this.shadow?.leave(visit, stores);
    if (this.shadow || settings?.mode !== 'observe' || settings.policy !== 'lru' || identity.recursive) return;
    const { lastDistance } = (settings.key === 'structural' && structural) || identity;
    this.profile.timeline[lastDistance <= (settings.maxsize ?? Number.MAX_VALUE) ? 'hits' : 'misses']++;
  }
}

function keyNumber(high: number, low: number): number {
  return high * 2 ** 21 + (low >>> 11);
}

function waitedWithin(ns: number, waitedNs: number): number {
  return waitedNs > 0 && ns > 0 ? Math.min(waitedNs, ns) : 0;
}
