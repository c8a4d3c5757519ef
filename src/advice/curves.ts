import type { CurvePoint, FunctionReport } from '../protocol/report';
import type { Policy } from '../protocol/settings';
import { netSavedMs } from './costs';
import { Budget } from './replay/predictor';
import type { Sizing } from './recommend';
import type { Outcome } from './replay/snapshot';
import { Window, type Question } from './replay/input';
import type { Work } from './work';

export interface Curves {
  policies: NonNullable<FunctionReport['policies']>;
  notes: string[];
}

export interface Wanted {
  /** Sizes that get a full replay under every policy. */
  at: number[];
  /** The trial's size gets one under the trial's policy. */
  maxsize: number | null;
  policy: Policy;
  /** Otherwise it is one of many suggestions, whose policies are compared on fewer calls. */
  isChosen: boolean;
}

const CUT_OFF = 'At some sizes the recursion explodes. Their replay was cut off, and shows "more than".';
const NO_OPTIMUM = "Belady's optimum needs a fixed order of calls, so a recursion has it only where nothing is lost.";

/** 1, 2, 3, 4, 6, 8, 12 and so on, to a little past the point where a larger cache stops helping. */
function sizesFor({ maxsize, lossless }: Sizing, wanted: Wanted): number[] {
  const sizes = new Set([1, 2, 3, ...wanted.at, wanted.maxsize ?? 1, maxsize ?? 1, lossless ?? 1]);
  const end = Math.max(2 * (lossless ?? 0), 8, Math.min(wanted.maxsize ?? 0, 128));
  for (let size = 4; size <= end; size *= 2) sizes.add(size).add(size * 1.5 <= end ? size * 1.5 : size);
  // The foot of a cliff, so that the chart shows a step and not a slope.
  if (maxsize !== null && maxsize > 1) sizes.add(maxsize - 1);
  return [...sizes].sort((a, b) => a - b);
}

function toPoint(maxsize: number, outcome: Outcome, { costs, timing }: Sizing): CurvePoint {
  const { hits, misses, moreThan, doubts, currsize } = outcome;
  return {
    ...{ maxsize, hits, misses },
    ...(moreThan ? { moreThan } : timing.isMeasured && { savedMs: netSavedMs(outcome, costs) }),
    ...(doubts.length > 0 && { estimated: true }),
    bytes: Math.round(currsize * costs.entryBytes),
  };
}

export function* curvesOf(sizing: Sizing, wanted: Wanted): Work<Curves> {
  const { predictor, unbounded } = sizing;
  const sizes = sizesFor(sizing, wanted);
  const notes = new Set<string>();

  function* curve(policy: Question['policy']): Work<CurvePoint[]> {
    const points: CurvePoint[] = [];
    let explosions = 0;
    // From the largest down: below two sizes that explode, the rest are not worth a long replay.
    for (const size of sizes.toReversed()) {
      const asked = wanted.at.includes(size) || (size === wanted.maxsize && policy === wanted.policy);
      const budget = asked ? Budget.asked : policy === 'lru' && explosions < 2 ? Budget.usual : Budget.small;
      const window = asked || policy === 'lru' ? undefined : wanted.isChosen ? Window.brief : Window.glance;
      const outcome = yield* predictor.at(size, { policy, budget, window });
      if (outcome.moreThan) explosions++;
      if (outcome.moreThan) notes.add(CUT_OFF);
      for (const doubt of outcome.doubts) notes.add(doubt);
      points.unshift(toPoint(size, outcome, sizing));
    }
    return points;
  }

  const real = {
    lru: yield* curve('lru'),
    fifo: yield* curve('fifo'),
    lfu: yield* curve('lfu'),
    mru: yield* curve('mru'),
  };
  const best = sizes.map((_, index) =>
    Object.values(real)
      .map((points) => points[index])
      .reduce((least, point) => (!point.moreThan && (least.moreThan || point.misses < least.misses) ? point : least)),
  );
  if (predictor.recursive) notes.add(NO_OPTIMUM);
  const optimal =
    predictor.recursive || predictor.isOwned
      ? best.filter((point) => !point.moreThan && (point.misses <= unbounded.misses || point.maxsize === 0))
      : // An estimate must not put the optimum below a real policy.
        (yield* curve('optimal')).map((point, index) =>
          point.misses > best[index].misses ? { ...best[index], estimated: true } : point,
        );
  return { policies: { ...real, optimal }, notes: [...notes] };
}
