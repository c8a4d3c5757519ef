/** Keeps timings near zero, which are mostly noise, from ruling a geometric mean. */
const FLOOR_NS = 50;

/**
 * A survey records more of a function's early calls, which are slow, than of its later ones. Here each burst
 * also stands for the calls that were let pass before it. Means are geometric, so that pauses hardly count.
 */
export class Bursts {
  private readonly recorded = { calls: 0, sum: 0 };
  private readonly all = { calls: 0, sum: 0 };
  private current = { calls: 0, sum: 0 };
  private skipped = 0;
  private lastMean = 0;

  /** NaN stands for a call that was not timed. */
  time(ns: number): void {
    if (ns !== ns) return;
    this.current.calls++;
    this.current.sum += Math.log(ns + FLOOR_NS);
  }

  skip(count: number): void {
    const { calls, sum } = this.current;
    if (calls > 0) {
      this.lastMean = sum / calls;
      this.recorded.calls += calls;
      this.recorded.sum += sum;
      this.all.calls += calls + this.skipped;
      this.all.sum += sum + this.skipped * this.lastMean;
      [this.current, this.skipped] = [{ calls: 0, sum: 0 }, 0];
    }
    this.skipped += count;
  }

  /** The mean time of all calls over that of the recorded ones. It is never above 1, to err on the safe side. */
  get timeScale(): number {
    const { recorded, all, skipped, lastMean } = this;
    if (recorded.calls === 0) return 1;
    return Math.min(
      Math.exp((all.sum + skipped * lastMean) / (all.calls + skipped) - recorded.sum / recorded.calls),
      1,
    );
  }
}
