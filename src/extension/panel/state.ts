import { basename, isAbsolute } from 'node:path';
import * as vscode from 'vscode';
import { describeComparison } from '../../present/comparison';
import type { FunctionView, PanelState, RunView } from '../../protocol/panel';
import type { FunctionReport } from '../../protocol/report';
import { launchConfigurations } from '../debug/start';
import type { Entry } from '../entries';
import type { Model } from '../model';
import type { RunRecord } from '../runs/history';

const EXPANDED_AT_FIRST = 3;

export function withoutDetails(report: FunctionReport): FunctionReport {
  const none = undefined;
  return { ...report, curve: none, policies: none, timeline: none, entries: none, recentCalls: none };
}

export function shortPath(file: string): string {
  const inWorkspace = vscode.workspace.asRelativePath(file);
  return isAbsolute(inWorkspace) ? basename(file) : inWorkspace;
}

function functionView(model: Model, entry: Entry, index: number): FunctionView {
  const { id, name, line, choice, applied, report, safety, problem, needsRestart } = entry;
  const openAtFirst = index < EXPANDED_AT_FIRST || id === model.revealed?.id;
  const expanded = !entry.suggested && (model.expanded.get(id) ?? openAtFirst);
  return {
    ...{ id, name, line, choice, applied, safety, problem, needsRestart, expanded },
    file: !choice && report ? report.file : shortPath(entry.file),
    report: report && (expanded ? report : withoutDetails(report)),
    comparison: model.comparisons.get(id),
  };
}

function runView({ id, label, status, survey, failure, report, inTerminal = false }: RunRecord): RunView {
  const { profiled = 0, durationMs, notes = [] } = report ?? {};
  const comparison = report?.comparison && { status: 'done' as const, ...describeComparison(report) };
  const hasReport = Boolean(report);
  return { id, label, status, survey, failure, inTerminal, profiled, durationMs, notes, hasReport, comparison };
}

export function panelState(model: Model): PanelState {
  const { entries, history } = model;
  const views = (suggested: boolean): FunctionView[] =>
    entries.filter((entry) => entry.suggested === suggested).map((entry, index) => functionView(model, entry, index));
  return {
    trusted: vscode.workspace.isTrusted,
    hasLaunchConfiguration: launchConfigurations().length > 0,
    runs: history.all.map(({ id, label }) => ({ id, label })),
    run: history.shown && runView(history.shown),
    functions: views(false),
    suggestions: views(true),
    difference: model.difference,
    revealed: model.revealed,
  };
}
