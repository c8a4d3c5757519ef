import * as vscode from 'vscode';
import type { ComparisonSummary } from '../../present/comparison';
import { formatDuration, formatMaxsize } from '../../present/format';
import type { ComparisonView } from '../../protocol/panel';
import type { Target } from '../../protocol/settings';
import { targetFor } from '../commands/choose';
import { locate } from '../commands/locate';
import type { Sessions } from '../debug/sessions';
import type { EditorState } from '../state';
import { inform, log } from '../notify';
import { idOf } from '../paths';
import { lastCommand, withLine, type ShellCommand } from '../programs/command';
import { inShell } from '../programs/command-line';
import { setting } from '../settings';
import { requireTrust, rootOf } from '../workspace';
import { confirmCommand } from './questions';
import type { Stopwatch } from './stopwatch';

const LONG_RUN_MS = 60_000;

/** Times the user's program with and without a function's cache. */
export class Comparer {
  constructor(
    private readonly state: EditorState,
    private readonly sessions: Sessions,
    private readonly stopwatch: Stopwatch,
  ) {}

  /**
   * `givenLine` is for a keybinding that should not ask; an empty one stands for the program that ran last.
   * Resolves to whether there is a result to show.
   */
  async compare(argument: unknown, givenLine: unknown, load: unknown): Promise<boolean> {
    requireTrust('run its program');
    this.stopwatch.requireIdle();
    const [fn] = await locate(this.state, argument);
    if (fn.refusal) throw new Error(fn.refusal);
    if (fn.applied) throw new Error(`${fn.name} has a cache in its source. Remove it to time the program without one.`);
    const target = targetFor(this.state, fn);
    // The runs read the disk, as they do after F5.
    await vscode.workspace.saveAll(false);
    const rounds = setting('compare.rounds');
    const command = await this.chooseCommand(target, givenLine, rounds);
    if (!command?.line) return false;
    const { cwd } = command;
    if (typeof load === 'string') command.load = load;

    // The result stands on the function's card.
    if (!this.state.targets.get(fn)) this.state.targets.set(target);
    this.state.history.leaveSaved();
    this.state.expand(fn);
    log.info(`Comparing ${fn.name} in ${cwd}.`);
    const root = rootOf(fn.file);
    const code = { cache: this.state.cacheKindOf(fn), helper: setting('helperFile', root) || undefined };
    const job = { root, targets: [target], cwd, rounds, ...code, ...inShell(command, root) };
    let summary: ComparisonSummary | undefined;
    try {
      summary = await this.stopwatch.time({
        title: `Comparing ${fn.name}`,
        command,
        start: (jobs) => jobs.compare({ ...job, load: command.load }),
        onProgress: (progress) => this.show(target, { status: 'running', progress }),
      });
    } finally {
      const { maxsize, key, policy } = target;
      const settings = `With maxsize ${formatMaxsize(maxsize)}, ${key} keys and ${policy.toUpperCase()}.`;
      this.show(target, summary && { ...summary, status: 'done', details: [...summary.details, settings] });
    }
    if (!summary) return false;
    this.state.expand(fn);
    void inform(`${fn.name}: ${summary.headline}.`);
    return true;
  }

  private async chooseCommand(target: Target, givenLine: unknown, rounds: number): Promise<ShellCommand | undefined> {
    const root = rootOf(target.file);
    const hasRun = this.state.history.all.some(({ launch }) => launch);
    if (typeof givenLine === 'string' && !hasRun) return { line: givenLine, cwd: root };
    const title = `Compare ${target.name} With and Without Its Cache`;
    const command = await lastCommand(this.state, this.sessions, { title, question: 'What should be run?', root });
    if (!command) return undefined;
    if (typeof givenLine === 'string') return withLine(command, givenLine || command.line);

    const uncachedMs = this.state.find(target)?.report?.time?.uncachedMs ?? 0;
    const warning =
      uncachedMs > LONG_RUN_MS ? ` Without the cache, one run may take ${formatDuration(uncachedMs)}.` : '';
    const runs = `This command will run ${1 + 2 * rounds} times in ${command.cwd}, with all of its side effects.`;
    return confirmCommand(command, this.state.programs.timed, title, runs + warning);
  }

  private show(target: Target, view: ComparisonView | undefined): void {
    if (view) this.state.comparisons.set(idOf(target), view);
    else this.state.comparisons.delete(idOf(target));
    this.state.changed();
  }
}
