import { Flag } from '../../../protocol/events';
import type { Settings } from '../../../protocol/settings';
import { Timing, type Call } from '../call';
import { sameKey } from '../keys';
import { Trial, type TrialEntry } from '../trial';
import { ChosenKey } from './chosen-key';
import type { ProbeMode, ProbeParts } from './mode';
import { Reruns } from './reruns';
import { TimingSampler } from './timing-sampler';

/** Sends the calls of a chosen function through a real cache, and records them. */
export class TryMode implements ProbeMode {
  readonly trial: Trial;
  private readonly key: ChosenKey;
  private readonly timings = new TimingSampler();
  private readonly reruns = new Reruns();

  constructor(
    private readonly probe: ProbeParts,
    private readonly settings: Settings,
  ) {
    this.key = new ChosenKey(probe, settings);
    this.trial = new Trial(settings, probe.thread, (finding) => probe.recorder.report(finding));
  }

  enter(values: unknown[], bound: ArrayLike<unknown> | undefined): Call | boolean {
    const { probe, trial } = this;
    const { recorder, thread } = probe;
    const key = this.key.select(values, bound);
    const timing = thread.sink.open
      ? this.timings.next(probe.depth > 0 || probe.ending.returnsPromises)
      : Timing.Unrecorded;
    const enteredAt = timing === Timing.Metered ? thread.clock.now() : NaN;
    const compared = this.key.compared(key);
    const { passes } = this.key;
    const entry = passes ? trial.pass() : trial.find(compared);
    if (timing === Timing.Unrecorded) this.key.release();
    else this.key.record(key, bound);
    if (entry && (timing === Timing.Unrecorded || !this.rerunsBody(entry))) {
      if (timing !== Timing.Unrecorded) this.recordHit(key, entry, enteredAt);
      probe.hit = trial.handOut(entry);
      return true;
    }
    const call = probe.push(entry && timing === Timing.Untimed ? Timing.Timed : timing);
    call.passes = passes;
    if (entry) call.rerunOf = entry;
    else if (!passes) call.miss = trial.beginMiss(compared, call);
    if (timing !== Timing.Unrecorded) recorder.enter(call, key, Flag.Tried | (entry ? Flag.Hit | Flag.Rerun : 0));
    const { inspection } = call;
    if (entry && inspection) recorder.check((inspector) => inspector.checkHit(inspection, entry.value));
    probe.ending.begin(call);
    call.startedAt = call.timing >= Timing.Timed ? thread.clock.startBody(enteredAt) : thread.clock.startUntimedBody();
    return call;
  }

  left(call: Call, spentNs: number): void {
    if (call.timing === Timing.Untimed) return;
    const { recorder, thread } = this.probe;
    recorder.addFunctionTime(this.timings.note(spentNs));
    if (!call.rerunOf) return this.reruns.noteMiss(spentNs);
    this.reruns.noteRerun(spentNs);
    // With the cache, the program would not have spent this time.
    thread.clock.discount(spentNs);
  }

  adjust(settings: Settings): boolean {
    const { policy, result } = this.settings;
    const alike = settings.policy === policy && settings.result === result && sameKey(settings, this.settings);
    if (settings.mode !== 'try' || !alike) return false;
    this.trial.cache.resize(settings.maxsize);
    this.probe.ending.reportSize();
    return true;
  }

  clear(): void {
    this.trial.clear();
    this.probe.ending.reportSize();
  }

  /** A body that reaches another probe, or its own, would change that one's counts. */
  private rerunsBody(entry: TrialEntry): boolean {
    return this.probe.purity !== undefined && entry.ranAlone && this.reruns.takesNextHit();
  }

  private recordHit(key: unknown[], entry: TrialEntry, enteredAt: number): void {
    const { recorder, thread } = this.probe;
    recorder.enterHit(key, entry.value);
    if (Number.isNaN(enteredAt)) thread.clock.startUntimedBody();
    else thread.clock.startBody(enteredAt);
  }
}
