// A comparison in words, for the panel and the terminal.
import { formatBytes, formatDuration, plural } from './format';
import type { Report } from '../protocol/report';
import type { Behaviour, Comparison, Spread } from '../protocol/comparison';

export interface ComparisonSummary {
  /** Faster in every round, and no sign that the program behaves differently. */
  good: boolean;
  headline: string;
  details: string[];
}

/** With fewer, a cache that changes nothing too often wins every round by chance. */
export const TELLING_ROUNDS = 5;
const ASPECTS = [
  ['stdout', 'stdout'],
  ['stderr', 'stderr'],
  ['exitCode', 'the exit code'],
] as const;

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function formatRatio(ratio: number): string {
  return `${ratio.toFixed(ratio < 10 ? 2 : 1)}×`;
}

/** A gain in processor time alone is never called "as fast". */
export function formatGain(ratio: number, inProcessorTime = false): string {
  return inProcessorTime
    ? `${Math.round(100 * (1 - 1 / ratio))}% less processor time`
    : `${formatRatio(ratio)} as fast`;
}

function filesThatAre({ files }: Behaviour, agreement: Comparison['stdout']): string[] {
  if (!files) return [];
  if (agreement === 'equal') return files.equal > 0 ? [`${plural(files.equal, 'file')} that the command writes`] : [];
  const [first, ...others] = files[agreement];
  return others.length > 1 ? [first, plural(others.length, 'other file')] : files[agreement];
}

function aspects(behaviour: Behaviour, agreement: Comparison['stdout']): string {
  const names = ASPECTS.filter(([field]) => behaviour[field] === agreement).map(([, name]) => name);
  return new Intl.ListFormat('en-GB').format([...names, ...filesThatAre(behaviour, agreement)]);
}

/** What the caches changed, or an empty text. */
export function describeDifference(behaviour: Behaviour): string {
  return aspects(behaviour, 'different');
}

function isGain({ clear, speedup }: Comparison): boolean {
  return clear ?? speedup.low > 1;
}

function describeSpeed(comparison: Comparison): string {
  const { speedup, processorSpeedup } = comparison;
  if (isGain(comparison)) return `${formatGain(speedup.median)} with the cache`;
  if (processorSpeedup)
    return `${formatGain(processorSpeedup.median, true)} with the cache, and no clear difference by the clock`;
  if (speedup.high < 1) return `Slower with the cache: it takes ${formatRatio(1 / speedup.median)} the time`;
  return 'No clear difference in speed';
}

function describePrediction({ predictedSavedMs, predictedSpeedup }: Comparison): string {
  if (predictedSavedMs === undefined) return 'Predicted: nothing, since the observed run has no time for this size.';
  const effect = `${formatDuration(Math.abs(predictedSavedMs))} ${predictedSavedMs < 0 ? 'lost' : 'saved'}`;
  if (predictedSpeedup === undefined) return `Predicted: about ${effect}, which is more than a whole run.`;
  return `Predicted: about ${formatRatio(predictedSpeedup)}, with ${effect}.`;
}

function describeBothWays(
  label: string,
  sides: Comparison['processorMs'],
  format: (value: number) => string,
): string[] {
  const spread = ({ median, low, high }: Spread): string => `${format(median)} (${format(low)} to ${format(high)})`;
  return sides ? [`${label}: ${spread(sides.baseline)} before, ${spread(sides.cached)} after.`] : [];
}

export function spreadOf(values: number[]): Spread {
  return { median: median(values), low: Math.min(...values), high: Math.max(...values) };
}

/** The speed-up first, then the times, the memory and the behaviour. */
export function describeMeasurement(comparison: Comparison): string[] {
  const { speedup, baselineMs, cachedMs } = comparison;
  const [equal, different, unstable] = (['equal', 'different', 'unstable'] as const).map((a) => aspects(comparison, a));
  const range = `${formatRatio(speedup.low)} to ${formatRatio(speedup.high)} over ${plural(baselineMs.length, 'round')}`;
  return [
    `Measured: ${formatRatio(speedup.median)} (${range}).`,
    ...describeBothWays('Wall time', { baseline: spreadOf(baselineMs), cached: spreadOf(cachedMs) }, formatDuration),
    ...describeBothWays('Processor time', comparison.processorMs, formatDuration),
    ...describeBothWays('Peak memory', comparison.peakBytes, formatBytes),
    different && `Different with the cache: ${different}.`,
    unstable && `Cannot be checked, being different between runs even without the cache: ${unstable}.`,
    equal && `Equal in every run: ${equal}.`,
    comparison.files?.isPartial ? 'The workspace is too large to compare the files in its deepest folders.' : '',
  ].filter(Boolean);
}

export function describeComparison({ comparison, functions, exit }: Report): ComparisonSummary {
  if (!comparison) {
    const details = functions.flatMap(({ problem }) => problem?.message ?? []);
    return { good: false, headline: 'Nothing to compare: no chosen function was called', details };
  }
  const different = describeDifference(comparison);
  const [measured, ...figures] = describeMeasurement(comparison);
  const isShort = comparison.baselineMs.length < TELLING_ROUNDS;
  return {
    good: isGain(comparison) && !different && !exit,
    headline: different ? `The cache changed ${different}` : describeSpeed(comparison),
    details: [
      ...(exit ? [`The command ends with exit code ${exit} without the cache too, so it may skip work.`] : []),
      measured,
      describePrediction(comparison),
      ...figures,
      ...(isShort ? [`Fewer than ${TELLING_ROUNDS} rounds say little about a small difference.`] : []),
    ],
  };
}
