/** Optimize ends within 25 times the plain run plus 20 s. These leave room for starting and for stopping a run. */
const PLAIN_RUNS = 23;
const EXTRA_MS = 17_000;

/** The reason with which a run is stopped when its time is up. */
export class OutOfTime extends Error {}

/** Keeps the search within its time, and tells the user how far it is. */
export class Budget {
  private began: number;
  private limitMs = Infinity;
  /** The user has set the limit. */
  private isStrict = false;
  private leastLeftMs = 0;
  private done = 0;

  constructor(
    private readonly signal?: AbortSignal,
    private readonly onProgress?: (message: string, done: number, leftMs?: number) => void,
    private readonly now: () => number = () => performance.now(),
  ) {
    this.began = now();
  }

  get elapsedMs(): number {
    return this.now() - this.began;
  }

  get leftMs(): number {
    return Math.max(this.limitMs - this.elapsedMs, this.leastLeftMs);
  }

  get totalMs(): number {
    return this.limitMs;
  }

  /** Whatever `withAtLeast` still allows. */
  get isOver(): boolean {
    return this.elapsedMs >= this.limitMs;
  }

  setPlainRun(ms: number): void {
    if (!this.isStrict) this.limitMs = PLAIN_RUNS * ms + EXTRA_MS;
  }

  setLimit(ms: number): void {
    [this.limitMs, this.isStrict] = [ms, true];
  }

  /** Lets each step of `work` take `ms`, even past a limit that the user has not set. */
  async withAtLeast<T>(ms: number, work: () => Promise<T>): Promise<T> {
    this.leastLeftMs = this.isStrict ? 0 : ms;
    try {
      return await work();
    } finally {
      this.leastLeftMs = 0;
    }
  }

  /** `expectedMs` is how long the rest of the search is likely to take. */
  announce(message: string, expectedMs?: number): void {
    this.signal?.throwIfAborted();
    const leftMs = expectedMs === undefined ? undefined : Math.max(Math.min(expectedMs, this.leftMs), 0);
    if (leftMs !== undefined) this.done = Math.max(this.done, this.elapsedMs / (this.elapsedMs + leftMs + 1));
    this.onProgress?.(message, this.done, leftMs);
  }

  /** Runs `work` without counting its time. */
  async aside<T>(work: () => Promise<T>): Promise<T> {
    const began = this.now();
    try {
      return await work();
    } finally {
      this.began += this.now() - began;
    }
  }

  /** Runs `work` with a signal that aborts on a cancel, or with `OutOfTime` after `ms` or at the end of the budget. */
  async within<T>(ms: number, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const limit = Math.min(ms, this.leftMs);
    this.signal?.throwIfAborted();
    if (limit <= 0) throw new OutOfTime();
    const stopper = new AbortController();
    const cancel = (): void => stopper.abort(this.signal!.reason);
    const timer = limit < 2 ** 31 ? setTimeout(() => stopper.abort(new OutOfTime()), limit) : undefined;
    this.signal?.addEventListener('abort', cancel);
    try {
      return await work(stopper.signal);
    } finally {
      clearTimeout(timer);
      this.signal?.removeEventListener('abort', cancel);
    }
  }
}
