import { Timing } from '../call';

/** Only a call this quick would feel two readings of the clock. */
const QUICK_NS = 10_000;
const ALWAYS_TIMED = 20_000;
/** Once slow calls are a third of a quick function's time, each of them matters. */
const SLOW_NS = 1e6;
/** The probe's code is slow at first and its cost changes fast, so the early calls all measure it. */
const ALWAYS_METERED = 4096;
const METERED_EVERY = 32;

/** Decides which calls of a chosen function are timed: all, unless very many have been quick and none has nested. */
export class TimingSampler {
  timed = 0;
  private totalNs = 0;
  private slowNs = 0;
  private nests = false;
  private sampling = false;
  private decisions = 0;
  /** Random, since a fixed stride could fall in step with the program's keys. */
  private dice = 1;

  get quick(): boolean {
    return this.totalNs < this.timed * QUICK_NS;
  }

  /** `overlaps`: the call is nested, or async. */
  next(overlaps: boolean): Timing {
    this.nests ||= overlaps;
    if (this.sampling && !this.nests) {
      this.dice = (Math.imul(this.dice, 1664525) + 1013904223) | 0;
      if (this.dice >>> 29 !== 0) return Timing.Untimed;
    }
    return ++this.decisions < ALWAYS_METERED || this.decisions % METERED_EVERY === 0 ? Timing.Metered : Timing.Timed;
  }

  /** Gives the time that this timing stands for. */
  note(nanoseconds: number): number {
    const represented = this.sampling ? 8 * nanoseconds : nanoseconds;
    this.totalNs += nanoseconds;
    if (nanoseconds > SLOW_NS) this.slowNs += nanoseconds;
    this.sampling = ++this.timed > ALWAYS_TIMED && this.quick && !this.nests && 3 * this.slowNs < this.totalNs;
    return represented;
  }
}
