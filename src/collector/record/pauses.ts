/** The editor hears of a stop a little after it began. */
const SLACK_MS = 50;
/** A user who stopped the program this recently may be stepping through it. */
const STEPPING_MS = 3000;

/** When the debugger held the program, in milliseconds since 1970. */
export class Pauses {
  private readonly starts: number[] = [];
  private endedMs = 0;
  private since?: number;
  private resumedAt = -Infinity;

  begin(at: number): void {
    this.starts.push(at);
    this.since ??= at;
  }

  end(at: number): void {
    this.endedMs += at - (this.since ?? at);
    this.since = undefined;
    this.resumedAt = at;
  }

  isStepping(now: number): boolean {
    return this.since !== undefined || now - this.resumedAt < STEPPING_MS;
  }

  within(start: number, end: number): boolean {
    const last = this.starts.findLast((at) => at <= end + SLACK_MS);
    return last !== undefined && last >= start - SLACK_MS;
  }

  totalMs(now: number): number {
    return this.endedMs + now - (this.since ?? now);
  }
}
