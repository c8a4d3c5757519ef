/** No compiler pause or minor garbage collection is this long, though a wait for the processor can be. */
const LONG_NS = 5e6;
const CERTAIN_NS = 1e8;
/** Among this few timings, pauses can be more than a tenth. */
const FEW = 64;
/** The first calls run before V8 has optimized them. */
const COLD = 32;
const BUCKETS = 33;

/** How long one function's calls took. It tells real work from the pauses that hit a few calls. */
export class Timings {
  count = 0;
  /** By the timing's number of binary digits. */
  private readonly counts = new Float64Array(BUCKETS);
  private readonly sums = new Float64Array(BUCKETS);
  private long = 0;
  private ceiling = 0;
  private reviewAt = 0;
  private reviewedMean = 0;

  /** NaN stands for a call that was not timed. */
  add(ns: number): void {
    if (ns !== ns) return;
    this.count++;
    if (ns >= LONG_NS) this.long++;
    const bucket = ns >= CERTAIN_NS ? BUCKETS - 1 : 32 - Math.clz32(ns);
    this.counts[bucket]++;
    this.sums[bucket] += ns;
  }

  /** What to make of a timing that no second one has confirmed. */
  plausible(ns: number): number {
    const { count, long } = this;
    if (count >= this.reviewAt) this.review();
    const longIsUsual = long >= Math.max(Math.min(3, count / 3), count / 1000);
    return ns >= (longIsUsual ? LONG_NS : CERTAIN_NS) ? ns : Math.min(ns, this.ceiling);
  }

  get cold(): boolean {
    return this.count <= COLD;
  }

  /** What to make of a cold timing. The commonest keys come first, and a trial never times them again. */
  warmed(ns: number): number {
    const plausible = this.plausible(ns);
    return this.count < 2 * COLD || ns >= CERTAIN_NS ? plausible : Math.min(plausible, this.reviewedMean);
  }

  get mean(): number {
    let sum = 0;
    this.counts.forEach((count, bucket) => (sum += count && count * this.plausible(this.sums[bucket] / count)));
    return sum / (this.count || 1);
  }

  private review(): void {
    this.reviewAt = this.count + 1 + (this.count >> 4);
    let below = Math.floor((this.count - 1) * (this.count < FEW ? 0.6 : 0.9));
    const bucket = this.counts.findIndex((count) => (below -= count) < 0);
    this.ceiling = bucket < 0 ? LONG_NS : (4 * this.sums[bucket]) / this.counts[bucket];
    this.reviewedMean = this.mean;
  }
}
