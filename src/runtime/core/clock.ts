/** Above this, a measurement of our own work has met a garbage collection or lost the processor. */
const OUTLIER_NS = 2000;
const SMOOTHING = 1 / 16;

/** The program's time: real time less what the probes have used, so that callers are not charged for it. */
export class Clock {
  /** What a probe's entry and its exit cost besides their one reading of the clock, and that reading. */
  private entryNs = 0;
  private exitNs = 0;
  private readingNs = 0;
  /** What the probes have taken so far. */
  usedNs = 0;

  constructor(readonly real: () => number) {}

  /** Begins to measure a probe's own work. What `discount` takes out meanwhile is not counted twice. */
  mark(): number {
    return this.real() - this.usedNs;
  }

  /** Ends a probe's entry, and gives the time at which the body starts. `mark` is -1 unless it was measured. */
  start(mark: number): number {
    let now = this.real();
    if (mark === -1) {
      this.usedNs += this.entryNs;
    } else {
      const first = now;
      now = this.real();
      this.readingNs = follow(this.readingNs, now - first);
      this.entryNs = follow(this.entryNs, this.at(first) - mark - this.readingNs);
      this.usedNs += this.at(now) - mark;
    }
    const startedAt = this.at(now);
    this.usedNs += this.readingNs;
    return startedAt;
  }

  /** Ends a probe's entry for a call that is not timed. */
  pass(): number {
    this.usedNs += this.entryNs;
    return NaN;
  }

  /** The program's time at a real one. */
  at(real: number): number {
    return real - this.usedNs;
  }

  /** Ends a probe's exit. `mark` is the program's time at its start, or -1 unless it is measured. */
  stop(mark: number): void {
    if (mark === -1) {
      this.usedNs += this.exitNs + this.readingNs;
      return;
    }
    const spent = this.mark() - mark;
    this.exitNs = follow(this.exitNs, spent - this.readingNs);
    this.usedNs += spent + this.readingNs;
  }

  /** Takes out work that is not part of every call. */
  discount(nanoseconds: number): void {
    this.usedNs += nanoseconds;
  }
}

/** Falls fast and rises slowly, since noise only ever adds time. */
function follow(estimate: number, measured: number): number {
  if (measured > OUTLIER_NS || measured < 0) return estimate;
  if (estimate === 0) return measured;
  return estimate + (Math.min(measured, estimate * 2) - estimate) * (measured < estimate / 2 ? 0.5 : SMOOTHING);
}

/** A share of a function's own time that may go to looking closer at its calls. */
export class Allowance {
  private balanceNs: number;
  private spending = true;
  private peakNs = 0;

  constructor(
    private readonly initialNs: number,
    private readonly share: number,
  ) {
    this.balanceNs = initialNs;
  }

  /** Once used up, it waits for a refill, so that the calls which it covers come in runs. */
  get available(): boolean {
    return this.spending;
  }

  earn(nanoseconds: number): void {
    this.balanceNs += nanoseconds * this.share;
    if (this.balanceNs > Math.min(this.initialNs, 1e6)) this.spending = true;
  }

  /** One costly look among cheap ones has met the compiler or a pause, and is forgiven. */
  spend(nanoseconds: number): void {
    this.balanceNs -= Math.min(nanoseconds, 4 * this.peakNs);
    this.peakNs = Math.max(nanoseconds, 0.9 * this.peakNs);
    if (this.balanceNs <= 0) this.spending = false;
  }
}
