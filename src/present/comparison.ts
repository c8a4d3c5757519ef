// A comparison in words, for the panel and the terminal.
import { formatDuration, plural } from './format';
import type { Report } from '../protocol/report';
import type { Comparison } from '../protocol/comparison';

export interface ComparisonSummary {
  /** Faster in every round, and no sign that the program behaves differently. */
  good: boolean;
  headline: string;
  details: string[];
}

/** With fewer, a cache that changes nothing too often wins every round by chance. */
const TELLING_ROUNDS = 5;
const ASPECTS = [
  ['stdout', 'stdout'],
  ['stderr', 'stderr'],
  ['exitCode', 'the exit code'],
] as const;

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

function times(ratio: number): string {
  return `${ratio.toFixed(ratio < 10 ? 2 : 1)}×`;
}

function aspects(comparison: Comparison, agreement: Comparison['stdout']): string {
  const names = ASPECTS.filter(([field]) => comparison[field] === agreement).map(([, name]) => name);
  return new Intl.ListFormat('en-GB').format(names);
}

function describeSpeed({ speedup }: Comparison): string {
  if (speedup.low > 1) return `${times(speedup.median)} as fast with the cache`;
  if (speedup.high < 1) return `Slower with the cache: it takes ${times(1 / speedup.median)} the time`;
  return 'No clear difference in speed';
}

function describePrediction({ predictedSavedMs, predictedSpeedup }: Comparison, functions: number): string {
  if (predictedSavedMs === undefined) return 'Predicted: nothing, since the observed run has no time for this size.';
  const effect = `${formatDuration(Math.abs(predictedSavedMs))} ${predictedSavedMs < 0 ? 'lost' : 'saved'}`;
  const overlap = functions > 1 ? ' Where one of the functions calls another, this counts their savings twice.' : '';
  if (predictedSpeedup === undefined) return `Predicted: about ${effect}, which is more than a whole run.${overlap}`;
  return `Predicted: about ${times(predictedSpeedup)}, with ${effect}.${overlap}`;
}

export function describeComparison({ comparison, functions }: Report): ComparisonSummary {
  if (!comparison) {
    const details = functions.flatMap(({ problem }) => problem?.message ?? []);
    return { good: false, headline: 'Nothing to compare: no chosen function was called', details };
  }
  const { speedup, baselineMs, cachedMs } = comparison;
  const [equal, different, unstable] = (['equal', 'different', 'unstable'] as const).map((a) => aspects(comparison, a));
  const [without, within] = [baselineMs, cachedMs].map((ms) => formatDuration(median(ms)));
  const range = `${times(speedup.low)} to ${times(speedup.high)} over ${plural(baselineMs.length, 'round')}`;
  const details = [
    `Measured: ${times(speedup.median)} (${range}), from ${without} without the cache to ${within} with it.`,
    describePrediction(comparison, functions.filter((fn) => fn.calls).length),
    different && `Different with the cache: ${different}.`,
    unstable && `Cannot be checked, being different between runs even without the cache: ${unstable}.`,
    equal && `Equal in every run: ${equal}.`,
    baselineMs.length < TELLING_ROUNDS && `Fewer than ${TELLING_ROUNDS} rounds say little about a small difference.`,
  ];
  return {
    good: speedup.low > 1 && !different,
    headline: different ? `The cache changed ${different}` : describeSpeed(comparison),
    details: details.filter((detail): detail is string => Boolean(detail)),
  };
}
