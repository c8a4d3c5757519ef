import type { Settings } from '../../../protocol/settings';
import { Timing, type Call } from '../call';
import { Verifier } from '../inspect/verifier';
import { sameKey } from '../keys';
import { ChosenKey } from './chosen-key';
import { Folding } from './folding';
import type { ProbeMode, ProbeParts } from './mode';
import { TimingSampler } from './timing-sampler';

/** A short recursion is recorded whole, so that the panel can show all of its calls. */
const CALLS_BEFORE_FOLDING = 2000;

/** Records every call of a chosen function, and caches nothing. */
export class ObserveMode implements ProbeMode {
  private readonly key: ChosenKey;
  private readonly timings = new TimingSampler();
  private readonly verifier?: Verifier;
  /** Made at the first nested call. */
  private folding?: Folding;

  constructor(
    private readonly probe: ProbeParts,
    private readonly settings: Settings,
  ) {
    this.key = new ChosenKey(probe, settings);
    const verification = probe.thread.takeVerification(probe.info);
    if (verification) this.verifier = new Verifier(probe, verification);
  }

  enter(values: unknown[], bound: ArrayLike<unknown> | undefined): Call | false {
    const { probe } = this;
    const { recorder, thread } = probe;
    // It does not sleep, since it must notice a reader that has come back on its very next call.
    if (!thread.sink.open) return false;
    if (this.folding?.active) return this.folding.skipCall();
    const key = this.key.select(values, bound);
    const timing = this.timings.next(probe.depth > 0 || probe.ending.returnsPromises);
    const enteredAt = timing === Timing.Metered ? thread.clock.now() : NaN;
    this.key.compared(key);
    this.key.record(key, bound);
    const call = probe.push(timing);
    call.passes = this.key.passes;
    if (!call.passes) this.verifier?.begin(call, key, values);
    recorder.enter(call, key, call.depth > 1 && this.folds() ? this.folding!.begin(call) : 0);
    probe.ending.begin(call);
    call.startedAt = timing === Timing.Untimed ? thread.clock.startUntimedBody() : thread.clock.startBody(enteredAt);
    return call;
  }

  left(call: Call, spentNs: number, returned: boolean): void {
    if (call.folded) this.folding!.end();
    else if (returned) this.folding?.remember(call.high, call.low);
    if (call.timing === Timing.Untimed) return;
    // A folded call stands for very many, and would make a quick function seem slow.
    const representedNs = call.folded ? spentNs : this.timings.note(spentNs);
    this.probe.recorder.addFunctionTime(representedNs);
    this.verifier?.addFunctionTime(representedNs);
  }

  settled(spentNs: number): void {
    this.probe.recorder.addFunctionTime(spentNs);
    this.verifier?.addFunctionTime(spentNs);
  }

  slept(calls: number): void {
    this.folding?.report(calls);
  }

  adjust(settings: Settings): boolean {
    return settings.mode === 'observe' && sameKey(settings, this.settings);
  }

  clear(): void {
    this.folding?.forget();
  }

  flush(): void {
    this.verifier?.flush();
  }

  /** Counts stay exact only if a repeated call is sure to make the same calls as before. */
  private folds(): boolean {
    const { probe, timings } = this;
    const { identity } = probe.recorder;
    if (probe.purity !== 'deterministic' || probe.ending.returnsPromises || this.verifier?.active) return false;
    this.folding ??= new Folding(probe);
    if (identity.hasObjects || this.settings.ttlMs !== undefined || this.settings.maxLength !== undefined) return false;
    return timings.timed > CALLS_BEFORE_FOLDING && timings.quick && this.folding.hasSeen(identity.high, identity.low);
  }
}
