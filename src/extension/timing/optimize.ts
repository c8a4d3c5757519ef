import * as vscode from 'vscode';
import { describeOptimization, OPTIMIZE_NOTICE } from '../../present/optimization';
import { testCommand } from '../../runs/package-scripts';
import { runLabel } from '../debug/run-controller';
import type { Sessions } from '../debug/sessions';
import type { EditorState } from '../state';
import { inform, log, plain } from '../notify';
import { pickCommand, type ShellCommand } from '../programs/command';
import { inShell } from '../programs/command-line';
import { setting } from '../settings';
import { requireTrust, rootOf, workspaceRoots } from '../workspace';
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
    // The runs read the disk, as they do after F5.
    await vscode.workspace.saveAll(false);
    const given = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);
    const command = typeof line === 'string' ? { line, cwd: root } : await this.askForCommand(root);
    if (!command?.line) return;
    const tests = typeof line === 'string' ? { test: given(test) } : await askForTests(root, command);
    if (tests) await this.search(command, given(load), tests.test);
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

  private async search(command: ShellCommand, load?: string, test?: string): Promise<void> {
    const { line, cwd, launch } = command;
    const { history } = this.state;
    const root = vscode.workspace.getWorkspaceFolder(vscode.Uri.file(cwd))?.uri.fsPath ?? cwd;
    const cache = setting('cache', root);
    const job = {
      ...{ root, cwd, ...inShell(line, cwd, launch), accept: 'safe' as const, test },
      cache: cache === 'auto' ? undefined : cache,
      helper: setting('helperFile', root) || undefined,
      include: setting('suggest.include', root),
      exclude: setting('suggest.exclude', root),
    };
    this.stopwatch.requireIdle();
    const record = history.create({
      ...{ label: runLabel(`Optimize ${launch?.name ?? line}`), root, status: 'running', suggest: false },
      optimizing: { status: 'running', message: OPTIMIZE_NOTICE, done: 0 },
      runAgain: () => this.search(command, load, test),
    });
    this.state.showRun(record);
    this.onStarted();
    log.info(`Optimizing in ${cwd}.`);
    try {
      const found = await this.stopwatch.time({
        title: 'Optimize',
        load,
        start: (jobs, given) => jobs.optimize({ ...job, load: (load = given) }),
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
