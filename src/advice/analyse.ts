// From the recorded calls of one function to the advice in its report. docs/sizing.md has the method.
import type { FunctionReport, KeyFigures, Recommendation } from '../protocol/report';
import { KEY_KINDS } from '../protocol/settings';
import { chooseCache, costsFor, type Measurements, type Question } from './choose-cache';
import { clearlyPays, netSavedMs, overheadNs } from './costs';
import { curvesOf } from './curves';
import { explain, headroomFor, type Sizing } from './recommend';
import { Budget } from './replay/predictor';
import { keyWarnings, memoryNotes, runWarnings, sizeWarnings } from './warnings';
import type { Work } from './work';

export interface Request extends Question {
  at: number[];
}

type Part = 'recursive' | 'repeatRate' | 'curve' | 'policies' | 'entryBytes' | 'keys' | 'recommendation';

export type Advice = Required<Pick<FunctionReport, Part | 'warnings' | 'notes'>> &
  Pick<FunctionReport, 'time' | 'callsAvoided' | 'keysHoldObjects'>;

/** The faster table is advised when the lookups take more than this share of the saving. */
const FAST_CACHE_SHARE = 0.1;

/** The most that a cache on whole arguments would clearly save, or 0. Quick enough to ask of many functions. */
export function* potentialMs(measurements: Measurements): Work<number> {
  let savedMs = 0;
  for (const key of KEY_KINDS) {
    const outcome = yield* measurements.predictors[key].at(Infinity);
    const costs = costsFor(measurements, { key });
    if (clearlyPays(outcome, costs)) savedMs = Math.max(savedMs, netSavedMs(outcome, costs));
  }
  return savedMs;
}

function keyFigures({ unbounded, maxsize, costs, savedMs, timing }: Sizing): KeyFigures {
  const { hits, misses } = unbounded;
  const lookupNs = Math.round(costs.lookupNs);
  return { calls: hits + misses, hits, maxsize, lookupNs, savedMs: timing.isMeasured ? savedMs : undefined };
}

function* recommendationOf(best: Sizing, request: Request, isShort: boolean): Work<Recommendation> {
  const { cache, maxsize, lossless, worthwhile, savedMs, timing, outcome, costs } = best;
  const withHeadroom = worthwhile ? yield* headroomFor(best) : undefined;
  const lookupsMs = overheadNs(outcome, { ...costs, lookupNs: costs.lookupNs - costs.copyNs }) / 1e6;
  const needsFast = worthwhile && cache.key === 'identity' && lookupsMs > FAST_CACHE_SHARE * savedMs;
  const waitingMs = Math.min((outcome.savedNs / 1e6) * timing.waitingShare, Math.max(savedMs, 0));
  const isDecided = timing.isMeasured || maxsize === null;
  return {
    ...{ maxsize, lossless, withHeadroom, worthwhile, ...cache },
    cache: needsFast && isDecided ? 'fast' : undefined,
    reason: explain(best, request.settings, withHeadroom) + (isShort ? ' The run was too short to be sure.' : ''),
    ...(isDecided ? { savedMs, waitingMs: waitingMs > savedMs / 20 ? waitingMs : undefined } : { undecided: true }),
    ...(best.doubts.length > 0 && { estimated: true }),
  };
}

export function* analyse(measurements: Measurements, request: Request): Work<Advice> {
  const { settings, at } = request;
  const { identity, structural, best } = yield* chooseCache(measurements, request);
  const { maxsize, policy } = settings ?? { maxsize: best.maxsize, policy: 'lru' };
  const shown = !settings ? best : settings.key === 'identity' ? identity : structural;
  const { predictor, timing, costs } = shown;

  const size = maxsize ?? Infinity;
  const current = yield* predictor.at(size, { policy, budget: Budget.asked });
  const { policies, notes } = yield* curvesOf(shown, { at, maxsize, policy, isChosen: settings !== undefined });
  const isUnkeyed = shown.cache.key === 'identity' && !shown.cache.keyBy;
  const warnings = [
    ...(settings ? yield* sizeWarnings(shown, size, current) : []),
    ...(settings?.ttlMs === undefined ? runWarnings(shown) : []),
    ...(isUnkeyed ? keyWarnings(measurements.sample, identity, best.cache.keyBy ? best : structural) : []),
  ];
  const avoided = timing.uncachedCalls - current.hits - current.misses;
  const isShort = warnings.some(({ kind }) => kind === 'short-run');
  const { hits, savedNs } = shown.unbounded;
  // What a hit saves is the one price of a miss. A recursion's hits save whole subtrees, so it gives the mean.
  const missNs = hits > 0 && !predictor.recursive ? savedNs / hits : timing.uncachedNs / (timing.uncachedCalls || 1);
  const time = {
    missNs: Math.round(missNs),
    lookupNs: Math.round(costs.lookupNs),
    uncachedMs: timing.uncachedNs / 1e6,
  };
  return {
    recursive: predictor.recursive,
    callsAvoided: predictor.recursive && !current.moreThan && current.doubts.length === 0 ? avoided : undefined,
    repeatRate: best.unbounded.hits / (best.unbounded.hits + best.unbounded.misses || 1),
    curve: policies.lru,
    policies,
    time: timing.isMeasured ? time : undefined,
    entryBytes: Math.round(costs.entryBytes),
    keys: { identity: keyFigures(identity), structural: keyFigures(structural) },
    keysHoldObjects: measurements.predictors.structural !== measurements.predictors.identity,
    recommendation: yield* recommendationOf(best, request, isShort),
    warnings,
    notes: [...new Set([...notes, ...best.doubts, ...memoryNotes(measurements.sample)])],
  };
}
