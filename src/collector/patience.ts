// How long the last report waits for the safety check. In a huge file one verdict takes seconds.

const LONGEST_WAIT_MS = 20_000;
const REVIEW_MS = 50;
/** The wait grows with the saving at stake. It is processor time, so that a busy machine gets the same verdicts. */
const LEAST_PROCESSOR_MS = 2000;
const PROCESSOR_MS_PER_PERCENT = 300;

function processorMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

export class Patience {
  private readonly timers: NodeJS.Timeout[];
  private readonly beganAtMs: number;
  private awaitedShare = 1;

  constructor(
    private readonly stopWaiting: () => void,
    private readonly readProcessorMs = processorMs,
  ) {
    this.beganAtMs = readProcessorMs();
    this.timers = [setTimeout(() => this.end(), LONGEST_WAIT_MS), setInterval(() => this.review(), REVIEW_MS)];
  }

  /** Tells the largest share of the run that a suggestion without its verdict might save. */
  noteAwaited(share: number): void {
    this.awaitedShare = share;
    this.review();
  }

  end(): void {
    this.timers.forEach(clearTimeout);
    this.stopWaiting();
  }

  private review(): void {
    const allowedMs = LEAST_PROCESSOR_MS + 100 * this.awaitedShare * PROCESSOR_MS_PER_PERCENT;
    if (this.readProcessorMs() - this.beganAtMs > allowedMs) this.end();
  }
}
