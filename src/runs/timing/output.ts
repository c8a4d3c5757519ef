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
  /** Without dates and times of day either. */
  timeless: string;
  /** As `timeless`, in any order of lines. */
  unordered: number;
  /** How many durations stand in lines that speak of time taken. */
  durations: number;
  /** The end of the text, for an error message. */
  tail: string;
}

/** The strictest first. */
const LEVELS = ['exact', 'withoutDurations', 'timeless', 'unordered'] as const;
const TAIL_LENGTH = 8000;
const MAX_LINE_LENGTH = 1 << 16;
/** A coarse "Done in 2s" repeats by chance. More durations than this that all repeat are the program's data. */
const MAX_COARSE_DURATIONS = 3;

const DURATION =
  /(?:,? estimated)? *\(?(?<![\w.])(?:\d{1,4}m ?)?\d[\d,.]{0,24} ?(?:[nµum]?s|secs?|(?:milli)?seconds?|min|minutes?)\b\)?/g;
const DATE =
  /\b(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun),? )?(?:\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{4}|(?:[A-Z][a-z]{2} \d\d?,?|\d\d? [A-Z][a-z]{2}) \d{4})/g;
const TIME = /\d\d?:\d\d(?::\d\d)?(?:[.,]\d+)?(?:\s?[AP]M)?|\b1\d{9}(?:\d{3})?(?:\.\d+)?\b|\(node:\d+\)/g;
/** A number that follows or precedes a word for time, as in `duration_ms: 12.5` or `900 ops/sec`. */
const LABELLED =
  /(?<=(?:took|elapsed|time|duration|latency|[\W_]ms|[a-z]Ms|\bpid)\w{0,12}\W{1,4})\d[\d,.]*|\d[\d,.]{0,24} ?\w{0,12}\/s(?:ec)?\b/gi;
const TIMING_LINE = /\b(?:in|took|time|duration|elapsed|passing|done)\b/i;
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
  private readonly timeless = createHash('sha256');
  private durations = 0;
  private unordered = 0;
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
    const { durations, unordered, tail } = this;
    const hashes = [this.exact, this.withoutDurations, this.timeless];
    const [exact, withoutDurations, timeless] = hashes.map((hash) => hash.digest('hex'));
    return { exact, withoutDurations, timeless, unordered, durations, tail };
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
    if (PASSED_TEST.test(plain)) return;
    if (TIMING_LINE.test(plain)) this.durations += plain.match(DURATION)?.length ?? 0;
    const line = plain.replace(/ {2,}/g, ' ').replace(DURATION, '');
    this.withoutDurations.update(`${line}\n`);
    const timeless = line.replace(DATE, '').replace(TIME, '').replace(LABELLED, '').trim();
    if (!timeless) return;
    this.timeless.update(`${timeless}\n`);
    this.unordered = (this.unordered + hashOf(timeless)) % 2 ** 48;
  }
}

/** Timings and dates are overlooked only as far as the plain runs show that they vary. */
export function agreementOf(plain: Output[], cached: Output[]): Agreement {
  const [first] = plain;
  const allShare = (outputs: Output[], field: keyof Output): boolean =>
    outputs.every((output) => output[field] === first[field]);
  const mayBeTimings = first.durations > 0 && first.durations <= MAX_COARSE_DURATIONS;
  const strictest = LEVELS.slice(mayBeTimings ? 1 : 0).find((level) => allShare(plain, level));
  return !strictest ? 'unstable' : allShare(cached, strictest) ? 'equal' : 'different';
}
