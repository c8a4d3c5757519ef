import * as vscode from 'vscode';
import { describeComparison } from '../../present/comparison';
import { savingOf } from '../../present/saving';
import type { FunctionName } from '../../protocol/function-name';
import type { FunctionView, PanelState, RunView } from '../../protocol/panel';
import type { FunctionReport } from '../../protocol/report';
import { auditView } from '../audit/panel';
import type { ListedFunction } from '../listing';
import type { EditorState } from '../state';
import { idOf, resolveReported } from '../paths';
import type { RunRecord } from '../runs/history';
import { optimizationView } from '../timing/optimization';
import { shortPath } from '../workspace';

/** A longer list starts as rows, with only the card that the user asked for open. */
const MAX_OPEN_AT_FIRST = 3;
const MAX_PASSED_OVER = 30;
const MAX_PROGRAMS = 5;

type Matcher = (fn: FunctionName) => boolean;

export function withoutDetails(report: FunctionReport): FunctionReport {
  const none = undefined;
  return { ...report, curve: none, policies: none, timeline: none, entries: none, recentCalls: none };
}

function functionView(state: EditorState, listed: ListedFunction, isFew: boolean): FunctionView {
  const { id, name, line, target, applied, report, safety, problem, needsRestart, expression, keyPaths } = listed;
  const { hasOtherCode, startedOver } = listed;
  const expanded = state.expanded.get(id) ?? ((isFew && !listed.suggested) || id === state.revealed?.id);
  return {
    ...{ id, name, line, target, applied, safety, problem, needsRestart, expanded, expression, keyPaths },
    ...{ hasOtherCode, startedOver },
    file: !target && report ? report.file : shortPath(listed.file),
    report: report && (expanded ? report : withoutDetails(report)),
    saving: savingOf(report, listed.suggested ? undefined : (target ?? report)),
    cacheKind: expanded ? state.cacheKindOf(listed) : undefined,
    offersLruCache: listed.offersLruCache,
    comparison: state.comparisons.get(id),
  };
}

function runView(record: RunRecord, matches: Matcher): RunView {
  const { id, label, status, suggest, failure, report, inTerminal = false, terminalTooOld = false } = record;
  const { profiled = 0, durationMs, notes = [] } = report ?? {};
  return {
    ...{ id, label, status, suggest, failure, inTerminal, terminalTooOld, profiled, durationMs, notes },
    exit: record.exit ?? report?.exit,
    serverOutside: record.serverOutside,
    hasReport: Boolean(report),
    comparison:
      report?.comparison && !report.optimization ? { status: 'done', ...describeComparison(report) } : undefined,
    optimization: optimizationView(record, matches),
  };
}

/** Every word of the filter must occur in the name or the path. */
function matcher(filter: string): Matcher {
  const words = filter.toLowerCase().split(/\s+/);
  return ({ name, file }) => words.every((word) => `${file}#${name}`.toLowerCase().includes(word));
}

function passedOverView({ history: { shown }, filter }: EditorState): PanelState['passedOver'] {
  const matches = matcher(filter);
  const all = (shown?.report?.passedOver ?? []).filter(matches);
  const first = all.sort((a, b) => b.calls - a.calls).slice(0, MAX_PASSED_OVER);
  const idFor = (name: string, file: string): string => idOf({ name, file: resolveReported(shown!.root, file) });
  return { total: all.length, first: first.map((fn) => ({ ...fn, id: idFor(fn.name, fn.file) })) };
}

export function panelState(state: EditorState): PanelState {
  state.sources.study();
  const { functions, history, filter } = state;
  const matches = matcher(filter);
  const views = (suggested: boolean): FunctionView[] => {
    const all = functions.filter((listed) => listed.suggested === suggested);
    return all.map((listed) => functionView(state, listed, all.length <= MAX_OPEN_AT_FIRST)).filter(matches);
  };
  const programs = state.targets.all.length > 0 ? state.programs.likely().slice(0, MAX_PROGRAMS) : [];
  return {
    trusted: vscode.workspace.isTrusted,
    programs: programs.map(({ id, label, description, icon }) => ({ id, label, description, icon })),
    filter,
    listed: functions.length,
    runs: history.all.map(({ id, label }) => ({ id, label })),
    run: history.shown && runView(history.shown, matches),
    functions: views(false),
    suggestions: views(true),
    passedOver: passedOverView(state),
    audit: auditView(state),
    difference: state.difference,
    revealed: state.revealed,
  };
}
