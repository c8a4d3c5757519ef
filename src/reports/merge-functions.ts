import type { FunctionReport, KeyFigures } from '../protocol/report';
import type { Safety } from '../protocol/safety';
import { POLICIES } from '../protocol/settings';
import { functionId } from '../protocol/function-name';
import { sameCache as sameSettings } from '../protocol/settings';
import { agree, distinct, largestSize, mean, total } from './combine';
import { mergeCurves, type RunCurve } from './merge-curves';
import { mergeRecommendations } from './merge-recommendations';

type Figures = Partial<FunctionReport>;

const IN_A_RUN = 'In one of the runs: ';
const WORST_FIRST = ['unsafe', 'unknown', 'safe'] as const;

/** A note's or a warning's figures are those of its own run. */
export function fromOneRun(message: string): string {
  return message.startsWith(IN_A_RUN) ? message : IN_A_RUN + message;
}

function mergeSafety(runs: FunctionReport[]): Safety | undefined {
  const parts = runs.flatMap((run) => run.safety ?? []);
  const verdict = WORST_FIRST.find((worst) => parts.some((part) => part.verdict === worst));
  const reasons = parts.flatMap((part) => part.reasons);
  const conditions = distinct(
    parts.flatMap((part) => part.conditions ?? []),
    (condition) => condition.message,
  );
  return (
    verdict && {
      verdict,
      reasons: distinct(reasons, (r) => JSON.stringify([r.file, r.line, r.message])),
      ...(conditions.length > 0 && { conditions }),
      ...(parts.every((part) => part.conditional) && { conditional: true }),
      ...(runs.every((run) => run.safety?.verified) && { verified: true }),
    }
  );
}

function mergeCounts(runs: FunctionReport[]): Figures {
  return {
    policy: runs[0].policy,
    ...(runs[0].result && { result: runs[0].result }),
    maxsize: runs[0].maxsize,
    hits: total(runs, (run) => run.hits),
    misses: total(runs, (run) => run.misses),
    currsize: total(runs, (run) => run.currsize),
    currsizes: runs.flatMap(({ currsizes, currsize }) => currsizes ?? currsize ?? []),
    predicted: runs.some((run) => run.predicted) || undefined,
  };
}

function lruCurve(run: FunctionReport): RunCurve {
  const { curve = [], recommendation, key = 'identity', recursive, keys } = run;
  const isForCurve = recommendation && sameSettings(recommendation, run, 'maxsize', 'policy', 'result', 'ttlMs');
  const advice = isForCurve && !recommendation.estimated ? recommendation : undefined;
  const neverRepeats = advice?.lossless === null && keys?.[key].hits === 0 && curve.every((point) => point.hits === 0);
  return { points: curve, flatFrom: neverRepeats ? 0 : (advice?.lossless ?? undefined), monotone: !recursive };
}

function mergePolicies(runs: FunctionReport[]): FunctionReport['policies'] {
  if (!runs.every((run) => run.policies)) return undefined;
  const curves = [...POLICIES, 'optimal' as const].map((policy) => [
    policy,
    mergeCurves(
      runs.map((run) => ({
        ...(policy === 'lru' ? lruCurve(run) : { monotone: false }),
        points: run.policies![policy],
      })),
    ),
  ]);
  return Object.fromEntries(curves);
}

function mergeKeyFigures(parts: KeyFigures[]): KeyFigures {
  return {
    calls: total(parts, (part) => part.calls)!,
    hits: total(parts, (part) => part.hits)!,
    maxsize: largestSize(parts.map((part) => part.maxsize)),
    lookupNs: mean(
      parts,
      (part) => part.lookupNs,
      (part) => part.calls,
    )!,
    savedMs: total(parts, (part) => part.savedMs),
  };
}

function mergeCosts(runs: FunctionReport[]): Figures {
  const perCall = (read: (run: FunctionReport) => number | undefined): number | undefined =>
    mean(runs, read, (run) => run.calls);
  const time = {
    missNs: perCall((run) => run.time?.missNs)!,
    lookupNs: perCall((run) => run.time?.lookupNs)!,
    uncachedMs: total(runs, (run) => run.time?.uncachedMs)!,
  };
  const keys = runs.flatMap((run) => run.keys ?? []);
  const figuresOf = (kind: 'identity' | 'structural'): KeyFigures => mergeKeyFigures(keys.map((both) => both[kind]));
  return {
    time: runs.every((run) => run.time) ? time : undefined,
    entryBytes: perCall((run) => run.entryBytes),
    repeatRate: perCall((run) => run.repeatRate),
    keys:
      keys.length < runs.length ? undefined : { identity: figuresOf('identity'), structural: figuresOf('structural') },
  };
}

function mergeFigures(runs: FunctionReport[], durationMs: number | undefined): Figures {
  const sameKey = runs.every((run) => sameSettings(run, runs[0], 'maxsize', 'policy', 'result'));
  const { keyBy, per, maxLength, primitivesOnly, ttlMs } = runs[0];
  const sameCache = sameKey && agree(runs, (run) => run.maxsize) && agree(runs, (run) => run.policy ?? 'lru');
  const sameMode = agree(runs, (run) => run.mode);
  const curve = sameKey && runs.every((run) => run.curve) ? mergeCurves(runs.map(lruCurve)) : undefined;
  const recommendation = mergeRecommendations(runs, durationMs);
  const limits = [
    !sameKey &&
      'The runs used different kinds of key, key paths or lifetimes, so hits, misses and curves cannot be summed.',
    sameKey && !sameCache && 'The runs used different sizes or policies, so only their curves are summed.',
    sameCache && !sameMode && 'Some runs tried a cache and others observed, so the counts are partly predicted.',
    curve?.some((point) => point.estimated) &&
      'A merged point is exact unless it is marked as an estimate. Give each run the same --at sizes for exact points.',
    !recommendation &&
      runs.some((run) => run.recommendation) &&
      'There is no recommendation, because the runs recommend different kinds of key or one of them has none.',
    recommendation?.estimated &&
      'The recommended maxsize is the largest of the runs; a smaller one may do for their sum.',
  ];
  const warnings = distinct(
    runs.flatMap((run) => run.warnings ?? []),
    (warning) => warning.kind,
  );
  return {
    mode: sameMode ? runs[0].mode : 'observe',
    key: sameKey ? runs[0].key : undefined,
    ...(sameKey && keyBy && { keyBy }),
    ...(sameKey && per && { per }),
    ...(sameKey && maxLength !== undefined && { maxLength }),
    ...(sameKey && primitivesOnly && { primitivesOnly }),
    ...(sameKey && ttlMs !== undefined && { ttlMs }),
    calls: total(runs, (run) => run.calls),
    ...(sameCache ? mergeCounts(runs) : {}),
    concurrentCalls: total(runs, (run) => run.concurrentCalls ?? 0) || undefined,
    caches: total(runs, (run) => run.caches ?? 1),
    recursive: runs.some((run) => run.recursive) || undefined,
    curve,
    policies: sameKey ? mergePolicies(runs) : undefined,
    ...mergeCosts(runs),
    recommendation,
    warnings: warnings.map(({ kind, message }) => ({ kind, message: fromOneRun(message) })),
    notes: [
      ...limits.filter((limit) => typeof limit === 'string'),
      ...distinct(runs.flatMap((run) => run.notes ?? []).map(fromOneRun)),
    ],
    problem: runs.find((run) => run.problem)?.problem,
    alternatives: distinct(
      runs.flatMap((run) => run.alternatives ?? []),
      functionId,
    ),
  };
}

/** One function as several runs saw it. Timelines and previews belong to a single run, and are left out. */
export function mergeFunction(runs: FunctionReport[], durationMs: number | undefined): FunctionReport {
  const called = runs.filter((run) => run.calls);
  const { file, name, line, expression, within, library } = called[0] ?? runs[0];
  const figures = called.length > 0 ? mergeFigures(called, durationMs) : runs[0];
  const remarks = [
    ...(agree(runs, (run) => run.line) ? [] : ['Its line differs between the runs, so its source may differ too.']),
    ...(called.length > 0
      ? runs.flatMap((run) => (run.calls || !run.problem ? [] : fromOneRun(run.problem.message)))
      : []),
  ];
  const notes = distinct([...(figures.notes ?? []), ...remarks]);
  return {
    file,
    name,
    line,
    ...(expression && { expression }),
    ...(within && { within }),
    ...(library && { library }),
    ...figures,
    notes,
    safety: mergeSafety(runs),
  };
}
