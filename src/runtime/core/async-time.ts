import type { Call } from './call';
import type { Clock } from './clock';

/**
 * Divides the time after their first `await` among a function's open calls, so that their times add up to no more
 * than the time in which any was open. A call is not open while it has a nested one that is.
 */
export class AsyncTime {
  private open = 0;
  private updatedAt = 0;
  private waitedThen = 0;
  /** What one call would have been given if it had always been open, and the waiting in that. */
  private shareNs = 0;
  private waitedShareNs = 0;

  constructor(private readonly clock: Pick<Clock, 'waitedNs'>) {}

  /** From here on the call's `spentNs` and `waitedNs` are sums. `now` is in the program's time. */
  suspend(call: Call, now: number): void {
    this.advance(now);
    call.spentNs = now - call.startedAt;
    call.waitedNs = this.clock.waitedNs - call.waitedNs;
    if (call.openChildren === 0) this.count(call, 1);
    const parent = call.outer?.probe === call.probe && !call.outer.settled ? call.outer : undefined;
    call.waitingParent = parent;
    if (parent && parent.openChildren++ === 0 && parent.id !== 0) this.count(parent, -1);
  }

  settle(call: Call, now: number): void {
    this.advance(now);
    if (call.openChildren === 0) this.count(call, -1);
    const parent = call.waitingParent;
    call.waitingParent = undefined;
    if (parent && --parent.openChildren === 0 && parent.id !== 0 && !parent.settled) this.count(parent, 1);
  }

  /** Opens a call with 1, and closes it with -1. */
  private count(call: Call, change: 1 | -1): void {
    this.open += change;
    call.spentNs -= change * this.shareNs;
    call.waitedNs -= change * this.waitedShareNs;
  }

  private advance(now: number): void {
    if (this.open > 0) {
      this.shareNs += (now - this.updatedAt) / this.open;
      this.waitedShareNs += (this.clock.waitedNs - this.waitedThen) / this.open;
    }
    this.updatedAt = now;
    this.waitedThen = this.clock.waitedNs;
  }
}
