import * as vscode from 'vscode';
import { describeOptimization, OPTIMIZE_NOTICE } from '../../present/optimization';
import { testCommand } from '../../runs/package-scripts';
import { runLabel } from '../debug/run-controller';
import type { Sessions } from '../debug/sessions';
import type { EditorState } from '../state';
import { inform, log } from '../notify';
import { pickCommand, type ShellCommand } from '../programs/command';
import { inShell } from '../programs/command-line';
import { cacheKindFor, setting } from '../settings';
import { requireTrust, rootOf, workspaceRoots } from '../workspace';
import { confirmCommand } from './questions';
import type { Stopwatch } from './stopwatch';

/** `undefined` if the user backs out. */
async function askForTests(root: string, { line, cwd }: ShellCommand): Promise<{ test?: string } | undefined> {
  const test = testCommand(root, cwd);
  if (!test || line.replace(' run ', ' ') === test) return {};
  const choices = [
    {
      label: `Run ${test} with each cache`,
      detail: 'A cache is checked on their calls too, and must leave them passing.',
      test,
    },
    { label: 'Leave the tests out' },
  ];
  const placeHolder = 'Should the tests check the caches too?';
  return vscode.window.showQuickPick(choices, { title: 'Optimize', placeHolder, ignoreFocusOut: true });
}

/** Optimize in the editor: asks for a command, and lets the engine search. */
export class Optimizer {
  constructor(
    private readonly state: EditorState,
    private readonly sessions: Sessions,
    private readonly stopwatch: Stopwatch,
    private readonly onStarted: () => void,
  ) {}

  /** The arguments are for a keybinding that should not ask. */
  async optimize(line: unknown, load: unknown, test: unknown): Promise<void> {
    requireTrust('run its program');
    this.stopwatch.requireIdle();
    const file = this.state.programs.currentFile();
    const root = file ? rootOf(file) : workspaceRoots()[0];
    if (!root) throw new Error('Open the folder of the program that you want to optimize.');
    // A launch's task builds from the disk.
    await vscode.workspace.saveAll(false);
    const given = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);
    const command = typeof line === 'string' ? { line, cwd: root, load: given(load) } : await this.askForCommand(root);
    if (!command) return;
    if (!command.line.trim()) throw new Error('The command to optimize is blank.');
    const tests = typeof line === 'string' ? { test: given(test) } : await askForTests(root, command);
    if (tests) await this.search(command, tests.test);
  }

  /** VS Code's viewer needs a file. One serves all runs, so that none are left behind. */
  async openProfile(storage: vscode.Uri): Promise<void> {
    const { cpuProfile } = this.state.history.shown ?? {};
    if (!cpuProfile) throw new Error('Run Optimize first. It takes a profile of the plain run.');
    const file = vscode.Uri.joinPath(storage, 'optimize.cpuprofile');
    await vscode.workspace.fs.writeFile(file, Buffer.from(cpuProfile));
    await vscode.commands.executeCommand('vscode.open', file);
  }

  private async askForCommand(root: string): Promise<ShellCommand | undefined> {
    const title = 'Optimize';
    const command = await pickCommand(this.state, this.sessions, {
      title,
      question: 'What should be made faster?',
      root,
    });
    return (
      command &&
      confirmCommand(command, this.state.programs.timed, title, `${OPTIMIZE_NOTICE} It runs in ${command.cwd}.`)
    );
  }

  private async search(command: ShellCommand, test?: string): Promise<void> {
    // The runs read the disk, as they do after F5.
    await vscode.workspace.saveAll(false);
    const { line, cwd, label = line } = command;
    const { history } = this.state;
    const root = vscode.workspace.getWorkspaceFolder(vscode.Uri.file(cwd))?.uri.fsPath ?? cwd;
    const job = {
      ...{ root, cwd, ...inShell(command, root), accept: 'safe' as const, test },
      cache: cacheKindFor({ file: root }),
      helper: setting('helperFile', root) || undefined,
      include: setting('suggest.include', root),
      exclude: setting('suggest.exclude', root),
    };
    this.stopwatch.requireIdle();
    const record = history.create({
      ...{ label: runLabel(`Optimize ${label}`), root, status: 'running', suggest: false },
      optimizing: { status: 'running', message: OPTIMIZE_NOTICE, done: 0 },
      runAgain: () => this.search(command, test),
    });
    this.state.showRun(record);
    this.onStarted();
    log.info(`Optimizing in ${cwd}.`);
    try {
      const found = await this.stopwatch.time({
        title: 'Optimize',
        command,
        start: (jobs) => jobs.optimize({ ...job, load: command.load }),
        onProgress: (message, done, leftMs) =>
          history.update(record, { optimizing: { status: 'running', message, done, leftMs } }),
      });
      history.update(record, {
        status: 'ended',
        ...found,
        optimizing: { status: 'failed', cause: 'It was cancelled.' },
      });
      if (found) void inform(`Optimize: ${describeOptimization(found.report).headline.replace(/\.$/, '')}.`);
    } catch (error) {
      history.update(record, { status: 'ended', optimizing: { status: 'failed', cause: (error as Error).message } });
    }
    this.state.showRun(record);
    this.onStarted();
  }
}
