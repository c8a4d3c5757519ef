// The one rule by which candidates are found. Each call is counted. A few are recorded, which tells what the function
// costs, and the probe then sleeps through as many calls as there have been. While a function holds a noticeable share
// of the run, its recording goes on for a whole window instead, so windows come early and late in any run.
import { Event, toMicroseconds } from '../../../protocol/events';
import { isTrivial, NOTICEABLE_SHARE } from '../../../protocol/gain';
import { Timing, type Call } from '../call';
import { valuesOf } from '../recorder';
import { Folding } from './folding';
import type { ProbeMode, ProbeParts } from './mode';

/** Enough for a mean without the slowest call, which ran cold. */
const SAMPLE_CALLS = 4;
/** A page's clock ticks in few calls, so it takes this many to see a time at all. */
const COARSE_SAMPLE_CALLS = 256;
/** Bounds what recording a function costs. Repeats that lie further apart show from one window to the next. */
const WINDOW_CALLS = 2000;
/** Recording may take this share of the run. Costly functions divide it by their times, and a window ends without it. */
const RECORDING_SHARE = 0.3;
/** Less time than this may all be the compiler's. */
const LEAST_COSTLY_NS = 2e6;
/** The longest sleep, since the count must stay a small integer. */
const FOR_GOOD = 1 << 29;
/** A string this long is what a function works on, and not a name. */
const TEXT_LENGTH = 100;

/** Beside its text, a dependency's parser often gets a new callback or host object, which would hide every repeat. */
function withoutObjectsBesideText(values: unknown[]): unknown[] {
  const [closure, ...rest] = valuesOf(values, 0);
  if (!rest.some((value) => typeof value === 'string' && value.length >= TEXT_LENGTH)) return values;
  return [closure, ...rest.map((value) => (Object(value) === value ? undefined : value))];
}

/** Records some of the calls of a function that nobody has chosen. */
export class SuggestMode implements ProbeMode {
  private readonly folding: Folding;
  /** Of all calls so far. The time of those that passed in a sleep is an estimate. */
  private calls = 0;
  private totalNs = 0;
  /** Its part of the run in that division, and what recording it has cost. */
  private partNs = 0;
  private recordingNs = 0;
  /** The calls since the probe woke. */
  private recorded = { calls: 0, ns: 0, slowestNs: 0 };
  private usualCallNs = 0;
  private fellAsleepAt = 0;

  constructor(
    private readonly probe: ProbeParts,
    private readonly isDependency: boolean,
  ) {
    this.folding = new Folding(probe);
    probe.recorder.openAccounts('unchosen');
  }

  enter(values: unknown[], bound: ArrayLike<unknown> | undefined): Call | false {
    const { probe, folding } = this;
    const { recorder, thread } = probe;
    if (folding.active) return folding.skipCall();
    if (!thread.sink.open) {
      probe.sleep(WINDOW_CALLS);
      return false;
    }
    const enteredAt = thread.clock.now();
    const { probeNs } = thread.clock;
    const key = this.isDependency ? withoutObjectsBesideText(values) : values;
    const call = probe.push(Timing.Metered);
    this.calls++;
    this.recorded.calls++;
    recorder.fingerprint(key, undefined);
    if (call.depth === 1) recorder.sampleLeaves(key, bound);
    const { identity, content, hasContent } = recorder;
    const repeats = folding.hasSeen(identity.high, identity.low);
    const contentRepeats = hasContent && folding.hasSeen(content.high, content.low);
    if (hasContent) folding.remember(content.high, content.low);
    // Only a repeated call can disprove a cache. One more tells what an entry would hold.
    const isWorthInspecting = this.isCostly && (repeats || contentRepeats || this.recorded.calls === 1);
    recorder.enter(call, key, repeats && call.depth > 1 ? folding.begin(call) : 0, isWorthInspecting);
    probe.ending.begin(call);
    call.startedAt = thread.clock.startBody(enteredAt);
    this.recordingNs += thread.clock.probeNs - probeNs;
    return call;
  }

  left(call: Call, spentNs: number, returned: boolean): void {
    const { recorded } = this;
    if (call.folded) this.folding.end();
    if (returned) this.folding.remember(call.high, call.low);
    recorded.ns += spentNs;
    recorded.slowestNs = Math.max(recorded.slowestNs, spentNs);
    this.addTime(spentNs);
    if (recorded.calls >= this.callsToRecord()) this.fallAsleep();
  }

  settled(spentNs: number): void {
    this.recorded.ns += spentNs;
    this.addTime(spentNs);
  }

  slept(calls: number): void {
    if (this.folding.active) return this.folding.report(calls);
    const { recorder, thread } = this.probe;
    const sleptNs = Math.max(thread.clock.now() - this.fellAsleepAt, 0);
    this.calls += calls;
    this.addTime(Math.min(calls * this.usualCallNs, sleptNs));
    recorder.write(Event.Skipped, calls, toMicroseconds(sleptNs));
  }

  /** One that returns nothing runs for its effect. */
  private get isCostly(): boolean {
    const { ending, thread } = this.probe;
    return ending.returnsValues && this.totalNs > Math.max(LEAST_COSTLY_NS, NOTICEABLE_SHARE * thread.clock.elapsedNs);
  }

  /** A promise's time is not known until it settles, and a recursion is sized from the calls beneath the outermost. */
  private callsToRecord(): number {
    const { depth, ending, recorder, thread } = this.probe;
    const isUntold = depth > 0 || (ending.returnsPromises && this.calls <= WINDOW_CALLS);
    const deservesWindow = isUntold || (this.isCostly && this.recordingNs < RECORDING_SHARE * this.partNs);
    if (deservesWindow && !recorder.isDisproved) return WINDOW_CALLS;
    return thread.clock.tickNs > 0 ? COARSE_SAMPLE_CALLS : SAMPLE_CALLS;
  }

  private addTime(nanoseconds: number): void {
    const { recorder, thread } = this.probe;
    this.totalNs += nanoseconds;
    if (!this.isCostly) return;
    thread.costlyNs += nanoseconds;
    const partNs = nanoseconds * Math.min(thread.clock.elapsedNs / thread.costlyNs, 1);
    this.partNs += partNs;
    recorder.addFunctionTime(partNs);
    recorder.limitKeys(this.totalNs / this.calls);
  }

  private fallAsleep(): void {
    const { probe } = this;
    const { clock } = probe.thread;
    const { calls, ns, slowestNs } = this.recorded;
    // A coarse clock's slowest call is merely the one in which it ticked.
    this.usualCallNs = clock.tickNs > 0 ? ns / calls : (ns - slowestNs) / (calls - 1);
    this.recorded = { calls: 0, ns: 0, slowestNs: 0 };
    const isHopeless = probe.recorder.isDisproved || probe.info.isVoid || isTrivial(probe.info, this.usualCallNs);
    probe.wake();
    // In an editor the function may yet be chosen, and only a probe that wakes hears of that.
    probe.sleep(isHopeless && !probe.thread.options.live ? FOR_GOOD : Math.min(this.calls, FOR_GOOD));
    this.fellAsleepAt = clock.at(clock.latest);
  }
}
