import * as vscode from 'vscode';
import { describeOptimization, OPTIMIZE_NOTICE } from '../../present/optimization';
import { offerEdit } from '../commands/apply';
import type { Preview } from '../commands/preview';
import { runLabel } from '../debug/run-controller';
import type { Sessions } from '../debug/sessions';
import type { EditorState } from '../state';
import { inform, log, plain } from '../notify';
import { pickCommand, type ShellCommand } from '../programs/command';
import { inShell } from '../programs/command-line';
import { setting } from '../settings';
import { requireTrust, rootOf, workspaceRoots } from '../workspace';
import { tickedRequests } from './optimization';
import type { Stopwatch } from './stopwatch';

/** Optimize in the editor: asks for a command, lets the engine search, and offers what won as one edit. */
export class Optimizer {
  constructor(
    private readonly state: EditorState,
    private readonly sessions: Sessions,
    private readonly stopwatch: Stopwatch,
    private readonly onStarted: () => void,
  ) {}

  /** `line` and `load` are for a keybinding that should not ask. */
  async optimize(line: unknown, load: unknown): Promise<void> {
    requireTrust('run its program');
    this.stopwatch.requireIdle();
    const file = this.state.programs.currentFile();
    const root = file ? rootOf(file) : workspaceRoots()[0];
    if (!root) throw new Error('Open the folder of the program that you want to optimize.');
    // The runs read the disk, as they do after F5.
    await vscode.workspace.saveAll(false);
    const command = typeof line === 'string' ? { line, cwd: root } : await this.askForCommand(root);
    if (command?.line) await this.search(command, typeof load === 'string' ? load : undefined);
  }

  async applyTicked(preview: Preview): Promise<void> {
    const record = this.state.history.shown;
    const requests = record ? tickedRequests(record) : [];
    if (!record || requests.length === 0)
      throw new Error('No cache is ticked. Run Optimize, and tick those that you want.');
    const { cache } = record.report!.optimization!;
    if (await offerEdit(this.state, preview, { kind: 'apply', requests, cache })) {
      this.state.history.update(record, { isApplied: true });
    }
  }

  private async askForCommand(root: string): Promise<ShellCommand | undefined> {
    const title = 'Optimize';
    const command = await pickCommand(this.state, this.sessions, {
      title,
      question: 'What should be made faster?',
      root,
    });
    if (!command) return undefined;
    const line = await vscode.window.showInputBox({
      title,
      prompt: plain(`${OPTIMIZE_NOTICE} It runs in ${command.cwd}.`),
      value: command.line,
      placeHolder: 'A command that does typical work, such as npm test',
      ignoreFocusOut: true,
    });
    return { ...command, line: line ?? '' };
  }

  private async search(command: ShellCommand, load?: string): Promise<void> {
    const { line, cwd, launch } = command;
    const { history } = this.state;
    const root = vscode.workspace.getWorkspaceFolder(vscode.Uri.file(cwd))?.uri.fsPath ?? cwd;
    const cache = setting('cache', root);
    const job = {
      ...{ root, cwd, ...inShell(line, cwd, launch), accept: 'verified' as const },
      cache: cache === 'auto' ? undefined : cache,
      helper: setting('helperFile', root) || undefined,
      include: setting('suggest.include', root),
      exclude: setting('suggest.exclude', root),
    };
    this.stopwatch.requireIdle();
    const record = history.create({
      ...{ label: runLabel(`Optimize ${launch?.name ?? line}`), root, status: 'running', suggest: false },
      optimizing: { status: 'running', message: OPTIMIZE_NOTICE, done: 0 },
      runAgain: () => this.search(command, load),
    });
    this.state.showRun(record);
    this.onStarted();
    log.info(`Optimizing in ${cwd}.`);
    try {
      const report = await this.stopwatch.time({
        title: 'Optimize',
        load,
        start: (jobs, given) => jobs.optimize({ ...job, load: (load = given) }),
        onProgress: (message, done, leftMs) =>
          history.update(record, { optimizing: { status: 'running', message, done, leftMs } }),
      });
      history.update(record, { status: 'ended', report, optimizing: { status: 'failed', cause: 'It was cancelled.' } });
      if (report) void inform(`Optimize: ${describeOptimization(report).headline.replace(/\.$/, '')}.`);
    } catch (error) {
      history.update(record, { status: 'ended', optimizing: { status: 'failed', cause: (error as Error).message } });
    }
    this.state.showRun(record);
    this.onStarted();
  }
}
