import type { Clock } from './clock';

/** The share of a thread's time that a survey's probes may take together, after a first allowance. */
const SHARE = 0.04;
const FIRST_ALLOWANCE_NS = 5e7;
const MAX_PRESSURE = 32;

/** Each probe keeps to a share of its function's time. Those times overlap, so the thread needs a limit too. */
export class Governor {
  /** How many times less than usual a probe may spend, from 1 up. It rises steeply, so that it holds the share. */
  pressure = 1;
  private readonly startedAt: number;

  constructor(private readonly clock: Clock) {
    this.startedAt = clock.mark();
  }

  /** `now` is in the program's time. */
  review(now: number): void {
    const excess = this.clock.usedNs / (FIRST_ALLOWANCE_NS + SHARE * (now - this.startedAt));
    this.pressure = excess > 1 ? Math.min(excess * excess * excess, MAX_PRESSURE) : 1;
  }
}
