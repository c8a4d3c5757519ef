// V8 cannot skip Node's own functions, such as `process.hrtime`, so js-debug steps through each of their statements.
// After 256 such steps it steps out, and Step Into would pass the user's function by. So while a debugger steps, a
// probe calls as few of them as it can.

/** Two readings in a row are never this far apart, unless the thread was stopped between them. */
const STOPPED_NS = 100_000;
/** How many readings come from the coarse clock before the fine one is tried again. */
const COARSE_READINGS = 64;

/** A clock in nanoseconds that falls back on `Date.now`, which has no statements, while a debugger steps through it. */
export class SteppedClock {
  private latest = 0;
  private longGaps = 0;
  private coarseLeft = 0;
  private coarseZeroNs = 0;

  constructor(
    private readonly readFine: () => number,
    private readonly readCoarseMs: () => number = Date.now,
  ) {}

  get isStepped(): boolean {
    return this.coarseLeft > 0;
  }

  readonly now = (): number => {
    if (this.coarseLeft > 0) {
      this.coarseLeft--;
      return (this.latest = Math.max(this.latest, this.readCoarseMs() * 1e6 - this.coarseZeroNs));
    }
    this.longGaps = this.advance() ? this.longGaps + 1 : 0;
    // The program's own work, or the system, explains a long gap or two, but not more that follow at once.
    if (this.longGaps >= 2 && this.advance() && this.advance()) {
      this.coarseLeft = COARSE_READINGS;
      this.coarseZeroNs = this.readCoarseMs() * 1e6 - this.latest;
    }
    return this.latest;
  };

  /** Reads the fine clock, and gives whether much time has passed. */
  private advance(): boolean {
    const before = this.latest;
    this.latest = Math.max(before, this.readFine());
    return this.latest - before > STOPPED_NS;
  }
}
