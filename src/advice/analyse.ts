// From the recorded calls of one function to the advice in its report. docs/sizing.md has the method.
import type { Sample } from '../protocol/events';
import type { FunctionReport, KeyFigures } from '../protocol/report';
import { KEY_KINDS, type KeyKind, type Settings } from '../protocol/settings';
import { clearlyPays, costsOf, netSavedMs, type Costs, type Prices } from './costs';
import { curvesOf } from './curves';
import { Budget, type Model } from './replay/model';
import { nearMiss } from './near-miss';
import { betterKey, explain, sizeFor, type Sizing } from './recommend';
import { keyWarnings, runWarnings, sizeWarnings } from './warnings';
import type { Work } from './work';

export interface Evidence {
  /** One and the same if no key held an object. */
  models: Record<KeyKind, Model>;
  sample?: Sample;
  structuralNs: number;
  prices: Prices;
}

export interface Request {
  /** Absent for a function that was not chosen: its figures are then for the recommended cache. */
  settings?: Settings;
  at: number[];
  tolerance: number;
}

type Part = 'recursive' | 'repeatRate' | 'curve' | 'policies' | 'time' | 'entryBytes' | 'keys' | 'recommendation';

export type Advice = Required<Pick<FunctionReport, Part | 'warnings' | 'notes'>>;

/** V8 has optimized a function by the time it has run this often, or this long. */
const WARM_CALLS = 2000;
const WARM_NS = 2e7;
const TIMED_COLD =
  'The time of a miss comes from a few early calls, before the code was optimized. Observe for a surer one.';

function costsFor({ prices, sample, structuralNs }: Evidence, key: KeyKind): Costs {
  return costsOf(prices, key, sample, structuralNs);
}

/** The most that any cache would clearly save, or 0. It is quick, so a survey asks it of every function. */
export function* potentialMs(evidence: Evidence): Work<number> {
  let most = (yield* nearMiss(evidence.models.structural, evidence.sample))?.savedMs ?? 0;
  for (const key of KEY_KINDS) {
    const outcome = yield* evidence.models[key].at(Infinity);
    const costs = costsFor(evidence, key);
    if (clearlyPays(outcome, costs)) most = Math.max(most, netSavedMs(outcome, costs));
  }
  return most;
}

function keyFigures({ unbounded, maxsize, costs, savedMs }: Sizing): KeyFigures {
  const { hits, misses } = unbounded;
  return { calls: hits + misses, hits, maxsize, lookupNs: Math.round(costs.lookupNs), savedMs };
}

export function* analyse(evidence: Evidence, { settings, at, tolerance }: Request): Work<Advice> {
  const { models, sample } = evidence;
  const identity = yield* sizeFor('identity', models.identity, costsFor(evidence, 'identity'), tolerance);
  const structural: Sizing =
    models.structural === models.identity
      ? { ...identity, key: 'structural' }
      : yield* sizeFor('structural', models.structural, costsFor(evidence, 'structural'), tolerance);
  const best = betterKey(identity, structural, settings?.key ?? 'identity');
  const { key, maxsize, policy } = settings ?? { ...best, policy: 'lru' };
  const shown = key === 'identity' ? identity : structural;

  const size = maxsize ?? Infinity;
  const current = yield* shown.model.at(size, { policy, budget: Budget.asked });
  const { policies, notes } = yield* curvesOf(shown, { at, maxsize, policy });
  const warnings = [
    ...(settings ? yield* sizeWarnings(shown, size, current) : []),
    ...runWarnings(shown),
    ...(key === 'identity' ? keyWarnings(sample, identity, structural) : []),
  ];
  const { recordings } = shown.model;
  const timed = recordings.reduce((sum, { trace }) => sum + trace.timings.count, 0);
  const spentNs = recordings.reduce((sum, { trace, missNs }) => sum + trace.timings.count * missNs, 0);
  const timedCold =
    timed < WARM_CALLS && spentNs < WARM_NS && best.unbounded.hits > 10 * timed && !shown.model.recursive;
  const near = best.maxsize === null ? yield* nearMiss(models.structural, sample) : undefined;
  const short = warnings.some(({ kind }) => kind === 'short-run') ? ' The run was too short to be sure.' : '';
  return {
    recursive: shown.model.recursive,
    repeatRate: best.unbounded.hits / (best.unbounded.hits + best.unbounded.misses || 1),
    curve: policies.lru,
    policies,
    time: {
      missNs: Math.round(spentNs / (timed || 1)),
      lookupNs: Math.round(shown.costs.lookupNs),
      uncachedMs: (yield* shown.model.uncachedNs()) / 1e6,
    },
    entryBytes: Math.round(shown.costs.entryBytes),
    keys: { identity: keyFigures(identity), structural: keyFigures(structural) },
    recommendation: {
      maxsize: best.maxsize,
      lossless: best.lossless,
      worthwhile: best.worthwhile,
      key: best.key,
      reason: explain(best, settings?.key ?? 'identity') + short,
      savedMs: best.savedMs,
      ...(best.doubts.length > 0 && { estimated: true }),
      ...(near && { ...near, estimated: true }),
    },
    warnings,
    notes: [...new Set([...notes, ...best.doubts, ...(timedCold ? [TIMED_COLD] : [])])],
  };
}
