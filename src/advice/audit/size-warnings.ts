// What is wrong with a cache's size, its lifetime or its cost.
import { formatBytes, formatCount, formatDuration, formatPercent, plural } from '../../present/format';
import type { Warning } from '../../protocol/report';
import { overheadNs } from '../costs';
import { Budget } from '../replay/predictor';
import type { Work } from '../work';
import type { CacheFacts } from './facts';
import { FEW_LOOKUPS } from './key-warnings';
import { SLOW_HIT_NS, WARM_LOOKUPS, entryBytesOf, type CacheModel } from './model';

/** Fewer spare entries than this are no waste. */
const MANY_ENTRIES = 100;
/** A cache that holds less than both of these may still be filling for a later round of work. */
const FILLED = { entries: 500, bytes: 1e6 };
const MANY_INSTANCES = 10;
/** So many are enough where each is asked what the others were. */
const SEVERAL_INSTANCES = 4;

function isFilled(facts: CacheFacts, entries: number): boolean {
  return entries >= FILLED.entries || (entries >= MANY_ENTRIES && entries * entryBytesOf(facts) >= FILLED.bytes);
}

/** The size to write, and the hits that this run would have had with it. */
function* promise({ sizing, scale }: CacheModel, size: number): Work<Pick<Warning, 'size' | 'hits'>> {
  return { size, hits: Math.round((yield* sizing.predictor.at(size, { budget: Budget.asked })).hits * scale) };
}

/** A smaller size must lose no hit of this run, and leave room for a busier one. */
export function* shrunk(model: CacheModel): Work<Pick<Warning, 'size' | 'hits'>> {
  const { lossless, unbounded } = model.sizing;
  if (!model.isFaithful || lossless === null) return {};
  const roomy = yield* promise(model, 2 ** Math.ceil(Math.log2(1.25 * lossless + 1)));
  // In a FIFO or a recursion a larger cache can miss more.
  return roomy.hits === unbounded.hits ? roomy : yield* promise(model, lossless);
}

export function* thrashing(facts: CacheFacts, model: CacheModel): Work<Warning | undefined> {
  const { sizing, current, capacity, withHeadroom, policy, symptoms, scale, doubts } = model;
  const { unbounded, maxsize, outcome, timing } = sizing;
  const size = capacity ?? facts.description.maxsize;
  if (!current || !size || maxsize === null || maxsize <= size || facts.hasMixedSizes) return undefined;
  // A cache that is no LRU may do better than the model or worse, and its own count is then the one to go by.
  const misses =
    policy === 'unknown' ? outcome.misses * scale + symptoms.gone : Math.min(current.misses * scale, facts.misses);
  if (misses - outcome.misses * scale < Math.max(FEW_LOOKUPS, 0.2 * unbounded.hits * scale, 0.05 * facts.calls))
    return undefined;
  if (capacity && facts.description.isWeighed) {
    const message =
      `It is too small: its limit on the weight of its entries lets it hold ${formatCount(capacity)}, and it needs ` +
      `about ${formatCount(maxsize)}. Make that limit about ${formatCount(Math.ceil((1.25 * maxsize) / capacity))} times as large.`;
    return { kind: 'thrashing', message };
  }
  const advised = yield* promise(model, withHeadroom ?? maxsize);
  const avoided = Math.min(advised.hits! - facts.hits, misses - unbounded.misses * scale);
  const savedMs = ((outcome.savedNs - current.savedNs) * scale) / 1e6;
  const message =
    `It is too small: at ${formatCount(size)} it evicts entries before they are needed again. ` +
    `A size of ${formatCount(advised.size!)} would avoid ${doubts.length > 0 ? 'about ' : ''}${formatCount(avoided)} of its ` +
    `${plural(facts.misses, 'miss', 'misses')}${timing.isMeasured && savedMs > 0 ? `, about ${formatDuration(savedMs)}` : ''}.`;
  return { kind: 'thrashing', message, ...advised, hits: Math.round(facts.hits + avoided) };
}

/** It goes by the entries that the cache really holds, so one that the program empties does not grow. */
export function growing(facts: CacheFacts): Warning | undefined {
  const { maxsize, isWeak, ttlMs } = facts.description;
  const { sizes = [], hits = 0, misses = 0 } = facts.busiest ?? {};
  const last = { lookups: hits + misses, entries: sizes.at(-1)?.entries ?? 0 };
  // A selector counts only the entries that hang on one set of objects.
  const goesWithKeys = isWeak && !facts.info.library.startsWith('reselect');
  const earlier = sizes.findLast(({ lookups }) => lookups <= (2 / 3) * last.lookups);
  if (maxsize !== null || ttlMs || goesWithKeys || !earlier || !isFilled(facts, last.entries)) return undefined;
  // The tables of one synchronous job, such as a compilation, are as large as its input and end with it.
  const { isLocal, isGeneric } = facts.info;
  if (isLocal && !isGeneric && !facts.state?.spansTurns) return undefined;
  // Each of many instances goes with its owner, and the fullest says nothing about the others.
  if (facts.busiest!.instances >= MANY_INSTANCES) return undefined;
  const late = (last.entries - earlier.entries) / (last.lookups - earlier.lookups);
  if (late < (0.6 * earlier.entries) / earlier.lookups || last.entries < 1.25 * earlier.entries) return undefined;
  const message =
    `It grows without bound: ${formatPercent(Math.min(late, 1))} of the latest lookups added an entry, and it holds ` +
    `${formatCount(last.entries)} (about ${formatBytes(last.entries * entryBytesOf(facts))}). In a long-lived process, give it a limit${facts.state?.storesObjects ? ', unless callers rely on getting the same object again' : ''}.`;
  return { kind: 'growing', message };
}

export function oversized(facts: CacheFacts, { sizing: { lossless }, isFaithful }: CacheModel): Warning | undefined {
  const { maxsize, isWeak, isPreallocated } = facts.description;
  // A table without a limit that has stopped growing has nothing to set.
  if (!maxsize && !facts.isResizable) return undefined;
  if (!isFaithful || lossless === null || maxsize === undefined || isWeak || facts.hasMixedSizes) return undefined;
  // A limit that is never reached costs nothing, unless the cache takes its room at once.
  const room = isPreallocated ? (maxsize ?? facts.peak) : facts.peak;
  if (room < 8 * lossless || room - lossless < MANY_ENTRIES || facts.hits < Math.max(FEW_LOOKUPS, 2 * lossless))
    return undefined;
  const held = `It holds up to ${plural(facts.peak, 'entry', 'entries')}, about ${formatBytes(facts.peak * entryBytesOf(facts))}.`;
  const reserved = isPreallocated ? ` It takes the room for all ${formatCount(room)} when it is made.` : '';
  return {
    kind: 'oversized',
    message: `It is far too large for this run: ${formatCount(lossless)} gives the same hits. ${held}${reserved} Lower its size.`,
  };
}

/** Instances that are hardly used, and that would have hit if they had been one. */
export function recreated(facts: CacheFacts, sharedHits: number): Warning | undefined {
  const { instances, calls, hits, threads, info } = facts;
  if (facts.isUseMemo || facts.description.isLoader || info.isSlot || hits > 0.1 * calls) return undefined;
  const isAskedAlike =
    sharedHits >= Math.max(0.5 * calls, FEW_LOOKUPS) && instances >= SEVERAL_INSTANCES * threads.length;
  // Where the source does not show what makes it, each instance may be waiting for its owner's next round.
  const isUsedOnce = calls <= 1.5 * instances && (sharedHits > hits || (info.maker !== undefined && !info.isNested));
  if (!isAskedAlike && !(isUsedOnce && instances >= Math.max(MANY_INSTANCES, 5 * threads.length))) return undefined;
  const shared =
    sharedHits > hits
      ? ` One cache for all would have had ${plural(sharedHits, 'hit')}, if its results do not depend on where it is made.`
      : '';
  const when = info.isNested
    ? 'for each outer key'
    : info.maker
      ? `on every call of \`${info.maker}\``
      : 'again and again';
  const remedy = info.isNested ? 'Pass the same outer key again' : 'Make it once, further out';
  const message =
    `It is made anew ${when}: ` +
    `${plural(instances, 'instance')} had ${plural(hits, 'hit')} in ${plural(calls, 'lookup')}.${shared} ${remedy}, or remove it.`;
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
  const { maxsize, isWeak } = facts.description;
  const hasTurnedOver = maxsize ? facts.calls >= Math.max(2 * maxsize, MANY_ENTRIES) : false;
  if (facts.hits === 0 && unbounded.hits === 0 && (hasTurnedOver || (!isWeak && isFilled(facts, facts.peak)))) {
    const message = `It costs more than it saves: no key came twice in ${plural(facts.calls, 'lookup')}.${identity}`;
    return { kind: 'costly', message };
  }
  const { timings } = sizing.predictor.snapshots[0].trace;
  const missNs = timings.totalNs / timings.count;
  if (facts.hits >= FEW_LOOKUPS / 2 && costs.lookupNs >= Math.max(SLOW_HIT_NS, 1.5 * missNs)) {
    const message =
      `It costs more than it saves: a hit takes about ${formatDuration(costs.lookupNs / 1e6)}, and the computation ` +
      `${formatDuration(missNs / 1e6)}. If the store copies or serializes its values, turn that off. Otherwise remove it.`;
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
