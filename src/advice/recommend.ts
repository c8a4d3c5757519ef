import { formatCount, formatDuration, formatPercent, plural } from '../present/format';
import { clearlyPays, netSavedMs, overheadNs, type Costs, type KeyAndResult } from './costs';
import { Budget, type CachePredictor } from './replay/predictor';
import type { Outcome, Timing } from './replay/snapshot';
import type { Work } from './work';

/** The best that one kind of cache can do. */
export interface Sizing {
  cache: KeyAndResult;
  timing: Timing;
  predictor: CachePredictor;
  costs: Costs;
  unbounded: Outcome;
  /** Both are `null` when no call repeats. */
  maxsize: number | null;
  lossless: number | null;
  /** At `maxsize`. */
  outcome: Outcome;
  /** No more than a guess unless the timing is measured. */
  savedMs: number;
  worthwhile: boolean;
  doubts: string[];
}

/** Cold code has been seen to run this many times as long as warm code. */
const MAX_COLD_FACTOR = 50;
const CHEAPEST_CALL_NS = 2;
/** A size sits just above a cliff if a fifth less would lose this share of the hits. */
const CLIFF_SHARE = 0.3;
const UNPROVEN = 'Not every smaller size was replayed, and in a recursion one of them might do as well.';

export function* sizeFor(
  cache: KeyAndResult,
  predictor: CachePredictor,
  costs: Costs,
  tolerance: number,
): Work<Sizing> {
  const unbounded = yield* predictor.at(Infinity, { budget: Budget.asked });
  const timing = yield* predictor.timing();
  const lowestShare = Math.max(1 / MAX_COLD_FACTOR, (CHEAPEST_CALL_NS * timing.uncachedCalls) / timing.uncachedNs);
  const sureShare = timing.isMeasured ? 1 : Math.min(lowestShare, 1);
  const result = (outcome: Outcome, maxsize: number | null, lossless: number | null, doubts: string[]): Sizing => ({
    ...{ cache, timing, predictor, costs, unbounded, maxsize, lossless, outcome },
    savedMs: netSavedMs(outcome, costs),
    worthwhile: clearlyPays({ ...outcome, savedNs: outcome.savedNs * sureShare }, costs),
    doubts: [...unbounded.doubts, ...doubts],
  });
  if (unbounded.hits === 0) return result(unbounded, null, null, []);
  const lossless = yield* predictor.smallest(unbounded.misses);
  // The small addition keeps 0.05 × 60 from falling short of 3.
  const spare = Math.floor(tolerance * unbounded.hits + 1e-9);
  const enough = spare === 0 ? lossless : yield* predictor.smallest(unbounded.misses + spare);
  const maxsize = Math.min(enough.size, lossless.size);
  const outcome = yield* predictor.at(maxsize, { budget: Budget.asked });
  return result(outcome, maxsize, lossless.size, lossless.certain && enough.certain ? [] : [UNPROVEN]);
}

/** A larger size, if a slightly larger workload would lose many hits at the recommended one. */
export function* headroomFor({ predictor, maxsize, outcome, unbounded }: Sizing): Work<number | undefined> {
  if (maxsize === null || maxsize < 2) return undefined;
  const below = yield* predictor.at(Math.floor(0.8 * maxsize));
  const isCliff = below.moreThan || below.misses - outcome.misses > CLIFF_SHARE * unbounded.hits;
  return isCliff ? 2 ** Math.ceil(Math.log2(1.25 * maxsize + 1)) : undefined;
}

function describeChange(
  { key, keyBy, per, result }: KeyAndResult,
  current: KeyAndResult = { key: 'identity' },
): string {
  const paths = keyBy?.length ? keyBy.map((path) => `\`${path}\``).join(', ') : 'nothing';
  const changes = [
    key !== current.key && `${key} keys`,
    keyBy && !current.keyBy && `a key of ${paths}`,
    per && !current.per && `entries that belong to \`${per}\``,
    result === 'copy' && !current.result && 'copied results',
  ].filter(Boolean);
  return changes.length > 0 ? ` with ${changes.join(' and ')}` : '';
}

function describeSaving({ timing, savedMs, outcome }: Sizing): string {
  if (!timing.isMeasured)
    return 'pays even at the lowest plausible cost. There were too few misses to tell by how much';
  const waitingMs = Math.min((outcome.savedNs / 1e6) * timing.waitingShare, savedMs);
  const waiting = waitingMs > savedMs / 20 ? `, of which ${formatDuration(waitingMs)} is waiting` : '';
  return `saves about ${formatDuration(savedMs)}${waiting}`;
}

/** The recommendation in a sentence or two. */
export function explain(sizing: Sizing, current: KeyAndResult | undefined, withHeadroom: number | undefined): string {
  const { cache, costs, unbounded, outcome, maxsize, lossless, timing, worthwhile } = sizing;
  if (maxsize === null || lossless === null) {
    return `Do not memoize: no call repeats an earlier one, in ${plural(unbounded.misses, 'call')}.`;
  }
  const keys = describeChange(cache, current);
  if (!worthwhile && !timing.isMeasured) {
    return `Too few misses to tell what ${plural(outcome.hits, 'hit')} save. Observe the function to measure it.`;
  }
  if (!worthwhile) {
    const [saving, cost] = [outcome.savedNs, overheadNs(outcome, costs)].map((ns) => formatDuration(ns / 1e6));
    const [call, lookup] = [outcome.savedNs / outcome.hits, costs.lookupNs].map((ns) => formatDuration(ns / 1e6));
    const hits = `${plural(outcome.hits, 'hit')}${keys}`;
    const loses = `Do not memoize: the lookup (about ${lookup}) costs more than the call`;
    if (outcome.savedNs < outcome.hits) return `${loses}, which is too quick to time. ${hits} would save nothing.`;
    const figures = `${hits} would save about ${saving}, and the cache would cost ${cost}`;
    if (outcome.savedNs < outcome.hits * costs.lookupNs) return `${loses} (${call}). ${figures}.`;
    return `Do not memoize: the gain is too small to be sure of. ${figures}.`;
  }
  const lost = (outcome.misses - unbounded.misses) / unbounded.hits;
  const claim =
    lost <= 0
      ? 'is the smallest that misses no more than an unbounded cache'
      : `gives up ${formatPercent(lost)} of an unbounded cache's hits (${formatCount(lossless)} gives up none)`;
  const cliff = withHeadroom ? ` It sits just above a cliff, and ${formatCount(withHeadroom)} leaves headroom.` : '';
  return `A maxsize of ${formatCount(maxsize)}${cache.per ? ' for each owner' : ''}${keys} ${claim}, and ${describeSaving(sizing)}.${cliff}`;
}
