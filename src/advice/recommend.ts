import { formatCount, formatDuration, formatPercent, plural } from '../present/format';
import type { KeyKind } from '../protocol/settings';
import { clearlyPays, netSavedMs, overheadNs, type Costs } from './costs';
import { Budget, type Model } from './replay/model';
import type { Outcome } from './replay/recording';
import type { Work } from './work';

/** The best that one kind of key can do. */
export interface Sizing {
  key: KeyKind;
  model: Model;
  costs: Costs;
  unbounded: Outcome;
  /** Both are `null` when no call repeats. */
  maxsize: number | null;
  lossless: number | null;
  /** At `maxsize`. */
  outcome: Outcome;
  savedMs: number;
  worthwhile: boolean;
  doubts: string[];
}

const UNPROVEN = 'Not every smaller size was replayed, and in a recursion one of them might do as well.';

export function* sizeFor(key: KeyKind, model: Model, costs: Costs, tolerance: number): Work<Sizing> {
  const unbounded = yield* model.at(Infinity, { budget: Budget.asked });
  const result = (outcome: Outcome, maxsize: number | null, lossless: number | null, doubts: string[]): Sizing => ({
    ...{ key, model, costs, unbounded, maxsize, lossless, outcome },
    savedMs: netSavedMs(outcome, costs),
    worthwhile: clearlyPays(outcome, costs),
    doubts: [...unbounded.doubts, ...doubts],
  });
  if (unbounded.hits === 0) return result(unbounded, null, null, []);
  const lossless = yield* model.smallest(unbounded.misses);
  // The small addition keeps 0.05 × 60 from falling short of 3.
  const spare = Math.floor(tolerance * unbounded.hits + 1e-9);
  const enough = spare === 0 ? lossless : yield* model.smallest(unbounded.misses + spare);
  const maxsize = Math.min(enough.size, lossless.size);
  const outcome = yield* model.at(maxsize, { budget: Budget.asked });
  return result(outcome, maxsize, lossless.size, lossless.certain && enough.certain ? [] : [UNPROVEN]);
}

export function betterKey(identity: Sizing, structural: Sizing, current: KeyKind): Sizing {
  const missesSpared = identity.unbounded.misses - structural.unbounded.misses;
  // Identity hits more only on an object that has changed, and such a hit is likely to be stale.
  if (missesSpared < 0 && current === 'structural') return structural;
  if (missesSpared <= 0 || structural.maxsize === null) return identity;
  return identity.maxsize === null || structural.savedMs > identity.savedMs ? structural : identity;
}

/** The recommendation in a sentence or two. */
export function explain(sizing: Sizing, current: KeyKind): string {
  const { key, costs, unbounded, outcome, maxsize, lossless, savedMs, worthwhile } = sizing;
  if (maxsize === null || lossless === null) {
    return `Do not memoize: no call repeats an earlier one, in ${plural(unbounded.misses, 'call')}.`;
  }
  const keys = key === current ? '' : ` with ${key} keys`;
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
  return `A maxsize of ${formatCount(maxsize)}${keys} ${claim}, and saves about ${formatDuration(savedMs)}.`;
}
