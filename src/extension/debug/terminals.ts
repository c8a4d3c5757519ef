import * as vscode from 'vscode';
import { PLAN_VARIABLE } from '../../protocol/plan';
import type { EditorState } from '../state';
import { showError } from '../notify';
import type { RunRecord } from '../runs/history';
import type { RunController } from './run-controller';

interface JsDebug {
  registerDebugTerminalOptionsProvider(provider: {
    provideTerminalOptions(options: vscode.TerminalOptions): Promise<vscode.TerminalOptions>;
  }): vscode.Disposable;
}

const OPEN_TERMINAL = 'extension.js-debug.createDebuggerTerminal';

/** Gives each JavaScript Debug Terminal a run, if a function is chosen when it opens. */
export class Terminals {
  private readonly recordsByPlan = new Map<string, RunRecord>();
  private registration?: Promise<vscode.Disposable | undefined>;
  private suggestNext = false;
  private readonly closing = vscode.window.onDidCloseTerminal((terminal) => {
    const record = this.recordOf(terminal);
    if (record) void this.controller.finish(record);
  });

  constructor(
    private readonly state: EditorState,
    private readonly controller: RunController,
  ) {
    // Joining activates js-debug, which a window with nothing chosen should not pay for.
    if (state.targets.all.length > 0) void this.join();
    state.targets.once('change', () => void this.join());
  }

  async open(suggest: boolean): Promise<void> {
    await this.join();
    this.suggestNext = suggest;
    try {
      await vscode.commands.executeCommand(OPEN_TERMINAL);
    } finally {
      this.suggestNext = false;
    }
  }

  /** The run of the terminal in which a process has just started. js-debug does not say which that is. */
  activeRecord(): RunRecord | undefined {
    const active = vscode.window.activeTerminal;
    if (active && this.environmentOf(active).VSCODE_INSPECTOR_OPTIONS) return this.recordOf(active);
    return vscode.window.terminals.map((terminal) => this.recordOf(terminal)).findLast(Boolean);
  }

  dispose(): void {
    this.closing.dispose();
    void this.registration?.then((registration) => registration?.dispose());
  }

  private environmentOf(terminal: vscode.Terminal): NonNullable<vscode.TerminalOptions['env']> {
    return (terminal.creationOptions as vscode.TerminalOptions).env ?? {};
  }

  private recordOf(terminal: vscode.Terminal): RunRecord | undefined {
    return this.recordsByPlan.get(this.environmentOf(terminal)[PLAN_VARIABLE] ?? '');
  }

  private join(): Promise<unknown> {
    return (this.registration ??= (async () => {
      const extension =
        vscode.extensions.getExtension<JsDebug>('ms-vscode.js-debug-nightly') ??
        vscode.extensions.getExtension<JsDebug>('ms-vscode.js-debug');
      return (await extension?.activate())?.registerDebugTerminalOptionsProvider({
        provideTerminalOptions: (options) =>
          this.provide(options).catch((error) => {
            showError(error);
            return options;
          }),
      });
    })());
  }

  private async provide(options: vscode.TerminalOptions): Promise<vscode.TerminalOptions> {
    await this.state.choosing;
    const suggest = this.suggestNext;
    // A `node-terminal` launch has its run from its configuration already.
    if (options.env?.[PLAN_VARIABLE] || (!suggest && this.state.targets.all.length === 0)) return options;
    const record = await this.controller.start({ name: 'Debug Terminal', suggest, inTerminal: true });
    record.status = 'waiting';
    const variables = record.collector.environment();
    this.recordsByPlan.set(variables[PLAN_VARIABLE], record);
    if (suggest) this.state.history.show(record);
    else this.state.history.add(record);
    // After js-debug's own preload, as in a launch configuration.
    const NODE_OPTIONS = `${options.env?.NODE_OPTIONS ?? ''} ${variables.NODE_OPTIONS}`;
    return { ...options, env: { ...options.env, ...variables, NODE_OPTIONS } };
  }
}
