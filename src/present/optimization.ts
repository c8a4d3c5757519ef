// What Optimize found, in words, for the panel and the terminal.
import { offeredIn, type Optimization, type RefusedCache } from '../protocol/optimization';
import type { Report } from '../protocol/report';
import { describeMeasurement, formatRatio, type ComparisonSummary } from './comparison';
import { plural } from './format';

export const OPTIMIZE_NOTICE =
  'Optimize runs the command many times, with all of its side effects, for up to 25 times its usual time plus 20 s.';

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
  'out-of-time': 'The time for the search ran out, so there may be more to gain.',
};

/** Each gain is on top of those before it. */
function describeOffer(optimization: Optimization): string[] {
  const offered = offeredIn(optimization);
  const speedup = offered.reduce((product, cache) => product * cache.speedup.median, 1);
  const subject = plural(offered.length, 'verified cache');
  const again = optimization.kept.length > 0 ? ' again' : '';
  return offered.length > 0 ? [`${subject} would make it ${formatRatio(speedup)} as fast${again}, on conditions`] : [];
}

function describeNoGain(optimization: Optimization, profiled: number): string {
  const { refused, stopped } = optimization;
  const [offer] = describeOffer(optimization);
  if (offer) return offer;
  if (stopped) return 'No gain was proved before the search ended';
  if (profiled === 0) return 'Nothing to gain: no function of this folder ran';
  if (refused.length === 0) return `Nothing to gain: none of ${plural(profiled, 'function')} repeats costly work`;
  if (refused.some(({ why }) => why === 'source-changed')) return 'The source changed during the search';
  return `Nothing to gain: ${plural(refused.length, 'candidate was', 'candidates were')} turned down`;
}

export function describeOptimization({ optimization, comparison, profiled }: Report): ComparisonSummary {
  const { kept, runs, stopped, test } = optimization!;
  const closing = [...(stopped ? [STOPS[stopped]] : []), `The command ran ${plural(runs, 'time')}.`];
  if (!comparison) return { good: false, headline: describeNoGain(optimization!, profiled), details: closing };
  return {
    good: true,
    headline: `${formatRatio(comparison.speedup.median)} as fast with ${plural(kept.length, 'cache')}`,
    details: [
      ...describeMeasurement(comparison),
      ...(test ? [`The tests pass with the edit: ${test}`] : []),
      ...describeOffer(optimization!).map((offer) => `${offer}.`),
      ...closing,
    ],
  };
}
