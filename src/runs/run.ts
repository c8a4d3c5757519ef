import { EventEmitter, once } from 'node:events';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { Report } from '../protocol/report';
import type { Target } from '../protocol/settings';
import type { FromCollector, RunOptions, ToCollector } from '../collector/messages';
import { runEnvironment } from './environment';

type FunctionName = Pick<Target, 'file' | 'name'>;

/**
 * One run of the user's program, however many processes it starts.
 * The collector has a thread of its own, so nothing here blocks the caller's.
 */
export class Run extends EventEmitter<{ report: [Report]; failure: [Error] }> {
  private readonly waiting = new Map<number, { resolve(value: unknown): void; reject(error: Error): void }>();
  private requests = 0;
  private finished?: Promise<Report>;
  private stopped?: Error;

  /** `dist` is the folder of the built bundles. */
  static async start(dist: string, options: RunOptions): Promise<Run> {
    const thread = new Worker(join(dist, 'collector.js'), { workerData: options, execArgv: [] });
    const [{ planFile }] = await once(thread, 'message');
    return new Run(dist, thread, planFile);
  }

  private constructor(
    private readonly dist: string,
    private readonly thread: Worker,
    private readonly planFile: string,
  ) {
    super();
    thread.on('message', (message: FromCollector) => {
      if (message.kind === 'report') this.emit('report', message.report);
      else if (message.kind === 'answer') {
        this.waiting.get(message.request)?.resolve(message.value);
        this.waiting.delete(message.request);
      }
    });
    thread.on('error', (error: Error) => {
      this.stop(error);
      this.emit('failure', error);
    });
    thread.on('exit', () => this.stop(new Error('The run has ended.')));
  }

  /** The variables that put a program under this run. The user's own NODE_OPTIONS are kept. */
  environment(nodeOptions = ''): { NODE_OPTIONS: string } & Record<string, string> {
    return runEnvironment(this.dist, this.planFile, nodeOptions);
  }

  /** Replaces the chosen functions. New settings take effect at once, whether the program is paused or busy. */
  setTargets(targets: Target[]): void {
    this.send({ kind: 'targets', targets });
  }

  clear({ file, name }: FunctionName): void {
    this.send({ kind: 'clear', target: { file, name } });
  }

  /** The program starts over under the same plan: forgets the journal and all processes so far, live ones included. */
  reset(): void {
    this.send({ kind: 'reset' });
  }

  /** Call on each stop in the debugger: calls that span one are left out of the timings. */
  notePause(): void {
    this.send({ kind: 'paused', at: Date.now() });
  }

  /** Call when the debugger lets the program go on: the pause is left out of the run's duration. */
  noteResume(): void {
    this.send({ kind: 'resumed', at: Date.now() });
  }

  /** Whether the program has loaded this function's module without instrumenting the function. */
  needsRestart({ file, name }: FunctionName): Promise<boolean> {
    return this.ask((request) => ({ kind: 'needsRestart', request, target: { file, name } }));
  }

  /** Reads what is still under way, removes the socket and the plan, and returns the last report. */
  finish(): Promise<Report> {
    return (this.finished ??= this.ask<Report>((request) => ({ kind: 'finish', request })).finally(() =>
      this.thread.terminate(),
    ));
  }

  private send(message: ToCollector): void {
    this.thread.postMessage(message);
  }

  private ask<T>(question: (request: number) => ToCollector): Promise<T> {
    if (this.stopped) return Promise.reject(this.stopped);
    return new Promise((resolve, reject) => {
      this.waiting.set(++this.requests, { resolve, reject });
      this.send(question(this.requests));
    });
  }

  private stop(cause: Error): void {
    this.stopped ??= cause;
    for (const { reject } of this.waiting.values()) reject(cause);
    this.waiting.clear();
  }
}
