/** Only a call this quick would feel two readings of the clock. */
const QUICK_NS = 10_000;
const ALWAYS_TIMED = 20_000;
/** Once slow calls are a third of a quick function's time, each of them matters. */
const SLOW_NS = 1e6;

/** Decides which of a function's calls are timed: all, unless very many have been quick and none has nested. */
export class Stopwatch {
  private timed = 0;
  private totalNs = 0;
  private slowNs = 0;
  private nests = false;
  private sampling = false;
  /** Random, since a fixed stride could fall in step with the program's keys. */
  private dice = 1;

  timesNext(nested: boolean): boolean {
    if (nested) [this.nests, this.sampling] = [true, false];
    if (!this.sampling) return true;
    this.dice = (Math.imul(this.dice, 1664525) + 1013904223) | 0;
    return this.dice >>> 29 === 0;
  }

  /** Gives the time that this timing stands for. */
  note(nanoseconds: number): number {
    const represented = this.sampling ? 8 * nanoseconds : nanoseconds;
    this.totalNs += nanoseconds;
    if (nanoseconds > SLOW_NS) this.slowNs += nanoseconds;
    const quick = ++this.timed > ALWAYS_TIMED && this.totalNs < this.timed * QUICK_NS;
    this.sampling = quick && !this.nests && 3 * this.slowNs < this.totalNs;
    return represented;
  }
}
