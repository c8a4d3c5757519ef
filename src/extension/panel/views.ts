import { basename, isAbsolute } from 'node:path';
import * as vscode from 'vscode';
import { describeComparison } from '../../present/comparison';
import type { FunctionView, PanelState, RunView } from '../../protocol/panel';
import type { FunctionReport } from '../../protocol/report';
import { launchConfigurations } from '../debug/start';
import type { ListedFunction } from '../listing';
import type { EditorState } from '../state';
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

function functionView(state: EditorState, listed: ListedFunction, index: number): FunctionView {
  const { id, name, line, target, applied, report, safety, problem, needsRestart } = listed;
  const openAtFirst = index < EXPANDED_AT_FIRST || id === state.revealed?.id;
  const expanded = !listed.suggested && (state.expanded.get(id) ?? openAtFirst);
  return {
    ...{ id, name, line, target, applied, safety, problem, needsRestart, expanded },
    file: !target && report ? report.file : shortPath(listed.file),
    report: report && (expanded ? report : withoutDetails(report)),
    comparison: state.comparisons.get(id),
  };
}

function runView({ id, label, status, suggest, failure, report, inTerminal = false }: RunRecord): RunView {
  const { profiled = 0, durationMs, notes = [] } = report ?? {};
  const comparison = report?.comparison && { status: 'done' as const, ...describeComparison(report) };
  const hasReport = Boolean(report);
  return { id, label, status, suggest, failure, inTerminal, profiled, durationMs, notes, hasReport, comparison };
}

export function panelState(state: EditorState): PanelState {
  const { functions, history } = state;
  const views = (suggested: boolean): FunctionView[] =>
    functions
      .filter((listed) => listed.suggested === suggested)
      .map((listed, index) => functionView(state, listed, index));
  return {
    trusted: vscode.workspace.isTrusted,
    hasLaunchConfiguration: launchConfigurations().length > 0,
    runs: history.all.map(({ id, label }) => ({ id, label })),
    run: history.shown && runView(history.shown),
    functions: views(false),
    suggestions: views(true),
    difference: state.difference,
    revealed: state.revealed,
  };
}
