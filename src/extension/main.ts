import * as vscode from 'vscode';
import type { PanelState } from '../protocol/panel';
import type { Mode } from '../protocol/settings';
import { showCache, writeAdvisedSize, writeBudgetedSizes } from './audit/commands';
import { registerAuditMarks } from './audit/marks';
import { applyAll, applyMemoization, removeMemoization } from './commands/apply';
import { choose, clearCache, forget, tune, useRecommended } from './commands/choose';
import { openExample } from './commands/example';
import { isFunctionName } from './commands/locate';
import { Preview } from './commands/preview';
import { registerStartWithoutLaunch } from './debug/no-launch';
import { Sessions } from './debug/sessions';
import { debugCurrentFile, restart, runProgram, startSearch } from './debug/start';
import { registerActions } from './editor/actions';
import { registerHover } from './editor/hover';
import { registerLenses } from './editor/lenses';
import { registerMarks } from './editor/marks';
import { registerStatusBar } from './editor/status-bar';
import { EditorState } from './state';
import { inform, log, showError } from './notify';
import { Panels } from './panel/panels';
import { panelState } from './panel/views';
import { isLive } from './runs/history';
import { diffRuns, exportRun, mergeRuns, openRun } from './runs/saved';
import { setting } from './settings';
import { Comparer } from './timing/compare';
import { Optimizer } from './timing/optimize';
import { Winners } from './timing/winners';
import { Stopwatch } from './timing/stopwatch';

/** For other extensions and the tests: what the panel shows. */
export interface Api {
  state(): PanelState;
}

type Command = (...args: unknown[]) => unknown;

interface Parts {
  state: EditorState;
  panels: Panels;
  sessions: Sessions;
  preview: Preview;
  stopwatch: Stopwatch;
}

let parts: Parts | undefined;

function commands(context: vscode.ExtensionContext, all: Parts): Record<string, Command> {
  const { state, panels, sessions, preview, stopwatch } = all;
  const comparer = new Comparer(state, sessions, stopwatch);
  const optimizer = new Optimizer(state, sessions, stopwatch, () => panels.show(true));
  const winners = new Winners(state, preview);
  context.subscriptions.push(winners);
  const chooseAs = (mode: Mode) => async (fn: unknown) => (await choose(state, fn, mode)) && panels.reveal();
  const thenShowPanel = (opened: boolean): unknown => opened && panels.show(true);
  return {
    memoize: chooseAs('try'),
    observe: chooseAs('observe'),
    forget: (fn) => forget(state, fn),
    forgetAll: () => {
      state.targets.forget(state.targets.all);
      state.comparisons.clear();
      if (state.audits.watched) state.audits.watch(undefined);
      state.history.clear();
    },
    tune: (fn, settings) => tune(state, fn, settings),
    useRecommended: (fn) => useRecommended(state, fn),
    clear: (fn) => clearCache(state, fn),
    suggest: (name) => startSearch(state, sessions, 'suggest', name),
    audit: (name) => startSearch(state, sessions, 'audit', name),
    showCache: (cache) => showCache(state, cache).then(thenShowPanel),
    writeAdvisedSize: (cache) => writeAdvisedSize(state, cache),
    writeBudgetedSizes: () => writeBudgetedSizes(state, preview),
    debugCurrentFile: (fn) => debugCurrentFile(state, isFunctionName(fn) ? fn.file : undefined),
    run: (name) => runProgram(state, sessions, name),
    measure: async (fn) => {
      await tune(state, fn, { mode: 'observe' });
      if (!isLive(state.history.shown)) await restart(state, sessions);
    },
    restart: (fn) => restart(state, sessions, isFunctionName(fn)),
    compare: (fn, line, load) => comparer.compare(fn, line, load).then(thenShowPanel),
    optimize: (line, load, test) => optimizer.optimize(line, load, test),
    applyOptimization: () => winners.applyTicked(),
    openProfile: () => optimizer.openProfile(vscode.Uri.file((context.storageUri ?? context.globalStorageUri).fsPath)),
    stopTiming: () => stopwatch.stop(),
    apply: (fn) => applyMemoization(state, preview, fn),
    applyAll: () => applyAll(state, preview),
    remove: (fn) => removeMemoization(state, preview, fn),
    acceptPreview: () => preview.close(true),
    discardPreview: () => preview.close(false),
    exportRun: (file) => exportRun(state, file, false),
    exportRunWithValues: (file) => exportRun(state, file, true),
    openRun: (file) => openRun(state, file).then(thenShowPanel),
    mergeRuns: (...files) => mergeRuns(state, files).then(thenShowPanel),
    diffRuns: (...files) => diffRuns(state, files).then(thenShowPanel),
    showPanel: (fn) => {
      if (isFunctionName(fn)) state.expand(fn);
      return panels.show();
    },
    showTab: () => panels.showTab(),
    showLog: () => log.show(),
    openExample: () => openExample(context, state),
    runExample: async () => {
      const file = await openExample(context, state);
      await choose(state, { file, name: 'fib' }, 'try');
      await debugCurrentFile(state, file);
    },
  };
}

export function activate(context: vscode.ExtensionContext): Api {
  const state = new EditorState(context);
  const panels = new Panels(state, context.extensionUri);
  const sessions = new Sessions(state, () => panels.reveal());
  const preview = new Preview();
  parts = { state, panels, sessions, preview, stopwatch: new Stopwatch(state.dist, state.programs.timed) };
  context.subscriptions.push(
    log,
    state,
    panels,
    sessions,
    preview,
    registerStartWithoutLaunch(state),
    registerMarks(state, context.extensionUri),
    ...[registerLenses, registerHover, registerActions, registerStatusBar, registerAuditMarks].map((register) =>
      register(state),
    ),
    ...Object.entries(commands(context, parts)).map(([name, command]) =>
      vscode.commands.registerCommand(`memoscope.${name}`, async (...args) => {
        try {
          await command(...args);
        } catch (error) {
          showError(error);
        }
      }),
    ),
  );
  if (setting('showPanelOnStartup')) void panels.show(true);
  if (state.targets.storedByNewer) {
    void inform(
      'A newer Memoscope chose the functions of this workspace. Until you update, the functions that you choose are not saved.',
    );
  }
  return { state: () => panelState(state) };
}

/** Removes each run's socket and plan. Debugged programs run on; one that is being timed stops. */
export async function deactivate(): Promise<void> {
  await Promise.all([parts?.sessions.controller.finishAll(), parts?.stopwatch.stop()]);
}
