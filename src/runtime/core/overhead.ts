// The one budget for what probes may cost. A probe gets a share of its own function's time, so costly functions are
// recorded in full and cheap ones rarely. Those times overlap, so all shares shrink as the thread's total grows.
import type { Clock } from './clock';

/** Probes may take this long, and this share of the thread's time after that. */
const FIRST_NS = 5e7;
const THREAD_SHARE = 0.06;
/** How often the shares have been halved when the budget is used up. */
const HALVINGS = 6;
const MIN_SCALE = 2 ** -21;
const NOTICEABLE_SHARE = 0.005;
const NOTICEABLE_NS = 1e6;
/** Below this scale, only functions that could show in the run get more than a glance. */
const TIGHT_SCALE = 0.25;
/** A thread with more functions than this cannot afford to record them all. */
const CROWD = 50;
const RECORDED_SHARE = 0.01;
const RECORDED_NS = 4e6;
/** In a deep call stack, dozens of functions take much of the run. */
const FULL_EXPLORATIONS = 12;

export class OverheadBudget {
  /** What part of its usual share a probe may spend now, from 1 down. */
  scale = 1;
  /** The program's time at the latest review. */
  elapsedNs = 0;
  /** How many functions share it. */
  functions = 0;
  private readonly startedAt: number;
  private explorations = 0;

  constructor(private readonly clock: Pick<Clock, 'probeNs' | 'now'>) {
    this.startedAt = clock.now();
  }

  /** `now` is in the program's time. */
  review(now: number): void {
    this.elapsedNs = Math.max(now - this.startedAt, 0);
    const used = this.clock.probeNs / (FIRST_NS + THREAD_SHARE * this.elapsedNs);
    this.scale = Math.max(2 ** (-HALVINGS * used), MIN_SCALE);
  }

  /** Gives what part of a full exploration the next function gets. */
  takeExploration(): number {
    return Math.min(FULL_EXPLORATIONS / ++this.explorations, 1);
  }

  get isTight(): boolean {
    return this.scale <= TIGHT_SCALE;
  }

  get isCrowded(): boolean {
    return this.functions > CROWD && this.isTight;
  }

  /** In a crowd, a function that has taken less time than this is only scouted. */
  get leastRecordedNs(): number {
    return Math.max(RECORDED_NS, RECORDED_SHARE * this.elapsedNs);
  }

  /** The least saving that would show in the run. */
  get noticeableNs(): number {
    return Math.max(NOTICEABLE_NS, NOTICEABLE_SHARE * this.elapsedNs);
  }
}

const FIRST_REFILL_NS = 1e5;
const LAST_REFILL_NS = 8e6;

/** One function's part of the budget, for one kind of work. */
export class Account {
  uses = 0;
  private balanceNs: number;
  private refillNs = FIRST_REFILL_NS;
  private open: boolean;
  private peakNs = 0;

  constructor(
    initialNs: number,
    private readonly share: number,
  ) {
    this.balanceNs = initialNs;
    this.open = initialNs > 0;
  }

  /** An empty account waits for a refill, so that the calls which it covers come in runs. Each run is longer. */
  get hasRoom(): boolean {
    return this.open;
  }

  addFunctionTime(nanoseconds: number): void {
    this.balanceNs += nanoseconds * this.share;
    if (this.open || this.balanceNs < this.refillNs) return;
    this.open = true;
    this.refillNs = Math.min(1.5 * this.refillNs, LAST_REFILL_NS);
  }

  grant(nanoseconds: number): void {
    this.balanceNs = Math.max(this.balanceNs, 0) + nanoseconds;
    this.open = true;
  }

  addProbeTime(nanoseconds: number, tickNs = 0): void {
    this.uses++;
    // Cap outliers: they are JIT or GC time. One tick of a coarse clock is none.
    this.balanceNs -= Math.min(nanoseconds, Math.max(4 * this.peakNs, tickNs));
    this.peakNs = Math.max(nanoseconds, 0.9 * this.peakNs);
    if (this.balanceNs <= 0) this.open = false;
  }
}
