// The figures by which the panel and the terminal set two runs of a function side by side.
import { hitRate, recommendedSize } from './figures';
import { formatCount, formatDuration, formatMaxsize, formatPercent } from './format';
import { safetyWord } from './safety';
import type { FunctionReport } from '../protocol/report';

type Reading = (report: FunctionReport) => string | undefined;

const ABSENT = '–';

function count(field: 'calls' | 'hits' | 'misses'): Reading {
  return (report) => (report[field] === undefined ? undefined : formatCount(report[field]));
}

const READINGS: [string, Reading][] = [
  ['Counts', ({ predicted, calls }) => (calls ? (predicted ? 'predicted' : 'measured') : undefined)],
  ['Calls', count('calls')],
  ['Hits', count('hits')],
  ['Misses', count('misses')],
  ['Hit rate', (report) => (report.hits === undefined ? undefined : formatPercent(hitRate(report)))],
  ['maxsize', ({ maxsize }) => (maxsize === undefined ? undefined : formatMaxsize(maxsize))],
  ['Key', ({ key }) => key],
  ['Policy', ({ policy }) => policy],
  ['Recommended', ({ recommendation }) => recommendation && recommendedSize(recommendation)],
  ['Worthwhile', ({ recommendation }) => recommendation && (recommendation.worthwhile ? 'yes' : 'no')],
  [
    'Time saved',
    ({ recommendation: advice }) => (advice?.savedMs === undefined ? undefined : `~${formatDuration(advice.savedMs)}`),
  ],
  ['Safety', ({ safety }) => safety && safetyWord(safety)],
];

/** A row for each figure that either run has. */
export function differenceRows(
  before?: FunctionReport,
  after?: FunctionReport,
): [label: string, before: string, after: string][] {
  return READINGS.flatMap(([label, read]): [string, string, string][] => {
    const [first, second] = [before, after].map((report) => (report && read(report)) ?? ABSENT);
    return first === ABSENT && second === ABSENT ? [] : [[label, first, second]];
  });
}
