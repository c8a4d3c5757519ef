// What a run printed, or wrote to a file, in a form that takes little memory however long it is.
import { createHash } from 'node:crypto';

export interface Output {
  digest: string;
  /** Of a long output, the digest of its start, and then its last lines. */
  text: string;
}

/** Every run's output is kept until the search ends. */
const MAX_KEPT_BYTES = 2 << 20;
/** Enough for the summary in which a tool gives its timings. */
const LAST_LINES = 200;

function startOfLastLines(bytes: Buffer): number {
  let start = bytes.length;
  for (let line = 0; line < LAST_LINES && start > 0; line++) {
    const lineBreak = bytes.lastIndexOf('\n', start - 1);
    if (lineBreak < 0) break;
    start = lineBreak;
  }
  return start;
}

export class OutputDigest {
  private readonly start = createHash('sha256');
  private isLong = false;
  private readonly chunks: Buffer[] = [];
  private keptBytes = 0;

  add(chunk: Buffer): void {
    this.chunks.push(chunk);
    this.keptBytes += chunk.length;
    while (this.keptBytes > MAX_KEPT_BYTES) {
      const dropped = this.chunks[0].subarray(0, this.keptBytes - MAX_KEPT_BYTES);
      this.start.update(dropped);
      this.isLong = true;
      this.keptBytes -= dropped.length;
      this.chunks[0] = this.chunks[0].subarray(dropped.length);
      if (this.chunks[0].length === 0) this.chunks.shift();
    }
  }

  finish(): Output {
    const kept = Buffer.concat(this.chunks);
    const cut = this.isLong ? startOfLastLines(kept) : 0;
    this.start.update(kept.subarray(0, cut));
    const heading = this.isLong ? this.start.copy().digest('hex') : '';
    const rest = kept.subarray(cut);
    return { digest: this.start.update(rest).digest('hex'), text: heading + rest.toString() };
  }
}
