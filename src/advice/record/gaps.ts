export interface Totals {
  calls: number;
  ns: number;
  hits: number;
  savedNs: number;
}

const NAMES = ['calls', 'ns', 'hits', 'savedNs'] as const;
const nothing = (): Totals => ({ calls: 0, ns: 0, hits: 0, savedNs: 0 });

/**
 * Estimates the calls that were not recorded. Each gap is taken to be like the burst of recorded calls after it: the
 * one before it ran colder code, and knew fewer keys.
 */
export class Gaps {
  readonly recorded = nothing();
  skippedCalls = 0;
  /** The slowest recorded call of all. */
  slowestNs = 0;
  private skipped = nothing();
  private atBurstStart = nothing();
  private longestNs = 0;
  private longestSavedNs = 0;
  private gap = { calls: 0, withinNs: 0 };
  private perCall = nothing();

  addCall(ns: number, isHit: boolean): void {
    const { recorded } = this;
    recorded.calls++;
    recorded.ns += ns;
    if (ns > this.longestNs) this.longestNs = ns;
    if (ns > this.slowestNs) this.slowestNs = ns;
    if (!isHit) return;
    recorded.hits++;
    recorded.savedNs += ns;
    if (ns > this.longestSavedNs) this.longestSavedNs = ns;
  }

  skip(calls: number, withinNs: number): void {
    this.skippedCalls += calls;
    if (this.recorded.calls > this.atBurstStart.calls) {
      this.perCall = this.meansOfBurst();
      this.skipped = this.withGap(this.skipped, this.perCall);
      this.atBurstStart = { ...this.recorded };
      this.gap = { calls: 0, withinNs: 0 };
      this.longestNs = this.longestSavedNs = 0;
    }
    this.gap.calls += calls;
    this.gap.withinNs += withinNs;
  }

  /** The recorded and the skipped calls together. */
  get totals(): Totals {
    const perCall = this.recorded.calls > this.atBurstStart.calls ? this.meansOfBurst() : this.perCall;
    const totals = this.withGap(this.skipped, perCall);
    for (const name of NAMES) totals[name] += this.recorded[name];
    return totals;
  }

  /** The time of all calls but the slowest. A first call that loads a module is no part of what hits save. */
  get usualNs(): number {
    return this.totals.ns - this.slowestNs;
  }

  /** Whatever the burst suggests, the gap's calls took no longer than the gap lasted. */
  private withGap(sum: Totals, perCall: Totals): Totals {
    const { calls, withinNs } = this.gap;
    const timedCalls = perCall.ns > 0 ? Math.min(calls, withinNs / perCall.ns) : calls;
    return {
      calls: sum.calls + calls,
      ns: sum.ns + timedCalls * perCall.ns,
      hits: sum.hits + calls * perCall.hits,
      savedNs: sum.savedNs + timedCalls * perCall.savedNs,
    };
  }

  /** Leaves out the slowest call, since one pause would otherwise count for very many calls. */
  private meansOfBurst(): Totals {
    const [calls, ns, hits, savedNs] = NAMES.map((name) => this.recorded[name] - this.atBurstStart[name]);
    // One or two calls say too little, as at the end of a run.
    if (calls < 3 && this.perCall.calls > 0) return this.perCall;
    const meanNs = calls > 1 ? (ns - this.longestNs) / (calls - 1) : ns;
    const hitNs = hits > 2 ? (savedNs - this.longestSavedNs) / (hits - 1) : Math.min(savedNs / (hits || 1), meanNs);
    return { calls: 1, ns: meanNs, hits: hits / calls, savedNs: Math.min((hits / calls) * hitNs, meanNs) };
  }
}
