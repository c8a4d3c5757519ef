import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import * as vscode from 'vscode';
import { formatDuration } from '../../present/format';
import { connect, type Remote } from '../../protocol/rpc';
import { plain } from '../notify';
import type { Jobs, Listener, Outcome } from './thread';

interface Timing<T> {
  title: string;
  /** The line that puts load on a server, if one is known. */
  load?: string;
  start(jobs: Remote<Jobs>, load?: string): Promise<Outcome<T>>;
  onProgress: Listener['progress'];
}

function askForLoad(title: string, explanation: string): Thenable<string | undefined> {
  return vscode.window.showInputBox({
    title: `${title}: Load for the Server`,
    prompt: plain(explanation),
    placeHolder: 'A command that sends requests and then ends, such as node load.js',
    ignoreFocusOut: true,
  });
}

const SERVER =
  'The command listens on a port and does not end. Type a command that puts load on it: that is what gets timed.';

/** Lets Compare and Optimize time the user's program, one at a time, since two would spoil each other's figures. */
export class Stopwatch {
  private running?: { jobs: Remote<Jobs>; ended: Promise<unknown>; isStopped: boolean };

  constructor(private readonly dist: string) {}

  requireIdle(): void {
    if (this.running) throw new Error('A program is being timed, and a second would spoil that. Wait, or cancel it.');
  }

  /** `undefined` when the user stops it before there is a result. */
  async time<T>(timing: Timing<T>): Promise<T | undefined> {
    const outcome = await this.inThread(timing);
    if (!outcome || 'result' in outcome) return outcome?.result;
    if (!outcome.needsLoad || timing.load) throw new Error(outcome.cause);
    timing.onProgress(SERVER, 0);
    const load = await askForLoad(timing.title, SERVER);
    return load ? this.time({ ...timing, load }) : undefined;
  }

  /** Resolves when the timed program has stopped. */
  async stop(): Promise<void> {
    const { running } = this;
    if (!running) return;
    running.isStopped = true;
    await Promise.allSettled([running.jobs.stop(), running.ended]);
  }

  private inThread<T>({ title, load, start, onProgress }: Timing<T>): Thenable<Outcome<T> | undefined> {
    this.requireIdle();
    const options = { location: vscode.ProgressLocation.Notification, title: plain(title), cancellable: true };
    return vscode.window.withProgress(options, async (notification, cancellation) => {
      let shownDone = 0;
      const progress: Listener['progress'] = (message, done, leftMs) => {
        const left = leftMs === undefined ? '' : ` (about ${formatDuration(Math.max(leftMs, 1000))} left)`;
        notification.report({ message: plain(message) + left, increment: 100 * Math.max(0, done - shownDone) });
        shownDone = Math.max(shownDone, done);
        onProgress(message, shownDone, leftMs);
      };
      const thread = new Worker(join(this.dist, 'comparison.js'), { execArgv: [] });
      const jobs = connect<Jobs>(thread, { progress });
      const running = (this.running = { jobs, ended: start(jobs, load), isStopped: false });
      cancellation.onCancellationRequested(() => this.stop());
      try {
        const outcome = await running.ended;
        return running.isStopped && 'cause' in outcome ? undefined : outcome;
      } finally {
        this.running = undefined;
        void thread.terminate();
      }
    });
  }
}
