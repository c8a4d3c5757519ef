import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import * as vscode from 'vscode';
import { formatDuration } from '../../present/format';
import { connect, type Remote } from '../../protocol/rpc';
import { plain } from '../notify';
import type { ShellCommand } from '../programs/command';
import type { TimedCommands } from '../programs/timed';
import { askForLoad, LOAD_PROMPT } from './questions';
import type { Jobs, Listener, Outcome } from './thread';

interface Timing<T> {
  title: string;
  /** It gets a `load` if it turns out to be a server. */
  command: ShellCommand;
  start(jobs: Remote<Jobs>): Promise<Outcome<T>>;
  onProgress: Listener['progress'];
}

const SERVER = `The command does not end. ${LOAD_PROMPT}`;

/** The first runs have no time limit, since nothing is known yet. After this long, the user hears what they wait for. */
const SLOW_START_MS = 10_000;

function describeWait(ms: number, { load }: ShellCommand): string {
  const advice = load
    ? 'Each run waits for the server to listen, and then for the load to end.'
    : 'Each run must end by itself, without a cache. If this one will not, stop it, and choose less work or give a server a load.';
  return `This has taken ${formatDuration(ms)} so far. ${advice}`;
}

/** Lets Compare and Optimize time the user's program, one at a time, since two would spoil each other's figures. */
export class Stopwatch {
  private running?: { jobs: Remote<Jobs>; ended: Promise<unknown>; isStopped: boolean };

  constructor(
    private readonly dist: string,
    private readonly timed: TimedCommands,
  ) {}

  requireIdle(): void {
    if (this.running) throw new Error('A program is being timed, and a second would spoil that. Wait, or cancel it.');
  }

  /** `undefined` when the user stops it before there is a result. */
  async time<T>(timing: Timing<T>): Promise<T | undefined> {
    const { title, command } = timing;
    this.timed.remember(command);
    const outcome = await this.inThread(timing);
    if (!outcome || 'result' in outcome) return outcome?.result;
    if (!outcome.needsLoad || command.load) throw new Error(outcome.cause);
    timing.onProgress(SERVER, 0);
    command.load = await askForLoad(title, SERVER);
    return command.load ? this.time(timing) : undefined;
  }

  /** Resolves when the timed program has stopped. */
  async stop(): Promise<void> {
    const { running } = this;
    if (!running) return;
    running.isStopped = true;
    await Promise.allSettled([running.jobs.stop(), running.ended]);
  }

  private inThread<T>({ title, command, start, onProgress }: Timing<T>): Thenable<Outcome<T> | undefined> {
    this.requireIdle();
    const options = { location: vscode.ProgressLocation.Notification, title: plain(title), cancellable: true };
    return vscode.window.withProgress(options, async (notification, cancellation) => {
      let shownDone = 0;
      let step: { message: string; since: number } | undefined;
      const show: Listener['progress'] = (message, done, leftMs) => {
        const left = leftMs === undefined ? '' : ` (about ${formatDuration(Math.max(leftMs, 1000))} left)`;
        notification.report({ message: plain(message) + left, increment: 100 * Math.max(0, done - shownDone) });
        shownDone = Math.max(shownDone, done);
        onProgress(message, shownDone, leftMs);
      };
      const progress: Listener['progress'] = (message, done, leftMs) => {
        step = leftMs === undefined && done === 0 ? { message, since: performance.now() } : undefined;
        show(message, done, leftMs);
      };
      const waiting = setInterval(() => {
        const ms = step ? performance.now() - step.since : 0;
        if (ms >= SLOW_START_MS) show(`${step!.message}. ${describeWait(ms, command)}`, shownDone);
      }, 1000);
      const thread = new Worker(join(this.dist, 'comparison.js'), { execArgv: [] });
      const jobs = connect<Jobs>(thread, { progress });
      const running = (this.running = { jobs, ended: start(jobs), isStopped: false });
      cancellation.onCancellationRequested(() => this.stop());
      try {
        const outcome = await running.ended;
        return running.isStopped && 'cause' in outcome ? undefined : outcome;
      } finally {
        clearInterval(waiting);
        this.running = undefined;
        void thread.terminate();
      }
    });
  }
}
