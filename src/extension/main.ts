import * as vscode from 'vscode';
import type { PanelState } from '../protocol/panel';
import type { Mode } from '../protocol/settings';
import { applyAll, applyMemoization, removeMemoization } from './commands/apply';
import { choose, clearCache, forget, tune, useRecommended } from './commands/choose';
import { openExample } from './commands/example';
import { isFunctionName } from './commands/locate';
import { Preview } from './commands/preview';
import { Comparer } from './compare/command';
import { Sessions } from './debug/sessions';
import { debugCurrentFile, restart, suggest } from './debug/start';
import { registerActions } from './editor/actions';
import { registerHover } from './editor/hover';
import { registerLenses } from './editor/lenses';
import { registerMarks } from './editor/marks';
import { registerStatusBar } from './editor/status-bar';
import { Model } from './model';
import { inform, log, showError } from './notify';
import { Panels } from './panel/panels';
import { panelState } from './panel/state';
import { diffRuns, exportRun, mergeRuns, openRun } from './runs/saved';

/** For other extensions and the tests: what the panel shows. */
export interface Api {
  state(): PanelState;
}

type Command = (...args: unknown[]) => unknown;

interface Parts {
  model: Model;
  panels: Panels;
  sessions: Sessions;
  preview: Preview;
  comparer: Comparer;
}

let parts: Parts | undefined;

function commands(context: vscode.ExtensionContext, all: Parts): Record<string, Command> {
  const { model, panels, sessions, preview, comparer } = all;
  const chooseAs = (mode: Mode) => async (fn: unknown) => (await choose(model, fn, mode)) && panels.reveal();
  const thenShowPanel = (opened: boolean): unknown => opened && panels.show(true);
  return {
    memoize: chooseAs('try'),
    observe: chooseAs('observe'),
    forget: (fn) => forget(model, fn),
    forgetAll: () => {
      model.choices.forget(model.choices.all);
      model.comparisons.clear();
      model.history.clear();
    },
    tune: (fn, settings) => tune(model, fn, settings),
    useRecommended: (fn) => useRecommended(model, fn),
    clear: (fn) => clearCache(model, fn),
    suggest: (name) => suggest(model, sessions, name),
    debugCurrentFile: (fn) => debugCurrentFile(model, isFunctionName(fn) ? fn.file : undefined),
    restart: () => restart(model, sessions),
    compare: (fn, line) => comparer.compare(fn, line).then((done) => done && panels.reveal()),
    apply: (fn) => applyMemoization(model, preview, fn),
    applyAll: () => applyAll(model, preview),
    remove: (fn) => removeMemoization(model, preview, fn),
    acceptPreview: () => preview.close(true),
    discardPreview: () => preview.close(false),
    exportRun: (file) => exportRun(model, file, false),
    exportRunWithValues: (file) => exportRun(model, file, true),
    openRun: (file) => openRun(model, file).then(thenShowPanel),
    mergeRuns: (...files) => mergeRuns(model, files).then(thenShowPanel),
    diffRuns: (...files) => diffRuns(model, files).then(thenShowPanel),
    showPanel: (fn) => {
      if (isFunctionName(fn)) model.expand(fn);
      return panels.show();
    },
    showTab: () => panels.showTab(),
    showLog: () => log.show(),
    openExample: () => openExample(context),
    runExample: async () => {
      const file = await openExample(context);
      await choose(model, { file, name: 'fib' }, 'try');
      await debugCurrentFile(model, file);
    },
  };
}

export function activate(context: vscode.ExtensionContext): Api {
  const model = new Model(context);
  const panels = new Panels(model, context.extensionUri);
  const sessions = new Sessions(model, () => panels.reveal());
  const preview = new Preview();
  parts = { model, panels, sessions, preview, comparer: new Comparer(model) };
  context.subscriptions.push(
    log,
    model,
    panels,
    sessions,
    preview,
    registerMarks(model, context.extensionUri),
    ...[registerLenses, registerHover, registerActions, registerStatusBar].map((register) => register(model)),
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
  if (model.choices.storedByNewer) {
    void inform(
      'A newer Memoscope chose the functions of this workspace. Until you update, new choices are not saved.',
    );
  }
  return { state: () => panelState(model) };
}

/** Removes each run's socket and plan. Debugged programs run on; one that is being timed stops. */
export async function deactivate(): Promise<void> {
  await Promise.all([parts?.sessions.recorder.finishAll(), parts?.comparer.cancel()]);
}
