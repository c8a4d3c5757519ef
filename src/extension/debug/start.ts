import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import * as vscode from 'vscode';
import { plural } from '../../present/format';
import type { EditorState } from '../state';
import { inform } from '../notify';
import type { RunRecord } from '../runs/history';
import { folderOf, isSource, rootOf } from '../workspace';
import type { Sessions } from './sessions';

interface Launchable {
  folder?: vscode.WorkspaceFolder;
  configuration: vscode.DebugConfiguration | string;
}

export function launchConfigurations(): (Launchable & { configuration: string })[] {
  const named = (list: unknown, folder?: vscode.WorkspaceFolder): (Launchable & { configuration: string })[] =>
    (Array.isArray(list) ? list : []).flatMap((item) => (item?.name ? [{ folder, configuration: item.name }] : []));
  const inspect = (folder?: vscode.WorkspaceFolder): { workspaceValue?: unknown; workspaceFolderValue?: unknown } =>
    vscode.workspace.getConfiguration('launch', folder).inspect('configurations') ?? {};
  const folders = vscode.workspace.workspaceFolders ?? [];
  if (!vscode.workspace.workspaceFile) return named(inspect().workspaceValue, folders[0]);
  const inFolders = folders.flatMap((folder) => named(inspect(folder).workspaceFolderValue, folder));
  return [...inFolders, ...named(inspect().workspaceValue)];
}

function hasTsx(file: string): boolean {
  try {
    return Boolean(createRequire(file).resolve('tsx'));
  } catch {
    return false;
  }
}

/** The panel may have the focus, so the last resorts are a visible editor and the newest target. */
function currentFile(state: EditorState): string | undefined {
  const { activeTextEditor, visibleTextEditors } = vscode.window;
  const editor = [activeTextEditor, ...visibleTextEditors].find((shown) => shown && isSource(shown.document));
  return editor?.document.uri.fsPath ?? state.targets.all[0]?.file;
}

function fileLaunch(dist: string, file: string): Launchable {
  const compiler = (): string[] =>
    hasTsx(join(rootOf(file), 'index.js')) ? ['--import', 'tsx'] : ['--require', join(dist, 'transpile.js')];
  const configuration = {
    type: 'node',
    request: 'launch',
    name: basename(file),
    // Given as `program`, the file would be swapped for any old build of it that js-debug finds.
    runtimeArgs: [...(/\.[cm]?js$/i.test(file) ? [] : compiler()), file],
    cwd: rootOf(file),
    resolveSourceMapLocations: ['**', '!**/node_modules/**'],
    internalConsoleOptions: 'openOnSessionStart',
  };
  return { folder: folderOf(file), configuration };
}

export async function debugCurrentFile(state: EditorState, file = currentFile(state)): Promise<void> {
  if (!file) throw new Error('Open the TypeScript or JavaScript file that you want to debug.');
  const { folder, configuration } = fileLaunch(state.dist, file);
  await vscode.debug.startDebugging(folder, configuration);
}

async function pickLaunch(state: EditorState): Promise<Launchable | 'terminal' | undefined> {
  const file = currentFile(state);
  const several = (vscode.workspace.workspaceFolders?.length ?? 0) > 1;
  const items = [
    ...launchConfigurations().map((launch) => ({
      label: launch.configuration,
      description: several ? launch.folder?.name : undefined,
      iconPath: new vscode.ThemeIcon('debug-alt'),
      launch,
    })),
    ...(file ? [file] : []).map((current) => ({
      label: 'Current file',
      description: basename(current),
      iconPath: new vscode.ThemeIcon('file-code'),
      launch: fileLaunch(state.dist, current),
    })),
    {
      label: 'Any command',
      description: 'in a JavaScript Debug Terminal',
      iconPath: new vscode.ThemeIcon('terminal'),
      launch: 'terminal' as const,
    },
  ];
  const options = { title: 'Find Functions to Memoize', placeHolder: 'What should be run and profiled?' };
  return (await vscode.window.showQuickPick(items, options))?.launch;
}

function showProgress(state: EditorState, sessions: Sessions, record: RunRecord): Thenable<void> {
  const options = { location: vscode.ProgressLocation.Notification, title: 'Finding functions', cancellable: true };
  return vscode.window.withProgress(options, (progress, cancellation) => {
    cancellation.onCancellationRequested(() => sessions.sessionsOf(record).forEach(vscode.debug.stopDebugging));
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

async function launchSuggest(
  state: EditorState,
  sessions: Sessions,
  { folder, configuration }: Launchable,
): Promise<void> {
  sessions.suggestNext = true;
  try {
    await vscode.debug.startDebugging(folder, configuration);
  } finally {
    sessions.suggestNext = false;
  }
  const record = state.history.shown;
  if (record?.suggest && record.collector) void showProgress(state, sessions, record);
}

/** `name` is that of a launch configuration, for a keybinding that should not ask. */
export async function suggest(state: EditorState, sessions: Sessions, name?: unknown): Promise<void> {
  const named = launchConfigurations().find(({ configuration }) => configuration === name);
  if (typeof name === 'string' && !named) throw new Error(`No launch configuration is named "${name}".`);
  const launch = named ?? (await pickLaunch(state));
  if (launch === 'terminal') await sessions.terminals.open(true);
  else if (launch) await launchSuggest(state, sessions, launch);
}

/** Stops the shown run if it is going, and starts it anew with the present targets. */
export async function restart(state: EditorState, sessions: Sessions): Promise<void> {
  const record = state.history.shown;
  if (record?.inTerminal) {
    if (!record.collector) await sessions.terminals.open(false);
    const where = record.collector ? 'in its terminal' : 'in this new terminal, since the old one predates your target';
    return void inform(`Stop your program and run it again ${where}.`);
  }
  if (!record?.launch) throw new Error('There is no run to restart. Press F5 to start one.');
  await Promise.all(sessions.sessionsOf(record).map(stopAndWait));
  if (record.suggest) await launchSuggest(state, sessions, record.launch);
  else await vscode.debug.startDebugging(record.launch.folder, record.launch.configuration);
}

function stopAndWait(session: vscode.DebugSession): Promise<void> {
  return new Promise((resolve, reject) => {
    const listener = vscode.debug.onDidTerminateDebugSession((ended) => {
      if (ended !== session) return;
      listener.dispose();
      resolve();
    });
    vscode.debug.stopDebugging(session).then(undefined, reject);
  });
}
