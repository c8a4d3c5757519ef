import * as v from 'valibot';
import * as vscode from 'vscode';
import { fromPanelSchema, type FromPanel, type FunctionCommand, type PanelCommand } from '../../protocol/panel';
import { handleAuditMessage } from '../audit/panel';
import type { ListedFunction } from '../listing';
import type { EditorState } from '../state';
import { log } from '../notify';
import { idOf, resolveReported } from '../paths';
import { revealLine } from '../workspace';

type Reachable = Pick<ListedFunction, 'root' | 'file' | 'name' | 'line' | 'safety'>;

const COMMANDS: Record<
  Exclude<PanelCommand | FunctionCommand, 'closeDifference' | 'closeSavedRun' | 'reveal'>,
  string
> = {
  run: 'memoscope.run',
  manageTrust: 'workbench.trust.manage',
  suggest: 'memoscope.suggest',
  audit: 'memoscope.audit',
  writeBudgetedSizes: 'memoscope.writeBudgetedSizes',
  optimize: 'memoscope.optimize',
  applyOptimization: 'memoscope.applyOptimization',
  openProfile: 'memoscope.openProfile',
  stopTiming: 'memoscope.stopTiming',
  runExample: 'memoscope.runExample',
  openRun: 'memoscope.openRun',
  exportRun: 'memoscope.exportRun',
  restart: 'memoscope.restart',
  showLog: 'memoscope.showLog',
  memoize: 'memoscope.memoize',
  observe: 'memoscope.observe',
  forget: 'memoscope.forget',
  useRecommended: 'memoscope.useRecommended',
  clear: 'memoscope.clear',
  apply: 'memoscope.apply',
  remove: 'memoscope.remove',
  compare: 'memoscope.compare',
  measure: 'memoscope.measure',
};

/** Functions that the panel names without a card. */
function findMentioned({ history: { shown } }: EditorState, id: string): Reachable | undefined {
  if (!shown?.report) return undefined;
  const { root, report } = shown;
  const { kept = [], refused = [] } = report.optimization ?? {};
  const { functions = [], repeats = [] } = report.time ?? {};
  const callers = repeats.flatMap(({ reachedFrom }) => reachedFrom ?? []);
  return [...(report.passedOver ?? []), ...kept, ...refused, ...functions, ...callers]
    .map(({ file, name, line }) => ({ root, file: resolveReported(root, file), name, line }))
    .find((fn) => idOf(fn) === id);
}

/** The panel names functions by id alone, so it can reach no file that it was not shown. */
async function handleFunctionMessage(
  state: EditorState,
  message: Extract<FromPanel, { id: string }>,
): Promise<unknown> {
  const listed = state.functions.find(({ id }) => id === message.id) ?? findMentioned(state, message.id);
  if (!listed) return;
  const fn = { file: listed.file, name: listed.name };
  const target = state.targets.get(fn);
  switch (message.kind) {
    case 'expand':
      return state.expanded.set(message.id, message.expanded);
    case 'tick':
      return state.history.tick(message.id, message.ticked);
    case 'cacheKind':
      return target && state.targets.set({ ...target, cache: message.cacheKind });
    case 'tune':
      return vscode.commands.executeCommand('memoscope.tune', fn, {
        ...message.settings,
        ...(message.unset && { [message.unset]: undefined }),
      });
    case 'function':
      if (message.command === 'reveal') return revealLine(listed.file, listed.line ?? 1);
      return vscode.commands.executeCommand(COMMANDS[message.command], fn);
    case 'revealReason': {
      const reason = listed.safety?.reasons[message.index];
      return reason && revealLine(resolveReported(listed.root, reason.file), reason.line);
    }
  }
}

export function parseMessage(data: unknown): FromPanel | undefined {
  const result = v.safeParse(fromPanelSchema, data);
  if (!result.success) log.warn(`Ignored a message from the panel: ${v.summarize(result.issues)}`);
  return result.success ? result.output : undefined;
}

export async function handleMessage(state: EditorState, message: FromPanel): Promise<void> {
  if (message.kind === 'showRun') {
    const record = state.history.all.find(({ id }) => id === message.id);
    state.history.shown = record ?? state.history.shown;
  } else if (message.kind === 'cache' || message.kind === 'budget') {
    await handleAuditMessage(state, message);
  } else if (message.kind === 'filter') {
    state.filter = message.text;
  } else if (message.kind === 'runProgram') {
    const program = state.programs.likely().find(({ id }) => id === message.id);
    // Below an audit, these buttons are for the chosen functions, and a watched cache would make it an audit again.
    if (state.audits.run) state.audits.watch(undefined);
    if (program) await vscode.commands.executeCommand('memoscope.run', program.id);
  } else if (message.kind === 'command') {
    if (message.command === 'closeDifference') state.difference = undefined;
    else if (message.command === 'closeSavedRun') state.history.leaveSaved();
    else await vscode.commands.executeCommand(COMMANDS[message.command]);
  } else if ('id' in message) await handleFunctionMessage(state, message);
  state.changed();
}
