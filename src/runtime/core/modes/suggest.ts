import { Event, toMicroseconds } from '../../../protocol/events';
import { isTrivial } from '../../../protocol/trivial';
import { Timing, type Call } from '../call';
import { BurstSampler } from './burst-sampler';
import { Exploration } from './exploration';
import { Folding } from './folding';
import type { ProbeMode, ProbeParts } from './mode';
import { Scout } from './scout';
import { SpotChecks } from './spot-checks';

/** A recursion is sized from its call graph, so while the budget lasts its bursts go on for this many calls. */
const RECURSION_BURST = 4096;
const REVIEW_EVERY = 16;
const SLEEP_WHILE_UNREAD = 1024;

/** Records bursts of the calls of a function that nobody has chosen. */
export class SuggestMode implements ProbeMode {
  private readonly bursts: BurstSampler;
  private readonly folding: Folding;
  private readonly exploration: Exploration;
  private readonly spotChecks = new SpotChecks();
  private scout?: Scout;
  private fellAsleepAt = 0;

  constructor(private readonly probe: ProbeParts) {
    this.bursts = new BurstSampler(probe.thread.clock.tickNs, probe.thread.budget);
    this.folding = new Folding(probe);
    this.exploration = new Exploration(probe);
    probe.recorder.openAccounts('shared');
    probe.thread.budget.functions++;
  }

  enter(key: unknown[], bound: ArrayLike<unknown> | undefined): Call | false {
    const { probe, folding } = this;
    const { recorder, thread } = probe;
    if (folding.active) return folding.skipCall();
    if (!thread.sink.open) {
      probe.sleep(SLEEP_WHILE_UNREAD);
      return false;
    }
    if (this.scout) {
      const timed = this.scout.enter();
      if (timed) return timed;
      this.dismiss(this.scout);
    }
    const enteredAt = thread.clock.now();
    const call = probe.push(Timing.Metered);
    recorder.fingerprint(key, undefined);
    if (call.depth === 1) recorder.sampleLeaves(key, bound);
    const { identity, content, hasContent } = recorder;
    const repeats = folding.hasSeen(identity.high, identity.low);
    const contentRepeats = hasContent && folding.hasSeen(content.high, content.low);
    if (hasContent) folding.remember(content.high, content.low);
    recorder.prospect.noteKey(repeats, hasContent, contentRepeats);
    this.exploration.noteKey(key);
    const isSpotCheck =
      !recorder.isDisproved && recorder.prospect.mayPay && this.spotChecks.takes(identity.low, repeats);
    recorder.enter(call, key, repeats && call.depth > 1 ? folding.begin(call) : 0, isSpotCheck);
    probe.ending.begin(call);
    const before = thread.clock.probeNs;
    call.startedAt = thread.clock.startBody(enteredAt);
    // Only entry is measured. Charge 1.5 times that, to cover the exit.
    this.bursts.addCall(repeats || contentRepeats, 1.5 * (thread.clock.probeNs - before));
    return call;
  }

  left(call: Call, spentNs: number, returned: boolean): void {
    const { probe, bursts } = this;
    const { budget, clock } = probe.thread;
    if (call.folded) this.folding.end();
    if (returned) this.folding.remember(call.high, call.low);
    bursts.addFunctionTime(spentNs);
    if (spentNs > 1e5 || bursts.calls % REVIEW_EVERY === 1) budget.review(clock.at(clock.latest));
    probe.recorder.addFunctionTime(spentNs, 1);
    const { isDisproved } = probe.recorder;
    const mayGain = this.mayGain(bursts.usualNs);
    if (this.needsOnlyScout(mayGain)) return this.sendScout();
    const followsRecursion = probe.depth > 0 && !isDisproved && bursts.calls < RECURSION_BURST * budget.scale;
    if (!bursts.burstIsOver || followsRecursion) return;
    const furtherCalls = mayGain ? this.exploration.extend() : 0;
    if (furtherCalls > 0) return bursts.extend(furtherCalls);
    probe.wake();
    const sleep = bursts.endBurst(mayGain ? probe.recorder.budgetScale : 0);
    probe.sleep(mayGain ? this.exploration.shorten(sleep) : sleep);
    this.fellAsleepAt = clock.at(clock.latest);
  }

  settled(spentNs: number): void {
    this.bursts.addFunctionTime(spentNs);
    this.probe.recorder.addFunctionTime(spentNs, 0);
  }

  slept(calls: number): void {
    if (this.scout) return this.scout.slept(calls);
    if (this.folding.active) return this.folding.report(calls);
    const { recorder, thread } = this.probe;
    const sleptNs = Math.max(thread.clock.now() - this.fellAsleepAt, 0);
    recorder.addFunctionTime(this.bursts.addSleep(calls, sleptNs), calls);
    recorder.write(Event.Skipped, calls, toMicroseconds(sleptNs));
  }

  flush(): void {
    this.scout?.end();
  }

  /** A function that returns nothing runs for its effect. */
  private mayGain(nsPerCall: number): boolean {
    const { ending, recorder, info } = this.probe;
    return ending.returnsValues && !recorder.isDisproved && !isTrivial(info, nsPerCall);
  }

  private needsOnlyScout(mayGain: boolean): boolean {
    const { depth, ending, thread } = this.probe;
    if (!thread.budget.isCrowded || depth > 0 || ending.returnsPromises || thread.clock.tickNs > 0) return false;
    return !mayGain || this.bursts.tally.ns < thread.budget.leastRecordedNs;
  }

  private sendScout(): void {
    this.probe.wake();
    this.bursts.endBurst(0);
    this.scout = new Scout(this.probe, this.bursts.tally, (nsPerCall) => this.mayGain(nsPerCall));
  }

  private dismiss({ scouted }: Scout): void {
    this.scout = undefined;
    this.bursts.addScouted(scouted);
    this.probe.recorder.addFunctionTime(scouted.ns, scouted.calls);
  }
}
