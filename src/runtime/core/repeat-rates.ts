const MAX_RESULTS = 512;

/** For `suggest`: how often a function's recorded calls seem to repeat. It steers the budget, and is never reported. */
export class RepeatRates {
  /** Under the better kind of key. */
  ofKeys = 0;
  /** No key paths could hit more often. */
  ofResults = 0;
  private calls = 0;
  private repeats = 0;
  private compared = 0;
  private contentRepeats = 0;
  private results = 0;
  private resultRepeats = 0;
  private hashes?: Set<number>;

  /** Whether key paths promise much more than whole keys. */
  get favourPaths(): boolean {
    return this.ofResults > 2 * this.ofKeys;
  }

  /** Whether structural keys hit much more often than identity. */
  get favourStructure(): boolean {
    return this.ofKeys * this.calls > 2 * this.repeats;
  }

  noteKey(repeats: boolean, isCompared: boolean, contentRepeats: boolean): void {
    this.calls++;
    if (repeats) this.repeats++;
    if (isCompared) this.compared++;
    if (contentRepeats) this.contentRepeats++;
    this.ofKeys = Math.max(this.repeats / this.calls, this.contentRepeats / (this.compared + 1));
  }

  noteResult(result: unknown, hash: number): void {
    const hashes = (this.hashes ??= new Set());
    // These are equal by chance.
    const isPlain = result === undefined || result === null || typeof result === 'boolean';
    if (hashes.has(hash) && !isPlain) this.resultRepeats++;
    else if (hashes.size < MAX_RESULTS) hashes.add(hash);
    this.ofResults = this.resultRepeats / (++this.results + 1);
  }
}
