const FIRST_REFILL_NS = 1e5;
const LAST_REFILL_NS = 8e6;

/**
 * What one kind of work on one function may cost: a first allowance, and then a share of the function's own time. So a
 * costly function is looked at on every call, and a cheap one rarely.
 */
export class Account {
  uses = 0;
  private balanceNs: number;
  private refillNs = FIRST_REFILL_NS;
  private open: boolean;
  private peakNs = 0;

  constructor(
    initialNs: number,
    private readonly share: number,
  ) {
    this.balanceNs = initialNs;
    this.open = initialNs > 0;
  }

  /** An empty account waits for a refill, so that the calls which it covers come in runs. Each run is longer. */
  get hasRoom(): boolean {
    return this.open;
  }

  addFunctionTime(nanoseconds: number): void {
    this.balanceNs += nanoseconds * this.share;
    if (this.open || this.balanceNs < this.refillNs) return;
    this.open = true;
    this.refillNs = Math.min(1.5 * this.refillNs, LAST_REFILL_NS);
  }

  addProbeTime(nanoseconds: number, tickNs = 0): void {
    this.uses++;
    // Cap outliers: they are JIT or GC time. One tick of a coarse clock is none.
    this.balanceNs -= Math.min(nanoseconds, Math.max(4 * this.peakNs, tickNs));
    this.peakNs = Math.max(nanoseconds, 0.9 * this.peakNs);
    if (this.balanceNs <= 0) this.open = false;
  }
}
