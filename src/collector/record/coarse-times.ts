// On a page's clock a quick call takes no time, or now and then a whole tick. Only the sum of many such times is
// right, and the advice would take each tick for a pause. So the ticks are shared out among the calls that follow.
import { formatDuration } from '../../present/format';

/** A time of this many ticks says enough by itself. */
const TELLING_TICKS = 1.5;
/** A tick is shared among the calls that take this many, and at first among this part of the calls so far. */
const SHARED_TICKS = 8;
const EARLY_SHARE = 0.125;
/** A sum of fewer ticks may be off by a fifth and more. */
const ENOUGH_TICKS = 25;

class Pool {
  private calls = 0;
  private totalNs = 0;
  private owedNs = 0;

  share(ns: number, tickNs: number): number {
    this.calls++;
    this.totalNs += ns;
    this.owedNs += ns;
    if (this.owedNs <= 0) return 0;
    const among = this.calls * Math.min(EARLY_SHARE, (SHARED_TICKS * tickNs) / this.totalNs);
    const share = this.owedNs / Math.max(among, 1);
    this.owedNs -= share;
    return share;
  }
}

/** One function's times in one thread. */
export class CoarseTimes {
  totalNs = 0;
  /** A cache saves only the repeated calls, and those may be the cheaper ones. */
  private readonly repeated = new Pool();
  private readonly first = new Pool();

  constructor(readonly tickNs: number) {}

  /** `ns` may be below 0, since the probes' own cost has been taken out. */
  even(ns: number, isRepeat: boolean): number {
    if (Number.isNaN(ns)) return ns;
    this.totalNs += ns;
    if (ns > TELLING_TICKS * this.tickNs) return ns;
    return (isRepeat ? this.repeated : this.first).share(ns, this.tickNs);
  }
}

export function coarseClockNote(threads: CoarseTimes[]): string[] {
  const ticks = threads.reduce((sum, { totalNs, tickNs }) => sum + totalNs / tickNs, 0);
  if (threads.length === 0 || ticks >= ENOUGH_TICKS) return [];
  const tick = formatDuration(threads[0].tickNs / 1e6);
  return [`The page's clock ticks only every ${tick}, so the times of so few quick calls are rough. Make more calls.`];
}
