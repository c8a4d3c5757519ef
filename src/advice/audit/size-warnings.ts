// What is wrong with a cache's size, its lifetime or its cost.
import { formatBytes, formatCount, formatDuration, formatPercent, plural } from '../../present/format';
import type { Warning } from '../../protocol/report';
import { overheadNs } from '../costs';
import type { CacheFacts } from './facts';
import { FEW_LOOKUPS } from './key-warnings';
import { WARM_LOOKUPS, entryBytesOf, type CacheModel } from './model';

/** Fewer entries than this are no leak yet, and fewer spare ones no waste. */
const MANY_ENTRIES = 100;
const MANY_INSTANCES = 10;

export function thrashing(
  facts: CacheFacts,
  { sizing, current, withHeadroom, scale }: CacheModel,
): Warning | undefined {
  const { unbounded, maxsize, outcome, timing } = sizing;
  const size = facts.description.maxsize;
  if (!current || !size || maxsize === null || maxsize <= size || facts.hasMixedSizes) return undefined;
  // A cache that is no LRU may do better than the model, and its own count is then the one to go by.
  const misses = Math.min(current.misses * scale, facts.misses);
  const needless = misses - outcome.misses * scale;
  if (needless < Math.max(FEW_LOOKUPS, 0.2 * unbounded.hits * scale, 0.05 * facts.calls)) return undefined;
  const savedMs = ((outcome.savedNs - current.savedNs) * scale) / 1e6;
  const message =
    `It is too small: at ${formatCount(size)} it evicts entries before they are needed again. ` +
    `A size of ${formatCount(withHeadroom ?? maxsize)} would avoid ${formatCount(needless)} of its ` +
    `${plural(facts.misses, 'miss', 'misses')}${timing.isMeasured && savedMs > 0 ? `, about ${formatDuration(savedMs)}` : ''}.`;
  return { kind: 'thrashing', message };
}

/** It goes by the entries that the cache really holds, so one that the program empties does not grow. */
export function growing(facts: CacheFacts): Warning | undefined {
  const { maxsize, isWeak, ttlMs } = facts.description;
  const { sizes = [], hits = 0, misses = 0, state } = facts.busiest ?? {};
  const last = { lookups: hits + misses, entries: sizes.at(-1)?.entries ?? 0 };
  const hasObjectKeys = state?.values.some(({ objects }) => objects > 0);
  const earlier = sizes.findLast(({ lookups }) => lookups <= (2 / 3) * last.lookups);
  if (maxsize !== null || ttlMs || (isWeak && hasObjectKeys) || !earlier || last.entries < MANY_ENTRIES)
    return undefined;
  // Each of many instances goes with its owner, and the fullest says nothing about the others.
  if (facts.busiest!.instances >= MANY_INSTANCES) return undefined;
  const late = (last.entries - earlier.entries) / (last.lookups - earlier.lookups);
  if (late < (0.6 * earlier.entries) / earlier.lookups || last.entries < 1.25 * earlier.entries) return undefined;
  const message =
    `It grows without bound: ${formatPercent(Math.min(late, 1))} of the latest lookups added an entry, and it holds ` +
    `${formatCount(last.entries)} (about ${formatBytes(last.entries * entryBytesOf(facts))}). In a long-lived process, give it a limit${facts.state?.storesObjects ? ', unless callers rely on getting the same object again' : ''}.`;
  return { kind: 'growing', message };
}

export function oversized(facts: CacheFacts, { sizing: { lossless } }: CacheModel): Warning | undefined {
  const { maxsize, isWeak, isPreallocated } = facts.description;
  if (lossless === null || maxsize === undefined || isWeak || facts.hasMixedSizes) return undefined;
  // A limit that is never reached costs nothing, unless the cache takes its room at once.
  const room = isPreallocated ? (maxsize ?? facts.peak) : facts.peak;
  if (room < 8 * lossless || room - lossless < MANY_ENTRIES || facts.hits < Math.max(FEW_LOOKUPS, 2 * lossless))
    return undefined;
  const held = `It holds up to ${plural(facts.peak, 'entry', 'entries')}, about ${formatBytes(facts.peak * entryBytesOf(facts))}.`;
  const reserved = isPreallocated ? ` It takes the room for all ${formatCount(room)} when it is made.` : '';
  return {
    kind: 'oversized',
    message: `It is far too large for this run: ${formatCount(lossless)} gives the same hits. ${held}${reserved}`,
  };
}

/** Instances that are hardly used, and that would have hit if they had been one. */
export function recreated(facts: CacheFacts, sharedHits: number): Warning | undefined {
  const { instances, calls, hits, threads, info } = facts;
  if (facts.isUseMemo || instances < Math.max(MANY_INSTANCES, 5 * threads.length)) return undefined;
  if (hits > 0.1 * calls || (calls > 1.5 * instances && sharedHits < 0.5 * calls)) return undefined;
  const shared =
    sharedHits > hits
      ? ` One cache for all would have had ${plural(sharedHits, 'hit')}, if its results do not depend on where it is made.`
      : '';
  const message =
    `It is made anew ${info.maker ? `on every call of \`${info.maker}\`` : 'again and again'}: ` +
    `${plural(instances, 'instance')} had ${plural(hits, 'hit')} in ${plural(calls, 'lookup')}.${shared}`;
  return { kind: 'recreated', message };
}

/** Timings of a miss err on the high side, so only a clear loss is called one. */
export function costly(facts: CacheFacts, { sizing, current }: CacheModel): Warning | undefined {
  const { costs, timing, unbounded } = sizing;
  const outcome = current ?? unbounded;
  const identity = facts.state?.storesObjects
    ? ' Keep it only if callers rely on getting the same object again.'
    : ' Remove it.';
  if (facts.isUseMemo) return undefined;
  if (facts.hits === 0 && unbounded.hits === 0 && facts.calls >= MANY_ENTRIES) {
    const message = `It costs more than it saves: no key came twice in ${plural(facts.calls, 'lookup')}.`;
    return { kind: 'costly', message };
  }
  const isComparable =
    timing.isMeasured &&
    facts.calls >= WARM_LOOKUPS &&
    outcome.hits * 1.1 >= (facts.hits * (outcome.hits + outcome.misses)) / facts.calls;
  if (!isComparable || overheadNs(outcome, costs) < 1.5 * outcome.savedNs || sizing.worthwhile) return undefined;
  const [missMs, lookupMs] = [timing.uncachedNs / timing.uncachedCalls / 1e6, costs.lookupNs / 1e6];
  const message =
    `It costs more than it saves: a lookup takes about ${formatDuration(lookupMs)}, and ` +
    `${formatPercent(facts.hits / facts.calls)} of them spare a computation of ${formatDuration(missMs)}.${identity}`;
  return { kind: 'costly', message };
}
