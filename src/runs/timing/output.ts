// Whether runs printed the same, though a test runner's timings and dates never repeat.
import { createHash } from 'node:crypto';
import { StringDecoder } from 'node:string_decoder';
import { stripVTControlCharacters } from 'node:util';
import type { Comparison } from '../../protocol/comparison';

export type Agreement = Comparison['stdout'];

/** Digests, so that output of any length takes no memory. */
export interface Output {
  exact: string;
  withoutDurations: string;
  durations: number;
  /** Without anything that tells the time, and in any order of lines. */
  timeless: number;
  /** The end of the text, for an error message. */
  tail: string;
}

const TAIL_LENGTH = 600;
const MAX_LINE_LENGTH = 1 << 16;
/** A coarse "Done in 2s" repeats by chance. More durations than this that all repeat are the program's data. */
const MAX_COARSE_DURATIONS = 3;

const DURATION =
  /(?:,? estimated)? *\(?(?<![\w.])(?:\d{1,4}m ?)?\d[\d,.]{0,24} ?(?:[nµum]?s|secs?|(?:milli)?seconds?|min|minutes?)\b\)?/g;
const DATE = /\b(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun),? )?(?:\d{4}-\d\d-\d\d|\d\d?\/\d\d?\/\d{4})/g;
const TIME = /\d\d?:\d\d(?::\d\d)?(?:[.,]\d+)?(?:\s?[AP]M)?|\b1\d{9}(?:\d{3})?(?:\.\d+)?\b|\(node:\d+\)/g;
/** A number that follows or precedes a word for time, as in `duration_ms: 12.5` or `900 ops/sec`. */
const LABELLED =
  /(?<=(?:took|elapsed|time|duration|latency|[\W_]ms|[a-z]Ms|\bpid)\w{0,12}\W{1,4})\d[\d,.]*|\d[\d,.]{0,24} ?\w{0,12}\/s(?:ec)?\b/gi;
/** Vitest names a test that passed only if it was slow. The totals and the exit code still count. */
const PASSED_TEST = /^\s*[✓✔√] /;

/** FNV-1a, twice over, in 48 bits: a sum of these does not depend on their order. */
function hashOf(line: string): number {
  let [low, high] = [0x811c9dc5, 0x9e3779b9];
  for (let at = 0; at < line.length; at++) {
    low = Math.imul(low ^ line.charCodeAt(at), 0x01000193);
    high = Math.imul(high ^ low, 0x85ebca6b) ^ (high >>> 13);
  }
  return (high >>> 16) * 2 ** 32 + (low >>> 0);
}

export class OutputDigest {
  private readonly exact = createHash('sha256');
  private readonly withoutDurations = createHash('sha256');
  private readonly decoder = new StringDecoder();
  private durations = 0;
  private timeless = 0;
  private tail = '';
  private partialLine = '';

  add(chunk: Buffer): void {
    this.exact.update(chunk);
    const text = this.decoder.write(chunk);
    this.tail = (this.tail + text).slice(-TAIL_LENGTH);
    const lines = (this.partialLine + text).split('\n');
    this.partialLine = lines.pop()!;
    for (const line of lines) this.addLine(this.addLongStart(line));
    this.partialLine = this.addLongStart(this.partialLine);
  }

  finish(): Output {
    this.addLine(this.partialLine);
    const { durations, timeless, tail } = this;
    const [exact, withoutDurations] = [this.exact, this.withoutDurations].map((hash) => hash.digest('hex'));
    return { exact, withoutDurations, durations, timeless, tail };
  }

  /** Gives the rest. A long line is cut at the same places however it arrives. */
  private addLongStart(line: string): string {
    for (; line.length > MAX_LINE_LENGTH; line = line.slice(MAX_LINE_LENGTH)) {
      this.addLine(line.slice(0, MAX_LINE_LENGTH));
    }
    return line;
  }

  private addLine(coloured: string): void {
    const plain = coloured.includes('\x1b') ? stripVTControlCharacters(coloured) : coloured;
    const line = plain.replace(/ {2,}/g, ' ').replace(DURATION, () => (this.durations++, ''));
    this.withoutDurations.update(`${line}\n`);
    if (PASSED_TEST.test(line)) return;
    const timeless = line.replace(DATE, '').replace(TIME, '').replace(LABELLED, '').trim();
    if (timeless) this.timeless = (this.timeless + hashOf(timeless)) % 2 ** 48;
  }
}

/** Timings and dates are overlooked only as far as the plain runs show that they vary. */
export function agreementOf(plain: Output[], cached: Output[]): Agreement {
  const [first] = plain;
  const allShare = (outputs: Output[], field: keyof Output): boolean =>
    outputs.every((output) => output[field] === first[field]);
  if (!allShare(plain, 'exact')) {
    return !allShare(plain, 'timeless') ? 'unstable' : allShare(cached, 'timeless') ? 'equal' : 'different';
  }
  const mayBeTimings = first.durations > 0 && first.durations <= MAX_COARSE_DURATIONS;
  return allShare(cached, mayBeTimings ? 'withoutDurations' : 'exact') ? 'equal' : 'different';
}
