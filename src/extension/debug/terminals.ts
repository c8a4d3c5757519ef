import * as vscode from 'vscode';
import { PLAN_VARIABLE } from '../../protocol/plan';
import { beforeDebugger } from '../../runs/environment';
import type { Run } from '../../runs/run';
import type { EditorState } from '../state';
import { showError } from '../notify';
import { isLive, searchOf, type RunRecord, type Search } from '../runs/history';
import { folderOf } from '../workspace';
import type { RunController } from './run-controller';

interface JsDebug {
  registerDebugTerminalOptionsProvider(provider: {
    provideTerminalOptions(options: vscode.TerminalOptions): Promise<vscode.TerminalOptions>;
  }): vscode.Disposable;
}

interface TypedCommand {
  line: string;
  cwd?: vscode.Uri;
  running: boolean;
}

const OPEN_TERMINAL = 'extension.js-debug.createDebuggerTerminal';

/** Gives each JavaScript Debug Terminal a run, if a function is chosen when it opens. */
export class Terminals {
  private readonly recordsByPlan = new Map<string, RunRecord>();
  private registration?: Promise<vscode.Disposable | undefined>;
  private nextSearch?: Search;
  private readonly lastCommands = new WeakMap<vscode.Terminal, TypedCommand>();
  /** The runs whose present command has no debug session. */
  private readonly undebugged = new WeakSet<RunRecord>();
  private readonly subscriptions = vscode.Disposable.from(
    vscode.window.onDidCloseTerminal((terminal) => {
      const record = this.recordOf(terminal);
      if (record) void this.controller.finish(record);
    }),
    vscode.window.onDidStartTerminalShellExecution(({ terminal, execution: { commandLine, cwd } }) => {
      if (this.isDebugTerminal(terminal))
        this.lastCommands.set(terminal, { line: commandLine.value, cwd, running: true });
    }),
    vscode.window.onDidEndTerminalShellExecution(({ terminal, execution: { commandLine, cwd }, exitCode }) => {
      if (!this.isDebugTerminal(terminal)) return;
      this.lastCommands.set(terminal, { line: commandLine.value, cwd, running: false });
      const record = this.state.history.all.find((each) => each.terminal === terminal);
      if (!record) return;
      const status = this.undebugged.delete(record) ? 'ended' : record.status;
      this.state.history.update(record, { exit: exitCode, status });
    }),
  );

  constructor(
    private readonly state: EditorState,
    private readonly controller: RunController,
  ) {
    // Joining activates js-debug, which a window with nothing chosen should not pay for.
    if (state.targets.all.length > 0) void this.join();
    state.targets.once('change', () => void this.join());
    state.audits.once('change', () => void this.join());
  }

  /** Without a `cwd` in the workspace, js-debug asks in which of several folders to open it. */
  async open(search?: Search, cwd?: string): Promise<void> {
    await this.join();
    this.nextSearch = search;
    try {
      await vscode.commands.executeCommand(OPEN_TERMINAL, undefined, cwd ? folderOf(cwd) : undefined, cwd && { cwd });
    } finally {
      this.nextSearch = undefined;
    }
  }

  /** The terminal in which a process has just started. js-debug does not say which that is. */
  current(): vscode.Terminal | undefined {
    const { activeTerminal, terminals } = vscode.window;
    const candidates = [activeTerminal, ...terminals.toReversed()].filter((each) => each && this.isDebugTerminal(each));
    return candidates.find((each) => this.lastCommands.get(each!)?.running) ?? candidates[0];
  }

  /** Known only where the shell reports its commands to VS Code. */
  lastCommand(terminal: vscode.Terminal): TypedCommand | undefined {
    return this.lastCommands.get(terminal);
  }

  recordOf(terminal: vscode.Terminal): RunRecord | undefined {
    return this.recordsByPlan.get(this.environmentOf(terminal)[PLAN_VARIABLE] ?? '');
  }

  /** Runs the last command of a run's terminal again. Resolves to whether the shell had reported that command. */
  async runAgain(record: RunRecord, search = this.state.audits.search): Promise<boolean> {
    const { terminal } = record;
    // A terminal keeps the kind of run that it was opened with.
    const collector = search === searchOf(record) ? record.collector : undefined;
    const last = terminal && this.lastCommands.get(terminal);
    if (terminal && collector && last?.running === false) {
      terminal.show(true);
      terminal.sendText(last.line);
      return true;
    }
    // Closing stops a command that still runs. And js-debug would reuse a terminal from before the target, if left open.
    if (last?.line || !collector) terminal?.dispose();
    else if (terminal) return false;
    await this.open(search, last?.cwd?.fsPath ?? record.root);
    if (last?.line) vscode.window.terminals.findLast((each) => this.recordOf(each))?.sendText(last.line);
    return Boolean(last?.line);
  }

  dispose(): void {
    this.subscriptions.dispose();
    void this.registration?.then((registration) => registration?.dispose());
  }

  private environmentOf(terminal: vscode.Terminal): NonNullable<vscode.TerminalOptions['env']> {
    return (terminal.creationOptions as vscode.TerminalOptions).env ?? {};
  }

  private isDebugTerminal(terminal: vscode.Terminal): boolean {
    return Boolean(this.environmentOf(terminal).VSCODE_INSPECTOR_OPTIONS);
  }

  private join(): Promise<unknown> {
    return (this.registration ??= (async () => {
      const extension =
        vscode.extensions.getExtension<JsDebug>('ms-vscode.js-debug-nightly') ??
        vscode.extensions.getExtension<JsDebug>('ms-vscode.js-debug');
      return (await extension?.activate())?.registerDebugTerminalOptionsProvider({
        provideTerminalOptions: (options) =>
          this.provide(options)
            .then((provided) => this.readyForDeno(provided))
            .catch((error) => {
              showError(error);
              return options;
            }),
      });
    })());
  }

  /** js-debug never attaches to Bun, so only new calls show that such a command has begun. */
  private followUndebugged(record: RunRecord, collector: Run): void {
    let knownCalls = 0;
    collector.on('report', ({ functions }) => {
      const calls = functions.reduce((sum, fn) => sum + (fn.calls ?? 0), 0);
      const hasNewCalls = calls > knownCalls;
      knownCalls = calls;
      const terminal = vscode.window.terminals.find((each) => this.recordOf(each) === record);
      if (!hasNewCalls || !terminal || isLive(record)) return;
      const isRunning = this.lastCommands.get(terminal)?.running;
      if (!isRunning && record.status !== 'waiting') return;
      if (isRunning) this.undebugged.add(record);
      this.state.history.update(record, { terminal, exit: undefined, status: isRunning ? 'running' : 'ended' });
      this.state.showRun(record);
    });
  }

  private readyForDeno(options: vscode.TerminalOptions): vscode.TerminalOptions {
    const { env } = options;
    if (!vscode.env.remoteName || !env?.[PLAN_VARIABLE]) return options;
    return { ...options, env: { ...env, NODE_OPTIONS: beforeDebugger(this.state.dist, env.NODE_OPTIONS ?? '') } };
  }

  private async provide(options: vscode.TerminalOptions): Promise<vscode.TerminalOptions> {
    await this.state.choosing;
    const search = this.nextSearch ?? this.state.audits.search;
    // A `node-terminal` launch has its run from its configuration already.
    if (options.env?.[PLAN_VARIABLE] || (!search && this.state.targets.all.length === 0)) return options;
    const record = await this.controller.start({ name: 'Debug Terminal', search, inTerminal: true });
    record.status = 'waiting';
    this.followUndebugged(record, record.collector);
    const variables = record.collector.environment();
    this.recordsByPlan.set(variables[PLAN_VARIABLE], record);
    if (search) this.state.history.show(record);
    else this.state.history.add(record);
    // After js-debug's own preload, as in a launch configuration.
    const NODE_OPTIONS = `${options.env?.NODE_OPTIONS ?? ''} ${variables.NODE_OPTIONS}`;
    return { ...options, env: { ...options.env, ...variables, NODE_OPTIONS } };
  }
}
