// What Optimize found, whether in this window or in a saved report: its view, and the edit of the ticked caches.
import type { ApplyRequest } from '../../apply';
import { describeOptimization } from '../../present/optimization';
import type { Candidate, KeptCache } from '../../protocol/optimization';
import type { OptimizationView } from '../../protocol/panel';
import { cacheSettingsOf } from '../../protocol/settings';
import { idOf, resolveReported } from '../paths';
import type { RunRecord } from '../runs/history';

function withId<T extends Candidate>({ root }: RunRecord, cache: T): T & { id: string } {
  return { ...cache, id: idOf({ file: resolveReported(root, cache.file), name: cache.name }) };
}

/** Until the user says otherwise, only the safe ones are. */
function isTicked(record: RunRecord, cache: KeptCache): boolean {
  return record.ticks.get(withId(record, cache).id) ?? cache.safety?.verdict === 'safe';
}

export function optimizationView(record: RunRecord): OptimizationView | undefined {
  const { report, optimizing, isApplied = false } = record;
  if (!report?.optimization) return optimizing;
  const { kept, refused } = report.optimization;
  return {
    status: 'done',
    summary: { status: 'done', ...describeOptimization(report) },
    kept: kept.map((cache) => ({ ...withId(record, cache), isTicked: isTicked(record, cache) })),
    refused: refused.map((cache) => withId(record, cache)),
    isApplied,
  };
}

export function tickedRequests(record: RunRecord): ApplyRequest[] {
  return (record.report?.optimization?.kept ?? [])
    .filter((cache) => isTicked(record, cache))
    .map((cache) => ({
      file: resolveReported(record.root, cache.file),
      name: cache.name,
      ...cacheSettingsOf(cache),
      conditions: cache.safety?.conditions?.map(({ message }) => message) ?? [],
    }));
}
