// From the lookups of an existing cache to the advice in its report. docs/audit.md has the method.
import { formatCount, formatDuration, formatPercent, plural } from '../../present/format';
import { AUDIT_WARNINGS } from '../../protocol/audit';
import type { CurvePoint, FunctionReport, Recommendation, Warning } from '../../protocol/report';
import { netSavedMs } from '../costs';
import { KeyTable } from '../record/key-table';
import { Budget } from '../replay/predictor';
import type { Work } from '../work';
import type { CacheFacts } from './facts';
import { FEW_LOOKUPS, freshArgument, incompleteKey, unstableDependency } from './key-warnings';
import { needlessMisses } from './miss-warnings';
import { modelOf, type CacheModel } from './model';
import { costly, growing, oversized, recreated, shrunk, thrashing } from './size-warnings';

const ENTANGLED = 'Its values link into a larger structure that they share. Its memory leaves that out.';
const FIFO = 'It evicts its oldest entry, and a hit does not renew one. The curve is that of such a cache.';
const CONTRADICTED =
  'The counts are exact. Only a part of the lookups was replayed, and the others missed more often, so there is no size to advise.';
const NOTHING_STORED = 'Nothing was stored in it in this run, so there is no size to advise.';

export type CacheAdvice = Pick<
  FunctionReport,
  'curve' | 'recommendation' | 'warnings' | 'notes' | 'time' | 'recursive' | 'maxsize' | 'policy'
>;

export interface AuditRequest {
  at?: number[];
  tolerance?: number;
}

function* curveOf(facts: CacheFacts, model: CacheModel, at: number[]): Work<CurvePoint[]> {
  const { sizing, scale, withHeadroom } = model;
  const { predictor, costs, timing, maxsize, lossless } = sizing;
  const own = facts.description.maxsize ?? model.capacity;
  const sizes = new Set([
    1,
    2,
    ...at,
    own ?? 1,
    maxsize ?? 1,
    Math.max((maxsize ?? 1) - 1, 1),
    lossless ?? 1,
    withHeadroom ?? 1,
  ]);
  for (let size = 2; size <= 2 * (lossless ?? 2); size *= 2) sizes.add(size).add(size * 1.5);
  const instanceScale = facts.instances / predictor.snapshots.length;
  const points: CurvePoint[] = [];
  for (const size of [...sizes].map(Math.round).sort((a, b) => a - b)) {
    const outcome = yield* predictor.at(size, {
      budget: at.includes(size) || size === own ? Budget.asked : Budget.usual,
    });
    points.push({
      maxsize: size,
      hits: Math.round(outcome.hits * scale),
      misses: Math.round(outcome.misses * scale),
      ...(outcome.moreThan ? { moreThan: true } : timing.isMeasured && { savedMs: netSavedMs(outcome, costs) * scale }),
      ...(model.doubts.length + outcome.doubts.length > 0 && { estimated: true }),
      bytes: Math.round(outcome.currsize * Math.max(instanceScale, 1) * costs.entryBytes),
    });
  }
  return points;
}

function explain(facts: CacheFacts, { sizing, withHeadroom, scale }: CacheModel): string {
  const { maxsize, lossless, unbounded, outcome, timing, worthwhile, savedMs } = sizing;
  if (maxsize === null || lossless === null)
    return `No size would help: no key came twice to one cache, in ${plural(facts.calls, 'lookup')}.`;
  const lost = (outcome.misses - unbounded.misses) / unbounded.hits;
  const claim =
    lost <= 0
      ? 'misses no more than an unbounded cache'
      : `gives up ${formatPercent(lost)} of an unbounded cache's hits (${formatCount(lossless)} gives up none)`;
  const saving = timing.isMeasured && worthwhile ? `, and saves about ${formatDuration(savedMs * scale)}` : '';
  const cliff = withHeadroom ? ` That is just above a cliff, and ${formatCount(withHeadroom)} leaves headroom.` : '';
  return `It needs a size of ${formatCount(maxsize)}, which ${claim}${saving}.${cliff}`;
}

function recommendationOf(facts: CacheFacts, model: CacheModel): Recommendation {
  const { maxsize, lossless, worthwhile, timing, savedMs } = model.sizing;
  return {
    ...{ maxsize, lossless, withHeadroom: model.withHeadroom, worthwhile, key: 'identity' },
    reason: explain(facts, model),
    ...(timing.isMeasured ? { savedMs: savedMs * model.scale } : { undecided: true }),
    ...(model.doubts.length > 0 && { estimated: true }),
  };
}

/** The hits of an unbounded cache that all instances of a thread share. */
function sharedHitsOf({ threads }: CacheFacts): number {
  let hits = 0;
  for (const { lookups, instances } of threads) {
    const keys = new KeyTable();
    if (instances < 2) continue;
    for (let index = 0; index < lookups.length; index++)
      keys.intern(lookups.high.items[index], lookups.low.items[index]);
    hits += lookups.length - keys.size;
  }
  return hits;
}

/** Worst first. A warning that follows from another is left out. */
function* warningsOf(facts: CacheFacts, model: CacheModel): Work<Warning[]> {
  const { hits, misses } = model.sizing.unbounded;
  const cause = recreated(facts, sharedHitsOf(facts)) ?? freshArgument(facts, hits / (hits + misses));
  const needless = cause ? undefined : needlessMisses(facts, model);
  const leak = growing(facts);
  const hasSize = !facts.isUseMemo && !cause && !model.isContradicted;
  const small = hasSize ? yield* thrashing(facts, model) : undefined;
  const cost = hasSize && !small && !needless ? costly(facts, model) : undefined;
  const large = leak ?? (hasSize && !small && !needless && !cost ? oversized(facts, model) : undefined);
  const rank = ({ kind }: Warning): number => (AUDIT_WARNINGS as readonly string[]).indexOf(kind);
  const sized = large && { ...large, ...(!facts.description.isWeighed && (yield* shrunk(model))) };
  return [incompleteKey(facts).warning, cause, unstableDependency(facts), needless, small, cost, sized]
    .filter((warning) => warning !== undefined)
    .sort((a, b) => rank(a) - rank(b));
}

export function* adviseOn(facts: CacheFacts, { at = [], tolerance = 0.05 }: AuditRequest): Work<CacheAdvice> {
  const model = yield* modelOf(facts, tolerance);
  if (!model) return {};
  const { timing, costs, predictor } = model.sizing;
  // The program may have a branch that passes its cache by.
  if (facts.hits === 0 && facts.peak === 0 && !facts.isUseMemo)
    return { warnings: [needlessMisses(facts, model) ?? []].flat(), notes: [NOTHING_STORED] };
  const warnings = yield* warningsOf(facts, model);
  const missNs = Math.round(timing.uncachedNs / (timing.uncachedCalls || 1));
  const isTimed = predictor.snapshots.some(({ trace }) => trace.timings.count > 0);
  const time = isTimed
    ? { missNs, lookupNs: Math.round(costs.lookupNs), uncachedMs: (timing.uncachedNs * model.scale) / 1e6 }
    : undefined;
  // It holds one value for each component, and has no size to choose.
  if (facts.isUseMemo) return { warnings, time };
  if (model.isContradicted) return { warnings, time, notes: [CONTRADICTED] };
  // Its keys do not come in the order in which they will once that is mended.
  if (warnings.some(({ kind }) => kind === 'stampede')) return { warnings, time };
  const notes = [
    model.policy === 'fifo' && FIFO,
    ...model.doubts,
    incompleteKey(facts).note,
    facts.state?.isEntangled && ENTANGLED,
    facts.calls < FEW_LOOKUPS && `The run was too short to tell the size: only ${plural(facts.calls, 'lookup')}.`,
  ].filter((note) => typeof note === 'string');
  const curve = yield* curveOf(facts, model, [...at, ...warnings.flatMap(({ size }) => size ?? [])]);
  return {
    ...(model.capacity && !facts.description.maxsize && { maxsize: model.capacity }),
    ...(model.policy === 'fifo' && { policy: 'fifo' }),
    curve,
    recommendation: recommendationOf(facts, model),
    warnings,
    notes,
    time,
    recursive: predictor.recursive,
  };
}
