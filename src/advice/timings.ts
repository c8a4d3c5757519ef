/** No compiler pause or minor garbage collection is this long, so a timing above it is believed. */
const CERTAIN_NS = 5e6;
const TYPICAL_SHARE = 0.9;
const BUCKETS = 33;

/** How long one function's calls took. It tells real work from the pauses that hit a few calls. */
export class Timings {
  count = 0;
  /** By the timing's number of binary digits. */
  private readonly counts = new Float64Array(BUCKETS);
  private readonly sums = new Float64Array(BUCKETS);
  private certainSum = 0;
  private ceiling = 0;
  private reviewAt = 0;

  /** NaN stands for a call that was not timed. */
  add(ns: number): void {
    if (ns !== ns) return;
    this.count++;
    if (ns >= CERTAIN_NS) {
      this.certainSum += ns;
      return;
    }
    const bucket = 32 - Math.clz32(ns);
    this.counts[bucket]++;
    this.sums[bucket] += ns;
  }

  /** What to make of a timing that no second one has confirmed. */
  plausible(ns: number): number {
    if (this.count >= this.reviewAt) this.review();
    return ns >= CERTAIN_NS ? ns : Math.min(ns, this.ceiling);
  }

  get mean(): number {
    let sum = this.certainSum;
    this.counts.forEach((count, bucket) => (sum += count && count * this.plausible(this.sums[bucket] / count)));
    return sum / (this.count || 1);
  }

  private review(): void {
    this.reviewAt = this.count + 1 + (this.count >> 4);
    let below = Math.floor((this.count - 1) * TYPICAL_SHARE);
    const bucket = this.counts.findIndex((count) => (below -= count) < 0);
    this.ceiling = bucket < 0 ? CERTAIN_NS : (4 * this.sums[bucket]) / this.counts[bucket];
  }
}
