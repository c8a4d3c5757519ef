/** What recording one call costs the program, with its share of the collector's work. */
const RECORDING_NS = 400;
/** The share of a function's time that a survey may spend on it. */
const DUTY = 0.03;
/** Below this, no cache is clearly faster than the function. */
const TOO_CHEAP_NS = 150;
const BURST = 256;
/** Calls that repeat are worth a longer look, which also shows how far apart the repeats lie. */
const PAYING_BURST = 8192;
const MAX_SLEEP = 1 << 17;
const MAX_REMEMBERED = 1 << 14;

/**
 * In a survey, a probe records a burst of calls and then sleeps through as many as keep its cost small.
 * It always wakes again, so a function whose repeats start late is still found.
 */
export class Pacer {
  /** Whether the last burst showed repeats that a cache could profit from. */
  paying = false;
  private calls = 0;
  private repeats = 0;
  private nanoseconds = 0;
  private sleeps = 0;
  /** Recent fingerprints, each in the one place that its bits choose. */
  private seen = new Int32Array(64);
  private stored = 0;

  /** Whether this fingerprint came before. It may forget one, and it keeps them through its sleeps. */
  recalls(high: number, low: number): boolean {
    const place = (low & ((this.seen.length >> 1) - 1)) << 1;
    if (this.seen[place] === high && this.seen[place + 1] === low) return true;
    if (++this.stored * 8 > this.seen.length && this.seen.length < MAX_REMEMBERED) this.grow();
    this.put(high, low);
    return false;
  }

  /** Notes a call, and gives how many to sleep through after it. */
  count(repeats: boolean): number {
    if (repeats) this.repeats++;
    if (++this.calls < (this.paying ? PAYING_BURST : BURST)) return 0;
    const { calls } = this;
    const meanNs = Math.max(this.nanoseconds / calls, 1);
    this.paying = this.repeats * 50 > calls && meanNs > TOO_CHEAP_NS;
    this.calls = this.repeats = this.nanoseconds = 0;
    if (this.paying && calls < PAYING_BURST) return 0;
    const sleep = Math.floor(calls * (RECORDING_NS / (meanNs * DUTY) - 1));
    // The first sleeps are short, since code runs differently while a program starts.
    return sleep > 0 ? Math.min(sleep, MAX_SLEEP, calls * 4 ** ++this.sleeps) : 0;
  }

  /** Adds time that the function itself took. */
  spend(nanoseconds: number): void {
    this.nanoseconds += nanoseconds;
  }

  private put(high: number, low: number): void {
    const place = (low & ((this.seen.length >> 1) - 1)) << 1;
    this.seen[place] = high;
    this.seen[place + 1] = low;
  }

  private grow(): void {
    const old = this.seen;
    this.seen = new Int32Array(old.length * 4);
    for (let place = 0; place < old.length; place += 2) if (old[place + 1] !== 0) this.put(old[place], old[place + 1]);
  }
}
