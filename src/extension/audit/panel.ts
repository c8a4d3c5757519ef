import * as vscode from 'vscode';
import { headlineOf } from '../../present/audit';
import { parseBytes, withBudget } from '../../present/budget';
import type { AuditMessage, AuditView, CacheView } from '../../protocol/audit-panel';
import type { Report } from '../../protocol/report';
import type { EditorState } from '../state';
import { revealLine } from '../workspace';
import { editedSize, hasChanged, type Audits, type ListedCache } from './audits';

/** A longer list starts as rows. */
const MAX_OPEN_AT_FIRST = 3;

/** The panel is drawn far more often than a report or a budget changes. */
const splits = new WeakMap<Report, { text: string; report: Report }>();

function budgeted(report: Report | undefined, text: string): { report?: Report; budgetError?: string } {
  if (!report || text.trim() === '') return { report };
  try {
    if (splits.get(report)?.text !== text) splits.set(report, { text, report: withBudget(report, parseBytes(text)) });
    return { report: splits.get(report)!.report };
  } catch (error) {
    return { report, budgetError: (error as Error).message };
  }
}

function cacheView(audits: Audits, cache: ListedCache, opensAtFirst: boolean): CacheView {
  const { id, report } = cache;
  const expanded = audits.expanded.get(id) ?? (opensAtFirst && Boolean(report.calls));
  const source = expanded ? audits.sourceOf(cache) : undefined;
  return {
    ...{ id, expanded, isWatched: id === audits.watched?.id },
    report: expanded ? { ...report, line: source?.line ?? report.line } : { ...report, curve: undefined },
    hasChanged: hasChanged(report, source),
    editedSize: report.calls ? editedSize(report, source) : undefined,
  };
}

export function auditView({ audits }: EditorState): AuditView | undefined {
  const { run, watched, budgetText } = audits;
  if (!run && !watched) return undefined;
  const { report, budgetError } = budgeted(run?.report, budgetText);
  const caches = audits.caches.map((cache, index) => ({ ...cache, report: report!.functions[index] }));
  if (watched && !caches.some(({ id }) => id === watched.id)) caches.unshift(watched);
  const isFew = caches.filter((cache) => cache.report.calls).length <= MAX_OPEN_AT_FIRST;
  return {
    headline: run && (report ? headlineOf(report) : ''),
    caches: caches.map((cache) => cacheView(audits, cache, isFew)),
    ...{ budgetText, budgetError, budget: report?.budget },
  };
}

/** The panel names caches by id alone, so it can reach no file that it was not shown. */
export async function handleAuditMessage({ audits }: EditorState, message: AuditMessage): Promise<unknown> {
  if (message.kind === 'budget') return (audits.budgetText = message.text);
  const cache = audits.find(message.cache);
  if (!cache) return;
  const { id, file, name, report } = cache;
  switch (message.action) {
    case 'open':
    case 'close':
      return audits.expanded.set(id, message.action === 'open');
    case 'reveal':
      return revealLine(file, (await audits.outline(file))?.find((each) => each.name === name)?.line ?? report.line);
    case 'resize':
      return vscode.commands.executeCommand('memoscope.writeAdvisedSize', { file, name });
    case 'forget':
      return audits.watch(undefined);
  }
}
