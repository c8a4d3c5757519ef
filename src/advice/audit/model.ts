import type { Costs } from '../costs';
import { headroomFor, sizeFor, type Sizing } from '../recommend';
import { Budget } from '../replay/predictor';
import type { Outcome } from '../replay/snapshot';
import type { Work } from '../work';
import { formatCount, plural } from '../../present/format';
import type { CacheFacts } from './facts';
import { tracesOf } from './traces';

/** A Map's lookup and its insertion, which are too quick to time in the program. */
const MAP_LOOKUP_NS = 20;
const STORE_NS = 60;
/** An entry's place in its table, and its links. */
const SLOT_BYTES = 56;
/** Before this many lookups the library's code is cold, and its timings say little. */
export const WARM_LOOKUPS = 5000;

/** What an LRU of any size would do with a cache's lookups. */
export interface CacheModel {
  sizing: Sizing;
  /** At the cache's own size. Absent if that is not known. */
  current?: Outcome;
  withHeadroom?: number;
  /** How many of the run's lookups each modelled one stands for. */
  scale: number;
  /** Why it is only an estimate of this cache, as sentences. */
  doubts: string[];
}

export function entryBytesOf({ state }: CacheFacts): number {
  return Math.round(SLOT_BYTES + (state?.entryBytes ?? 0));
}

function costsOf(facts: CacheFacts): Costs {
  const timedNs = facts.state?.lookupNs ?? MAP_LOOKUP_NS;
  const lookupNs = facts.hits >= WARM_LOOKUPS ? timedNs : Math.min(timedNs, 5 * MAP_LOOKUP_NS);
  return { lookupNs: Math.max(lookupNs, MAP_LOOKUP_NS), copyNs: 0, storeNs: STORE_NS, entryBytes: entryBytesOf(facts) };
}

function describeMismatch({ description }: CacheFacts, predicted: number, real: number): string {
  const { maxsize, ttlMs } = description;
  const model = maxsize === null ? 'An unbounded cache' : `An LRU of ${formatCount(maxsize!)}`;
  const cause = ttlMs
    ? 'its entries expire'
    : real < predicted
      ? 'it is filled in other ways too, or is no LRU'
      : 'it drops entries in its own way, or is asked again before a result is stored';
  return `${model} would have ${plural(predicted, 'miss', 'misses')} where this cache had ${formatCount(real)}: ${cause}. The curve is an estimate.`;
}

/** The model is checked against the cache itself: at the cache's own size it must give the misses that were counted. */
export function* modelOf(facts: CacheFacts, tolerance: number): Work<CacheModel | undefined> {
  const { predictor, hits, misses } = yield* tracesOf(facts.threads);
  if (hits + misses === 0) return undefined;
  const { maxsize, unlikeLru, ttlMs } = facts.description;
  const sizing = yield* sizeFor({ key: 'identity' }, predictor, costsOf(facts), tolerance);
  const current =
    maxsize === undefined ? undefined : yield* predictor.at(maxsize ?? Infinity, { budget: Budget.asked });
  const scale = facts.calls / (hits + misses);
  // An entry that the program finds and then rejects as stale is a hit in the trace, and a miss in the counts.
  const realMisses = scale === 1 ? facts.misses : misses;
  const isMismatch = current !== undefined && current.misses !== realMisses && !unlikeLru && !facts.hasMixedSizes;
  const doubts = [
    unlikeLru,
    isMismatch && describeMismatch(facts, current.misses, realMisses),
    !isMismatch &&
      ttlMs !== undefined &&
      'The curve leaves out that entries expire, so it may be too high for larger sizes.',
    maxsize === undefined && !unlikeLru && 'Its store is of an unknown kind, and the curve is that of an LRU.',
    facts.hasMixedSizes && 'Its instances have different sizes, and the curve gives them all the same.',
    scale > 1 && `The counts are exact. The curve is drawn from ${formatCount(hits + misses)} of the lookups.`,
    ...sizing.doubts,
  ].filter((doubt) => typeof doubt === 'string');
  return { sizing, current, withHeadroom: yield* headroomFor(sizing), scale: Math.max(scale, 1), doubts };
}
