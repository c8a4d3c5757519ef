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
  private readonly skipped = nothing();
  private atBurstStart = nothing();
  private longestNs = 0;
  private longestSavedNs = 0;
  private gap = 0;
  private perCall = nothing();

  addCall(ns: number, isHit: boolean): void {
    const { recorded } = this;
    recorded.calls++;
    recorded.ns += ns;
    if (ns > this.longestNs) this.longestNs = ns;
    if (!isHit) return;
    recorded.hits++;
    recorded.savedNs += ns;
    if (ns > this.longestSavedNs) this.longestSavedNs = ns;
  }

  skip(calls: number): void {
    this.skippedCalls += calls;
    if (this.recorded.calls > this.atBurstStart.calls) {
      this.perCall = this.meansOfBurst();
      for (const name of NAMES) this.skipped[name] += this.gap * this.perCall[name];
      this.atBurstStart = { ...this.recorded };
      this.gap = this.longestNs = this.longestSavedNs = 0;
    }
    this.gap += calls;
  }

  /** The recorded and the skipped calls together. */
  get totals(): Totals {
    const perCall = this.recorded.calls > this.atBurstStart.calls ? this.meansOfBurst() : this.perCall;
    const totals = nothing();
    for (const name of NAMES) totals[name] = this.recorded[name] + this.skipped[name] + this.gap * perCall[name];
    return totals;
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
