/** The share of a function's time that recording may take, while its keys repeat and while they do not. */
const REPEATING_SHARE = 0.4;
const UNIQUE_SHARE = 0.15;
/** No cache makes a quicker call faster. */
const HOPELESS_NS = 40;
const MIN_BURST = 12;
const MAX_BURST = 1 << 16;
/** Each burst and its sleep cover this share of the calls so far, so repeats that start late are found. */
const PERIOD = 0.4;
/** The longest sleep, in the calls so far. */
const MAX_SLEEP = 5;
/** On a coarse clock a burst must last some ticks to show anything. A recorded call takes at least this long. */
const BURST_TICKS = 3;
const RECORDED_CALL_NS = 1000;

/**
 * For `suggest`: records a burst of calls, and then sleeps through as many as keep its cost within the budget.
 * Bursts grow with the run, to show repeats that lie far apart. A hopeless function's sleeps grow instead.
 */
export class BurstSampler {
  /** What a call took in the last burst. */
  meanNs = 0;
  calls = 0;
  private length = MIN_BURST;
  private callsSoFar = 0;
  private repeats = 0;
  private functionNs = 0;
  private probeNs = 0;

  /** The least that a burst should take. */
  private leastNs: number;

  constructor(private readonly tickNs: number) {
    this.leastNs = BURST_TICKS * tickNs;
  }

  get burstIsOver(): boolean {
    const { calls } = this;
    return calls >= this.length && Math.max(this.functionNs, calls * RECORDED_CALL_NS) >= this.leastNs;
  }

  addCall(repeats: boolean, probeNs: number): void {
    this.calls++;
    if (repeats) this.repeats++;
    this.probeNs += probeNs;
  }

  addFunctionTime(nanoseconds: number): void {
    this.functionNs += nanoseconds;
  }

  /** Gives how many calls to sleep through. `scale` is the budget's, and 0 for a function that no cache can help. */
  endBurst(scale: number): number {
    const { calls, tickNs } = this;
    // A burst in which the clock did not tick has still taken some time.
    const functionNs = this.functionNs || tickNs / 4;
    const probeNs = Math.max(this.probeNs, tickNs && (calls * RECORDED_CALL_NS) / 2);
    this.leastNs = BURST_TICKS * tickNs * Math.sqrt(scale);
    const share = scale * (this.repeats * 50 > calls ? REPEATING_SHARE : UNIQUE_SHARE);
    this.meanNs = functionNs / calls;
    this.callsSoFar += calls;
    this.calls = this.repeats = this.functionNs = this.probeNs = 0;

    const recordedShare = this.meanNs < HOPELESS_NS ? 0 : Math.min((share * functionNs) / Math.max(probeNs, 1), 1);
    this.length = Math.min(Math.max(Math.ceil(PERIOD * this.callsSoFar * recordedShare), MIN_BURST), MAX_BURST);
    const length = tickNs ? Math.max(this.length, calls) : this.length;
    const sleep = Math.floor(Math.min(length / recordedShare - length, MAX_SLEEP * this.callsSoFar, 1 << 29));
    this.callsSoFar += sleep;
    return sleep;
  }
}
