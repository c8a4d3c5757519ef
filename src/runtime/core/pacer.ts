/** The share of a function's time that recording it may take. */
const DUTY = 0.02;
/** A repeat must save this much per call, on average, to be worth a closer look. */
const PAYING_NS = 250;
const BURST = 256;
/** Calls that repeat are worth a longer look, which also shows how far apart the repeats lie. */
const PAYING_BURST = 8192;
/** A burst ends early when its keys are costly, or the thread is over its share. */
const SHORT_BURST = 48;
const COSTLY_NS = 3e5;
const MAX_SLEEP = 1 << 18;
/** Of the function's own time. Repeats that start late go unseen for no longer than this. */
const MAX_SLEEP_NS = 5e7;
const MAX_REMEMBERED = 1 << 14;

/**
 * In a survey, a probe records a burst of calls and then sleeps through as many as keep its cost small.
 * It always wakes again, so a function whose repeats start late is still found.
 */
export class Pacer {
  /** Whether the last burst showed repeats. */
  repeating = false;
  /** What a call took in the last burst. */
  meanNs = 0;
  private calls = 0;
  private repeats = 0;
  private ownNs = 0;
  private costNs = 0;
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
  count(repeats: boolean, pressure: number): number {
    if (repeats) this.repeats++;
    const { costNs, ownNs } = this;
    const calls = ++this.calls;
    const endsEarly = calls === SHORT_BURST && (pressure > 2 || (costNs > COSTLY_NS && this.sleeps > 0));
    if (calls % BURST !== 0 && !endsEarly) return 0;
    this.repeating = this.repeats * 50 > calls;
    const paying = this.repeating && (this.repeats / calls) * ownNs > PAYING_NS * calls;
    if (paying && calls < Math.max(PAYING_BURST / pressure, BURST)) return 0;
    this.meanNs = ownNs / calls;
    this.calls = this.repeats = this.ownNs = this.costNs = 0;
    const bursts = costNs / (Math.max(ownNs, 1) * ((paying ? 3 * DUTY : DUTY) / pressure)) - 1;
    if (bursts < 0) return 0;
    // The first sleeps are short, since code runs differently while a program starts.
    const ramp = Math.max(calls, BURST) * 4 ** ++this.sleeps;
    const longest = Math.max(Math.min(MAX_SLEEP, MAX_SLEEP_NS / this.meanNs), paying ? 16 * calls : 0);
    return Math.floor(Math.min(calls * bursts, ramp, longest));
  }

  /** Adds time that the function itself took. */
  spend(nanoseconds: number): void {
    this.ownNs += nanoseconds;
  }

  /** Adds time that its probe took. */
  charge(nanoseconds: number): void {
    this.costNs += nanoseconds;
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
