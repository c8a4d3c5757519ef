/** A block of timings ends when it has lasted this long, or holds this many. */
const BLOCK_NS = 2e6;
const BLOCK_COUNT = 2000;
const KEPT_BLOCKS = 7;
/** V8 has optimized a function by the time it has run this long, or this often. */
const WARM_NS = 3e7;
const WARM_COUNT = 4000;
/** Compiling is a small part of this much time, however few the calls. */
const CERTAIN_NS = 2.5e8;
const OUTLIER_FACTOR = 20;
/** No pause of the compiler or the garbage collector is shorter. */
const SHORTEST_PAUSE_NS = 20_000;
/** Outliers that keep coming are the function's own: its garbage, or its slow path. */
const FORGIVEN_OUTLIERS = 8;
/** One call in this many. */
const RARE_WAITS = 20;
const LONGEST_STALL_NS = 5e7;

/** How long one function's calls took, and what a call takes now that the code is warm. */
export class Timings {
  count = 0;
  totalNs = 0;
  /** The part of `totalNs` that was waiting. */
  waitedNs = 0;
  private readonly blocks: { ns: number; count: number }[] = [];
  private blockNs = 0;
  private blockCount = 0;
  private recentNs = NaN;
  private outliers = 0;
  private waits = 0;

  /** Whether `typicalNs` can stand for many calls that were not timed. */
  get areWarm(): boolean {
    return this.areCertain || this.count >= WARM_COUNT || (this.totalNs >= WARM_NS && this.blocks.length >= 4);
  }

  /** Whether cold code can be only a small part of them. */
  get areCertain(): boolean {
    return this.totalNs >= CERTAIN_NS || 2 * this.waitedNs > this.totalNs;
  }

  /** The mean of the latest calls, without the slowest block of them. */
  get typicalNs(): number {
    return this.blocks.length > 0 ? this.recentNs : this.blockNs / (this.blockCount || 1);
  }

  /** Gives the timing as it is counted: a lone pause is cut down. `earlierNs` is the same key's last, or NaN. */
  add(ns: number, waitedNs = 0, earlierNs = NaN): number {
    if (waitedNs > 0 && this.isStall(ns)) [ns, waitedNs] = [ns - waitedNs, 0];
    const counted = ns > SHORTEST_PAUSE_NS ? waitedNs + this.withoutPause(ns - waitedNs, earlierNs) : ns;
    this.count++;
    this.totalNs += counted;
    this.waitedNs += waitedNs;
    this.blockNs += counted;
    if (++this.blockCount >= BLOCK_COUNT || this.blockNs >= BLOCK_NS) this.closeBlock();
    return counted;
  }

  /** On a busy machine the garbage collector waits for its threads, in calls that otherwise never wait. */
  private isStall(ns: number): boolean {
    return ++this.waits * RARE_WAITS < this.count && ns < LONGEST_STALL_NS;
  }

  private withoutPause(ns: number, earlierNs: number): number {
    if (this.count < 3 || ns >= CERTAIN_NS || ns < 4 * earlierNs) return ns;
    const ceiling = Math.max(OUTLIER_FACTOR * this.typicalNs, SHORTEST_PAUSE_NS);
    return ns > ceiling && ++this.outliers <= FORGIVEN_OUTLIERS ? ceiling : ns;
  }

  private closeBlock(): void {
    const { blocks } = this;
    if (blocks.push({ ns: this.blockNs, count: this.blockCount }) > KEPT_BLOCKS) blocks.shift();
    this.blockNs = this.blockCount = 0;
    const fastestFirst = blocks.toSorted((a, b) => a.ns / a.count - b.ns / b.count);
    const kept = blocks.length > 1 ? fastestFirst.slice(0, -1) : fastestFirst;
    this.recentNs = kept.reduce((sum, { ns }) => sum + ns, 0) / kept.reduce((sum, { count }) => sum + count, 0);
  }
}
