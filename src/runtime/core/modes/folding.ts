import { Event, Flag } from '../../../protocol/events';
import type { Call } from '../call';
import type { ProbeParts } from './mode';

const MAX_WORDS = 1 << 15;
/** The probe wakes this often, to look for commands. */
const SLEEP = 8192;

/**
 * When a nested call repeats a key, recording stops until it returns: its subtree is already in the call graph.
 * The subtree then runs at full speed and is timed as a whole, which no sum of timings of tiny calls could match.
 */
export class Folding {
  active = false;
  /** Fingerprints of calls that have returned, each in the one place that its bits choose. */
  private seen = new Int32Array(32);
  private stored = 0;

  constructor(private readonly probe: ProbeParts) {}

  /** It may have forgotten a key, but never makes one up. */
  hasSeen(high: number, low: number): boolean {
    const place = this.placeOf(low);
    return this.seen[place] === high && this.seen[place + 1] === low;
  }

  remember(high: number, low: number): void {
    if (this.hasSeen(high, low)) return;
    if (++this.stored * 8 > this.seen.length && this.seen.length < MAX_WORDS) this.grow();
    this.put(high, low);
  }

  forget(): void {
    this.seen.fill(0);
  }

  /** Gives the flag for the call's Enter. */
  begin(call: Call): number {
    this.active = call.folded = true;
    this.probe.sleep(SLEEP);
    return Flag.Folded;
  }

  /** For a call beneath the folded one that has woken the probe. */
  skipCall(): false {
    this.report(1);
    this.probe.sleep(SLEEP);
    return false;
  }

  report(calls: number): void {
    this.probe.recorder.write(Event.Skipped | Flag.Folded, calls);
  }

  end(): void {
    this.probe.wake();
    this.active = false;
  }

  private placeOf(low: number): number {
    return (low & ((this.seen.length >> 1) - 1)) << 1;
  }

  private put(high: number, low: number): void {
    const place = this.placeOf(low);
    this.seen[place] = high;
    this.seen[place + 1] = low;
  }

  private grow(): void {
    const old = this.seen;
    this.seen = new Int32Array(old.length * 4);
    for (let place = 0; place < old.length; place += 2) if (old[place + 1] !== 0) this.put(old[place], old[place + 1]);
  }
}
