import type { Costs } from '../costs';
import { headroomFor, sizeFor, type Sizing } from '../recommend';
import { Budget } from '../replay/predictor';
import type { Outcome, TraceSnapshot } from '../replay/snapshot';
import type { Work } from '../work';
import { formatCount, plural } from '../../present/format';
import type { Eviction } from '../../protocol/audit';
import type { CacheFacts } from './facts';
import { FEW_LOOKUPS } from './key-warnings';
import { StorePredictor } from './store-predictor';
import { symptomsOf, type Symptoms } from './symptoms';
import { tracesOf } from './traces';

/** A Map's lookup and its insertion, which are too quick to time in the program. */
const MAP_LOOKUP_NS = 20;
const STORE_NS = 60;
/** An entry's place in its table, and its links. */
const SLOT_BYTES = 56;
/** Before this many lookups the library's code is cold, and its timings say little. */
export const WARM_LOOKUPS = 5000;

/** Cold code does not make a hit this slow. */
export const SLOW_HIT_NS = 100_000;

/** The lookups that were not replayed may miss this many times as often as those that were. */
const MAX_DRIFT = 1.25;

const LRU: Eviction = { policy: 'lru', spare: 0 };
const OWN_RULE =
  'It makes room by a rule of its own. The curve is that of an LRU, and the size that it needs holds every key.';

/** What a cache would do with its lookups at any size. */
export interface CacheModel {
  sizing: Sizing;
  /** At the cache's own size. Absent if that is not known. */
  current?: Outcome;
  /** The entries at which it was seen to be full, where no number tells that. */
  capacity?: number;
  policy: Eviction['policy'];
  symptoms: Symptoms;
  /** All lookups were replayed, and at its own size the replay has no fewer misses than were counted. */
  isFaithful: boolean;
  /** The replay was cut off, and the lookups after it missed more than it foretells. */
  isContradicted: boolean;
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
  const lookupNs =
    facts.hits >= WARM_LOOKUPS || timedNs >= SLOW_HIT_NS ? timedNs : Math.min(timedNs, 5 * MAP_LOOKUP_NS);
  return { lookupNs: Math.max(lookupNs, MAP_LOOKUP_NS), copyNs: 0, storeNs: STORE_NS, entryBytes: entryBytesOf(facts) };
}

function describeMismatch({ description }: CacheFacts, predicted: number, real: number): string {
  const { maxsize, ttlMs } = description;
  const model = maxsize === null ? 'An unbounded cache' : `Such a cache of ${formatCount(maxsize!)}`;
  const cause = ttlMs
    ? 'its entries expire'
    : real < predicted
      ? 'it is filled in other ways too, or is no LRU'
      : 'it drops entries in its own way, or is asked again before a result is stored';
  return `${model} would have ${plural(predicted, 'miss', 'misses')} where this cache had ${formatCount(real)}: ${cause}. The curve is an estimate.`;
}

/** A store that stays at one size while it loses entries is full, whatever its settings say. */
function capacityOf({ description, state }: CacheFacts, { gone, falsy }: Symptoms, keys: number): number | undefined {
  const { maxsize, isWeighed, ttlMs } = description;
  const { held = 0, hasShrunk } = state ?? {};
  // A store that drops an expired entry when it is asked for has one less at each miss.
  const isFull = gone + falsy > 0 && held > 0 && keys > held + 1;
  if (isWeighed) return isFull && held < (maxsize ?? Infinity) && !(ttlMs && hasShrunk) ? held : undefined;
  return isFull && !maxsize && !ttlMs && !hasShrunk ? held : undefined;
}

/** The first of the ways to make room that gives the misses that were counted. */
function* predictorFor(
  snapshots: TraceSnapshot[],
  ways: Eviction[],
  size: number,
  misses: number,
): Work<StorePredictor> {
  for (const eviction of ways) {
    const predictor = new StorePredictor(snapshots, eviction);
    if ((yield* predictor.at(size, { budget: Budget.asked })).misses === misses) return predictor;
  }
  return new StorePredictor(snapshots, { ...ways[0], policy: 'unknown' });
}

/** The model is checked against the cache itself: at the cache's own size it must give the misses that were counted. */
export function* modelOf(facts: CacheFacts, tolerance: number): Work<CacheModel | undefined> {
  const { snapshots, hits, misses } = yield* tracesOf(facts.threads);
  if (hits + misses === 0) return undefined;
  const { unlikeLru, ttlMs, eviction, isWeighed } = facts.description;
  const symptoms = yield* symptomsOf(facts.threads);
  let predictor = new StorePredictor(snapshots, LRU);
  const capacity = capacityOf(facts, symptoms, predictor.keys);
  const maxsize = capacity ?? facts.description.maxsize;
  const ways = eviction ? [eviction] : capacity && !isWeighed ? [LRU, { ...LRU, policy: 'fifo' as const }] : undefined;
  if (ways && maxsize) predictor = yield* predictorFor(snapshots, ways, maxsize, misses);
  const { policy } = predictor.eviction;
  const sizing = yield* sizeFor({ key: 'identity' }, predictor, costsOf(facts), tolerance);
  const current =
    maxsize === undefined ? undefined : yield* predictor.at(maxsize ?? Infinity, { budget: Budget.asked });
  const scale = facts.calls / (hits + misses);
  const isMismatch = current !== undefined && current.misses !== misses && !facts.hasMixedSizes;
  const doubts = [
    unlikeLru ?? (policy === 'unknown' ? OWN_RULE : isMismatch && describeMismatch(facts, current.misses, misses)),
    !isMismatch &&
      ttlMs !== undefined &&
      'The curve leaves out that entries expire, so it may be too high for larger sizes.',
    maxsize === undefined && !unlikeLru && 'Its store is of an unknown kind, and the curve is that of an LRU.',
    facts.hasMixedSizes && 'Its instances have different sizes, and the curve gives them all the same.',
    scale > 1 && `The counts are exact. The curve is drawn from ${formatCount(hits + misses)} of the lookups.`,
    ...sizing.doubts,
  ].filter((doubt) => typeof doubt === 'string');
  return {
    ...{ sizing, current, capacity, policy, symptoms, doubts },
    isFaithful: scale <= 1 && current !== undefined && current.misses >= misses && sizing.doubts.length === 0,
    isContradicted: scale > 1 && facts.misses > MAX_DRIFT * scale * misses + FEW_LOOKUPS,
    withHeadroom: yield* headroomFor(sizing),
    scale: Math.max(scale, 1),
  };
}
