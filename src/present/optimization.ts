// What Optimize found, in words, for the panel and the terminal.
import { offeredIn, type Optimization, type RefusedCache } from '../protocol/optimization';
import type { Report } from '../protocol/report';
import { describeMeasurement, formatGain, type ComparisonSummary } from './comparison';
import { formatDuration, plural } from './format';

export function optimizeNotice(limitMs?: number): string {
  const limit = limitMs === undefined ? '25 times its usual time plus 20 s' : formatDuration(limitMs);
  return `Optimize runs the command many times, with all of its side effects, for up to ${limit}.`;
}

export const OPTIMIZE_NOTICE = optimizeNotice();

export const REFUSAL_LABELS: Record<RefusedCache['why'], string> = {
  unsafe: 'unsafe',
  unverified: 'not verified',
  'not-accepted': 'not accepted',
  'cannot-apply': 'cannot be applied',
  'changed-output': 'changed the output',
  'failed-tests': 'failed the tests',
  'source-changed': 'source changed',
  'no-gain': 'no gain',
  'not-needed': 'not needed',
  'not-timed': 'not timed',
};

const STOPS = {
  cancelled: 'It was cancelled, so these are the results so far.',
  'out-of-time':
    'The time for the search ran out, so there may be more to gain. On the command line, --time gives it longer and --only narrows it.',
};

/** Each gain is on top of those before it. */
function describeOffer(optimization: Optimization): string[] {
  const offered = offeredIn(optimization);
  const speedup = offered.reduce((product, cache) => product * cache.speedup.median, 1);
  const subject = plural(offered.length, 'verified cache');
  const again = optimization.kept.length > 0 ? ' again' : '';
  const inProcessorTime = offered.some((cache) => cache.inProcessorTime);
  const gain = `${inProcessorTime ? 'take' : 'make it'} ${formatGain(speedup, inProcessorTime)}${again}`;
  return offered.length > 0 ? [`${subject} would ${gain}, on conditions`] : [];
}

/** Why the search cannot tell that nothing repeats, if it cannot. */
function blindSpotOf({ profiled, exit = 0, optimization, time }: Report): string | undefined {
  const unprobed = time?.functions.filter(({ why }) => why === 'not-measured') ?? [];
  if (optimization!.skipsWork) return 'the first run did work that later runs skip';
  if (optimization!.stopped) return 'the search ended before it was through';
  if (profiled === 0) return 'no function of this folder was seen to run';
  if (exit !== 0) return 'the command failed while it was profiled';
  const isMostlyUnprobed = unprobed.reduce((sum, { ownShare }) => sum + ownShare, 0) > 0.5;
  return isMostlyUnprobed ? 'most of the time is in functions that had no probe' : undefined;
}

/** Only `nothing-repeats` says that there is nothing to gain. */
export function outcomeOf(report: Report): NonNullable<Optimization['outcome']> {
  const { kept, refused } = report.optimization!;
  if (kept.length > 0) return 'kept';
  if (refused.some(({ why }) => why !== 'not-timed') || report.time?.repeats.length) return 'turned-down';
  if (report.passedOver?.some(({ why }) => why === 'unsuitable')) return 'turned-down';
  return blindSpotOf(report) ? 'not-measured' : 'nothing-repeats';
}

function describeTurnedDown({ optimization, passedOver = [], time }: Report): string {
  const { refused } = optimization!;
  const [offer] = describeOffer(optimization!);
  if (offer) return offer;
  if (refused.some(({ why }) => why === 'source-changed')) return 'The source changed during the search';
  if (time?.repeats.length) return `No edit: the repeated work is in ${time.repeats[0].package}`;
  const count = refused.length + passedOver.filter(({ why }) => why === 'unsuitable').length;
  return `No edit: ${plural(count, 'cache was', 'caches were')} found, and turned down`;
}

function describeNoGain(report: Report): string {
  if (outcomeOf(report) === 'turned-down') return describeTurnedDown(report);
  const blindSpot = blindSpotOf(report);
  if (blindSpot) return `Could not be measured: ${blindSpot}`;
  return `Nothing to gain: no costly work repeats in the ${plural(report.profiled, 'function')} that ran`;
}

export function describeOptimization(report: Report): ComparisonSummary {
  const { optimization, comparison } = report;
  const { kept, runs, stopped, test } = optimization!;
  const closing = [...(stopped ? [STOPS[stopped]] : []), `The command ran ${plural(runs, 'time')}.`];
  if (!comparison) return { good: false, headline: describeNoGain(report), details: closing };
  const { clear, speedup, processorSpeedup } = comparison;
  const measured = formatGain((processorSpeedup ?? speedup).median, processorSpeedup !== undefined);
  const gain = clear === false && !processorSpeedup ? 'No gain proved yet' : measured;
  return {
    good: true,
    headline: `${gain} with ${plural(kept.length, 'cache')}`,
    details: [
      ...(clear === false ? ['The clock shows no clear difference in speed.'] : []),
      ...describeMeasurement(comparison),
      ...(test ? [`The tests pass with the edit: ${test}`] : []),
      ...describeOffer(optimization!).map((offer) => `${offer}.`),
      ...closing,
    ],
  };
}
