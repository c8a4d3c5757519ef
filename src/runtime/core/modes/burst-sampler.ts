import type { OverheadBudget } from '../overhead';
import type { Tally } from './scout';

/** The share of a function's time that recording may take, while its keys repeat and while they do not. */
const REPEATING_SHARE = 0.4;
const UNIQUE_SHARE = 0.15;
/** No cache makes a quicker call faster. */
const HOPELESS_NS = 40;
const MIN_BURST = 12;
/** Enough to tell that a function still takes too little time to matter. */
const GLANCE = 3;
/** The first calls after a sleep run cold, so a burst that speaks for much time goes on for this long, or this many. */
const WARM_NS = 2e5;
const WARM_BURST = 64;
/** A burst that has been extended ends early if its calls cost more than this, as those with long texts do. */
const EXTENDED_CALL_NS = 20_000;
const MAX_BURST = 1 << 16;
/** One burst of slow calls, such as the top of a recursion, must not earn a crowd's whole budget. */
const MAX_CROWDED_BURST = 1024;
/** Each burst and its sleep cover this share of the calls so far, so repeats that start late are found. */
const PERIOD = 0.4;
/** The longest sleep, in the calls so far. */
const MAX_SLEEP = 5;
/** On a coarse clock a burst must last some ticks to show anything. A recorded call takes at least this long. */
const BURST_TICKS = 3;
const RECORDED_CALL_NS = 1000;
const NO_SLEEP = { calls: 0, ns: 0 };

/**
 * For `suggest`: records a burst of calls, and then sleeps through as many as keep its cost within the budget.
 * Bursts grow with the run, to show repeats that lie far apart. A hopeless function's sleeps grow instead.
 */
export class BurstSampler {
  calls = 0;
  /** What a call took in the last burst. */
  private meanNs = 0;
  private length = MIN_BURST;
  private callsSoFar = 0;
  private repeats = 0;
  private functionNs = 0;
  private slowestNs = 0;
  private probeNs = 0;
  private mostProbeNs = Infinity;
  /** Of all calls before this burst, with estimates for those that passed in a sleep. */
  private earlierNs = 0;
  private lastSleep = NO_SLEEP;
  /** The least that a burst should take. */
  private leastNs: number;

  constructor(
    private readonly tickNs: number,
    private readonly budget: Pick<OverheadBudget, 'isTight' | 'isCrowded' | 'noticeableNs'>,
  ) {
    this.leastNs = BURST_TICKS * tickNs;
  }

  get burstIsOver(): boolean {
    const { calls, functionNs, budget, lastSleep } = this;
    if (calls < GLANCE || Math.max(functionNs, calls * RECORDED_CALL_NS) < this.leastNs) return false;
    if (this.probeNs > this.mostProbeNs) return true;
    const sleptNs = Math.min(lastSleep.calls * this.usualNs, lastSleep.ns);
    const { noticeableNs } = budget;
    if (budget.isTight && this.earlierNs + sleptNs + functionNs < noticeableNs) return true;
    return calls >= this.length && (sleptNs < noticeableNs || functionNs > WARM_NS || calls >= WARM_BURST);
  }

  /** The mean without the slowest call, which may have met the compiler or the garbage collector. */
  get usualNs(): number {
    const { calls, functionNs } = this;
    return calls > 1 && this.tickNs === 0 ? (functionNs - this.slowestNs) / (calls - 1) : functionNs / calls;
  }

  /** All calls so far. */
  get tally(): Tally {
    return { calls: this.callsSoFar + this.calls, ns: this.earlierNs + this.functionNs };
  }

  extend(calls: number): void {
    this.length = this.calls + calls;
    this.mostProbeNs = this.probeNs + calls * EXTENDED_CALL_NS;
  }

  addCall(repeats: boolean, probeNs: number): void {
    this.calls++;
    if (repeats) this.repeats++;
    this.probeNs += probeNs;
  }

  addFunctionTime(nanoseconds: number): void {
    this.functionNs += nanoseconds;
    if (nanoseconds > this.slowestNs) this.slowestNs = nanoseconds;
  }

  /** That many calls have passed unrecorded, in this time. Gives an estimate of their part of it. */
  addSleep(calls: number, sleptNs: number): number {
    const ns = Math.min(calls * this.meanNs, sleptNs);
    this.lastSleep = { calls, ns: sleptNs };
    this.callsSoFar += calls;
    this.earlierNs += ns;
    return ns;
  }

  /** A scout has taken the place of a sleep. */
  addScouted({ calls, ns }: Tally): void {
    this.callsSoFar += calls;
    this.earlierNs += ns;
    this.lastSleep = { calls, ns };
  }

  /** Gives how many calls to sleep through. `scale` is the budget's, and 0 for a function that no cache can help. */
  endBurst(scale: number): number {
    const { calls, tickNs } = this;
    // A burst in which the clock did not tick has still taken some time.
    const functionNs = this.functionNs || tickNs / 4;
    const probeNs = Math.max(this.probeNs, tickNs && (calls * RECORDED_CALL_NS) / 2);
    this.leastNs = BURST_TICKS * tickNs * Math.sqrt(scale);
    const share = scale * (this.repeats * 50 > calls ? REPEATING_SHARE : UNIQUE_SHARE);
    this.meanNs = this.usualNs || functionNs / calls;
    this.callsSoFar += calls;
    this.earlierNs += functionNs;
    this.lastSleep = NO_SLEEP;
    this.mostProbeNs = Infinity;
    this.calls = this.repeats = this.functionNs = this.slowestNs = this.probeNs = 0;

    const recordedShare =
      functionNs / calls < HOPELESS_NS ? 0 : Math.min((share * functionNs) / Math.max(probeNs, 1), 1);
    const longest = this.budget.isCrowded ? MAX_CROWDED_BURST : MAX_BURST;
    this.length = Math.min(Math.max(Math.ceil(PERIOD * this.callsSoFar * recordedShare), MIN_BURST), longest);
    const length = tickNs ? Math.max(this.length, calls) : this.length;
    const sleep = Math.floor(Math.min(length / recordedShare - length, MAX_SLEEP * this.callsSoFar, 1 << 29));
    return sleep;
  }
}
