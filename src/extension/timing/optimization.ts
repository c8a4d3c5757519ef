// What Optimize found, whether in this window or in a saved report: its view, and the edit of the ticked caches.
import { describeOptimization } from '../../present/optimization';
import type { FunctionName } from '../../protocol/function-name';
import { needsNoCondition, offeredIn, type KeptCache } from '../../protocol/optimization';
import type { OptimizationView, TimeView } from '../../protocol/panel';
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
  return !record.objections?.get(id) && (record.ticks.get(id) ?? needsNoCondition(cache.safety));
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

export function optimizationView(record: RunRecord): OptimizationView | undefined {
  const { report, optimizing, objections, isApplied = false } = record;
  if (!report?.optimization) return optimizing;
  return {
    status: 'done',
    summary: { status: 'done', ...describeOptimization(report) },
    kept: winnersOf(record)
      .map((cache) => withId(record, cache))
      .map((cache) => ({ ...cache, isTicked: isTicked(record, cache), objection: objections?.get(cache.id) })),
    refused: report.optimization.refused.filter(({ speedup }) => !speedup).map((cache) => withId(record, cache)),
    isApplied,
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
