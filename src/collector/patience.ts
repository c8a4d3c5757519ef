// How long the last report waits for the safety check. In a huge file one verdict takes seconds.
import { statSync } from 'node:fs';

const LONGEST_WAIT_MS = 20_000;
const REVIEW_MS = 50;
/** The wait grows with the saving at stake. It is processor time, so that a busy machine gets the same verdicts. */
const LEAST_PROCESSOR_MS = 2000;
const PROCESSOR_MS_PER_PERCENT = 300;
/** In a file this long, a verdict takes more time than a small saving is given. */
const HUGE_FILE_BYTES = 300_000;
const LEAST_SHARE_IN_HUGE_FILE = 0.05;
/** Where this many functions have run, any check has much to search. */
const LARGE_PROGRAM_FUNCTIONS = 100;
/** The least in such a program. Also for a hint at key paths: few come to anything, and only the source can tell. */
const LEAST_COSTLY_SHARE = 0.03;

function isHuge(file: string): boolean {
  try {
    return statSync(file).size > HUGE_FILE_BYTES;
  } catch {
    // The check says why it cannot read the file.
    return false;
  }
}

/** Whether a saving of this share of the run is worth the time that reading the function's source takes. */
export function isWorthReading(file: string, share: number, isHint: boolean, functions: number): boolean {
  if ((isHint || functions > LARGE_PROGRAM_FUNCTIONS) && share < LEAST_COSTLY_SHARE) return false;
  return !isHuge(file) || (!isHint && share >= LEAST_SHARE_IN_HUGE_FILE);
}

export function allowedProcessorMs(share: number): number {
  return LEAST_PROCESSOR_MS + 100 * share * PROCESSOR_MS_PER_PERCENT;
}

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
    if (this.readProcessorMs() - this.beganAtMs > allowedProcessorMs(this.awaitedShare)) this.end();
  }
}
