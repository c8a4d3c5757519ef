import { Account } from '../account';

/** Long enough for V8 to optimize the body, and to time it after that. */
const WARM_UP_NS = 5e7;
/** Of the time that the hits save. */
const SHARE = 0.03;
const MIN_RERUNS = 3;
/** A rerun costs its probe this much, however quick the body is. */
const PROBE_NS = 1000;
/** A call this slow is as slow when warm, so its miss has priced it. */
const SLOW_NS = 2.5e8;

/** A trial's few misses run cold. To price a warm one, some hits run the body as well. This decides which. */
export class Reruns {
  private readonly account = new Account(WARM_UP_NS, SHARE);
  private latestNs = 0;

  takesNextHit(): boolean {
    const { account, latestNs } = this;
    if (latestNs >= SLOW_NS) return false;
    if (account.hasRoom || account.uses < MIN_RERUNS) return true;
    account.addFunctionTime(latestNs);
    return false;
  }

  noteMiss(nanoseconds: number): void {
    if (this.account.uses === 0) this.latestNs = nanoseconds;
  }

  noteRerun(nanoseconds: number): void {
    // The lesser of two in a row keeps one pause from earning many reruns.
    this.latestNs = this.account.uses === 0 ? nanoseconds : Math.min(nanoseconds, 2 * this.latestNs + PROBE_NS);
    this.account.addProbeTime(nanoseconds + PROBE_NS);
  }
}
