import type { ProbeMode, ProbeParts } from './mode';

/** A probe looks for commands about this often, so that choosing its function takes effect at once. */
const WAKE_EVERY_NS = 200_000;
const MAX_SLEEP = 4096;

/** For a function that has a probe and is not chosen. It sleeps only while its calls come fast. */
export class IdleMode implements ProbeMode {
  private calls = 0;
  private wokeAt = 0;

  constructor(private readonly probe: ProbeParts) {}

  enter(): false {
    const now = this.probe.thread.host.now();
    this.calls = now - this.wokeAt < WAKE_EVERY_NS ? Math.min(2 * this.calls + 1, MAX_SLEEP) : this.calls >> 2;
    this.wokeAt = now;
    this.probe.sleep(this.calls);
    return false;
  }
}
