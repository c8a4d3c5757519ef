// What Optimize found, whether in this window or in a saved report: its view, and the edit of the ticked caches.
import { median } from '../../present/comparison';
import { describeOptimization } from '../../present/optimization';
import type { Comparison } from '../../protocol/comparison';
import type { FunctionName } from '../../protocol/function-name';
import { needsNoCondition, offeredIn, type KeptCache } from '../../protocol/optimization';
import type { OptimizationView, Times, TimeView } from '../../protocol/panel';
import type { Report } from '../../protocol/report';
import type { Time } from '../../protocol/time';
import { requestOf, type CheckedRequest } from '../../runs/optimize/ledger';
import { idOf, resolveReported } from '../paths';
import type { RunRecord } from '../runs/history';

function withId<T extends FunctionName>({ root }: RunRecord, cache: T): T & { id: string } {
  return { ...cache, id: idOf({ file: resolveReported(root, cache.file), name: cache.name }) };
}

/** Those that were kept, and then those that are left for the user to pick. */
function winnersOf({ report }: RunRecord): KeptCache[] {
  return report?.optimization ? [...report.optimization.kept, ...offeredIn(report.optimization)] : [];
}

/** Until the user says otherwise, only those that rest on no condition are. */
function isTicked(record: RunRecord, cache: KeptCache): boolean {
  const { id } = withId(record, cache);
  const { isApplied, objection } = record.standings?.get(id) ?? {};
  return !isApplied && !objection && (record.ticks.get(id) ?? needsNoCondition(cache.safety));
}

/** The picture shows what the headline is about. */
function timesOf({ baselineMs, cachedMs, processorMs, processorSpeedup }: Comparison): Times {
  return processorSpeedup && processorMs
    ? { beforeMs: processorMs.baseline.median, afterMs: processorMs.cached.median, isProcessorTime: true }
    : { beforeMs: median(baselineMs), afterMs: median(cachedMs), isProcessorTime: false };
}

/** What must not be folded away with the figures. */
function caveatsOf({ comparison, optimization }: Report): string[] {
  const { stdout, stderr, exitCode, files, clear } = comparison!;
  const isUnchecked = [stdout, stderr, exitCode].includes('unstable') || files?.unstable.length;
  return [
    ...(clear === false ? ['The clock shows no clear difference in speed.'] : []),
    ...(optimization!.stopped ? ['The search ended early, so there may be more to gain.'] : []),
    ...(isUnchecked ? ['Some of the output differs between plain runs, and could not be checked.'] : []),
  ];
}

function timeView(record: RunRecord, time: Time): TimeView {
  return {
    ...time,
    functions: time.functions.map((fn) => withId(record, fn)),
    repeats: time.repeats.map(({ reachedFrom, ...repeat }) => ({
      ...repeat,
      reachedFrom: reachedFrom && withId(record, reachedFrom),
    })),
    hasProfile: record.cpuProfile !== undefined,
  };
}

export function optimizationView(
  record: RunRecord,
  matches: (fn: FunctionName) => boolean,
): OptimizationView | undefined {
  const { report, optimizing, standings } = record;
  if (!report?.optimization) return optimizing;
  const { comparison } = report;
  const { headline, details } = describeOptimization(report);
  const winners = winnersOf(record)
    .map((cache) => withId(record, cache))
    .map((cache) => ({ ...cache, isTicked: isTicked(record, cache), ...standings?.get(cache.id) }));
  const refused = report.optimization.refused.filter(({ speedup }) => !speedup);
  return {
    status: 'done',
    ...{ headline, details },
    times: comparison && timesOf(comparison),
    caveats: comparison ? caveatsOf(report) : [],
    counts: {
      won: winners.length,
      ticked: winners.filter((cache) => cache.isTicked).length,
      applied: winners.filter((cache) => cache.isApplied).length,
      refused: refused.length,
    },
    kept: winners.filter(matches),
    refused: refused.filter(matches).map((cache) => withId(record, cache)),
    time: report.time && timeView(record, report.time),
  };
}

export function requestsOf(record: RunRecord, caches = winnersOf(record)): CheckedRequest[] {
  return caches.map((cache) => requestOf(cache, resolveReported(record.root, cache.file)));
}

export function tickedRequests(record: RunRecord): CheckedRequest[] {
  const ticked = winnersOf(record).filter((cache) => isTicked(record, cache));
  return requestsOf(record, ticked);
}
