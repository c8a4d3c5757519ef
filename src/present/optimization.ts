// What Optimize found, in words, for the panel and the terminal.
import type { Optimization, RefusedCache } from '../protocol/optimization';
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
  'no-gain': 'no gain',
  'not-needed': 'not needed',
  'not-timed': 'not timed',
};

const STOPS = {
  cancelled: 'It was cancelled, so these are the results so far.',
  'out-of-time': 'The time for the search ran out, so there may be more to gain.',
};

function describeNoGain({ refused, stopped }: Optimization, profiled: number): string {
  if (stopped) return 'No gain was proved before the search ended';
  if (profiled === 0) return 'Nothing to gain: no function of this folder ran';
  if (refused.length === 0) return `Nothing to gain: none of ${plural(profiled, 'function')} repeats costly work`;
  const verified = refused.filter(({ why }) => why === 'not-accepted').length;
  if (verified > 0) return `Nothing to gain from safe caches; --accept verified would time ${verified} more`;
  return `Nothing to gain: ${plural(refused.length, 'candidate was', 'candidates were')} turned down`;
}

export function describeOptimization({ optimization, comparison, profiled }: Report): ComparisonSummary {
  const { kept, runs, stopped } = optimization!;
  const closing = [...(stopped ? [STOPS[stopped]] : []), `The command ran ${plural(runs, 'time')}.`];
  if (!comparison) return { good: false, headline: describeNoGain(optimization!, profiled), details: closing };
  return {
    good: true,
    headline: `${formatRatio(comparison.speedup.median)} as fast with ${plural(kept.length, 'cache')}`,
    details: [...describeMeasurement(comparison), ...closing],
  };
}
