// Splits a line of output into the values that a clock or the system may have given, and the rest.
import { stripVTControlCharacters } from 'node:util';

export interface PrintedLine {
  /** Its text without those values, colours and padding. */
  shape: string;
  /** By their offset in the shape. */
  values: Map<number, string>;
  /** Its text with colours and padding, which often follow a timing. */
  layout: string;
}

export interface Duration {
  ms: number;
  /** What its last digit stands for. */
  stepMs: number;
  unit: string;
}

const DURATION =
  /(?:,? estimated)? *\(?(?<![\w.])(?:\d{1,4}m ?)?\d[\d,.]{0,24} ?(?:[nµum]?s|secs?|(?:milli)?seconds?|min|minutes?)\b\)?/;
const DATE =
  /\b(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun),? )?(?:\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{4}|(?:[A-Z][a-z]{2} \d\d?,?|\d\d? [A-Z][a-z]{2}) \d{4})/;
const TIME = /\d\d?:\d\d(?::\d\d)?(?:[.,]\d+)?(?:\s?[AP]M)?|\b1\d{9}(?:\d{3})?(?:\.\d+)?\b|\(node:\d+\)/;
/** A number that follows or precedes a word for time, as in `duration_ms: 12.5` or `900 ops/sec`. */
const LABELLED =
  /(?<=(?:took|elapsed|time|duration|latency|[\W_]ms|[a-z]Ms|\bpid)\w{0,12}\W{1,4})\d[\d,.]*|\d[\d,.]{0,24} ?\w{0,12}\/s(?:ec)?\b/;
const VALUE = new RegExp([DURATION, DATE, TIME, LABELLED].map(({ source }) => source).join('|'), 'gi');
const UNITS_MS: Record<string, number> = {
  ns: 1e-6,
  µs: 1e-3,
  us: 1e-3,
  ms: 1,
  mil: 1,
  s: 1000,
  sec: 1000,
  min: 60_000,
};

export function parseLine(text: string): PrintedLine {
  const values = new Map<number, string>();
  let removed = 0;
  const shape = stripVTControlCharacters(text)
    .replace(/\s+/g, ' ')
    .trim()
    .replace(VALUE, (value: string, offset: number) => {
      values.set(offset - removed, (values.get(offset - removed) ?? '') + value);
      removed += value.length;
      return '';
    });
  return { shape, values, layout: values.size > 0 ? text.replace(VALUE, '') : text };
}

/** `undefined` for any other value, such as a date. */
export function parseDuration(value: string): Duration | undefined {
  const [, minutes = 0, whole, fraction = '', unit = ''] =
    /^ ?\(?(?:(\d+)m ?)?(\d+)(?:[.,](\d+))? ?([nµum]?s\b|sec|mil|min)[a-z]*\)?$/.exec(value) ?? [];
  const unitMs = UNITS_MS[unit];
  if (unitMs === undefined) return undefined;
  const ms = Number(minutes) * UNITS_MS.min + Number(`${whole}.${fraction}`) * unitMs;
  return { ms, stepMs: unitMs / 10 ** fraction.length, unit };
}
