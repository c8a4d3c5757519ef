import * as vscode from 'vscode';
import { plural } from '../../present/format';
import { fileLaunch, type Launchable } from '../programs/launches';
import { isLive, searchOf, type RunRecord, type Search } from '../runs/history';
import type { EditorState } from '../state';
import { inform } from '../notify';
import type { Sessions } from './sessions';

export async function debugCurrentFile(state: EditorState, file = state.programs.currentFile()): Promise<void> {
  if (!file) throw new Error('Open the TypeScript or JavaScript file that you want to debug.');
  const { folder, configuration } = fileLaunch(state.dist, file);
  await vscode.debug.startDebugging(folder, configuration);
}

/** Debugs the program of this name, or asks for one. */
export async function runProgram({ programs }: EditorState, sessions: Sessions, name: unknown): Promise<void> {
  const program =
    typeof name === 'string' ? await programs.named(name) : await programs.pick('Run Program', 'What should be run?');
  if (program === 'other') await sessions.terminals.open();
  else if (program) {
    programs.remember(program);
    await vscode.debug.startDebugging(program.folder, program.configuration);
  }
}

function showProgress(state: EditorState, sessions: Sessions, record: RunRecord): Thenable<void> {
  const options = { location: vscode.ProgressLocation.Notification, title: 'Finding functions', cancellable: true };
  return vscode.window.withProgress(options, (progress, cancellation) => {
    cancellation.onCancellationRequested(() => sessions.stop(record));
    return new Promise((resolve) => {
      const listener = state.onDidChange(() => {
        const { profiled = 0, instrumented = 0 } = record.report ?? {};
        progress.report({
          message: `${plural(instrumented, 'function')} loaded, ${plural(profiled, 'has', 'have')} run`,
        });
        if (record.status !== 'ended') return;
        listener.dispose();
        resolve();
      });
    });
  });
}

async function launchSearch(
  state: EditorState,
  sessions: Sessions,
  { folder, configuration }: Launchable,
  search: Search,
): Promise<void> {
  sessions.nextSearch = search;
  try {
    await vscode.debug.startDebugging(folder, configuration);
  } finally {
    sessions.nextSearch = undefined;
  }
  const record = state.history.shown;
  if (record?.suggest && record.collector) void showProgress(state, sessions, record);
}

const QUESTIONS: Record<Search, [title: string, question: string]> = {
  suggest: ['Find Functions to Memoize', 'What should be run and profiled?'],
  audit: ['Audit Existing Caches', 'What should be run and audited?'],
};

export async function startSearch(
  state: EditorState,
  sessions: Sessions,
  search: Search,
  name?: unknown,
): Promise<void> {
  const program =
    typeof name === 'string' ? await state.programs.named(name) : await state.programs.pick(...QUESTIONS[search]);
  if (program === 'other') await sessions.terminals.open(search);
  else if (program) await launchSearch(state, sessions, program, search);
}

/** Stops the shown run if it is going, and starts it anew with the present targets. */
export async function restart(state: EditorState, sessions: Sessions, isForFunction = false): Promise<void> {
  const record = state.history.shown;
  if (record?.runAgain) return record.runAgain();
  if (isForFunction && state.audits.watched) state.audits.watch(undefined);
  // An audit would show nothing of a function, and a search for functions nothing of a watched cache.
  const asBefore = record && !(record.audit && isForFunction) ? searchOf(record) : undefined;
  const search = (isLive(record) && state.audits.search) || asBefore;
  if (record?.inTerminal) {
    if (!(await sessions.terminals.runAgain(record, search))) void inform('Run your command again in this terminal.');
    return;
  }
  if (search === 'audit' && !record?.launch) return startSearch(state, sessions, search);
  if (!record?.launch) return runProgram(state, sessions, undefined);
  if (record.serverOutside && !record.launch.configuration.preLaunchTask) {
    return search ? startSearch(state, sessions, search) : runProgram(state, sessions, undefined);
  }
  await sessions.stop(record);
  if (search) await launchSearch(state, sessions, record.launch, search);
  else await vscode.debug.startDebugging(record.launch.folder, record.launch.configuration);
}
