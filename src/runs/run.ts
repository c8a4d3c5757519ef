import { EventEmitter } from 'node:events';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { Report } from '../protocol/report';
import type { Target } from '../protocol/settings';
import type {
  CollectorClient,
  CollectorData,
  CollectorService,
  RunOptions,
  SourceChecker,
} from '../collector/messages';
import type { FunctionName } from '../protocol/function-name';
import { connect, type Remote } from '../protocol/rpc';
import { runEnvironment } from './environment';

/** Nearly all that the collector allocates stays, so a larger young generation would only take memory. */
const resourceLimits = { maxYoungGenerationSizeMb: 12 };

/**
 * One run of the user's program, however many processes it starts.
 * The collector has a thread of its own, so nothing here blocks the caller's.
 */
export class Run extends EventEmitter<{ report: [Report]; failure: [Error] }> {
  private readonly thread: Worker;
  private readonly collector: Remote<CollectorService>;
  private planFile = '';
  private finished?: Promise<Report>;

  /** `dist` is the folder of the built bundles. Runs that share a `checker` read the source only once. */
  static async start(dist: string, options: RunOptions, checker?: SourceChecker): Promise<Run> {
    const run = new Run(dist, options, checker);
    try {
      run.planFile = await run.collector.listen();
    } catch (error) {
      await run.thread.terminate();
      throw error;
    }
    return run;
  }

  private constructor(
    private readonly dist: string,
    options: RunOptions,
    checker?: SourceChecker,
  ) {
    super();
    const client: CollectorClient = {
      publish: (report) => void this.emit('report', report),
      check: (fn, settings) => checker!.check(fn, settings),
      describe: (fn) => checker!.describe(fn),
    };
    const workerData: CollectorData = { ...options, asksClient: checker !== undefined };
    this.thread = new Worker(join(dist, 'collector.js'), { workerData, execArgv: [], resourceLimits });
    this.collector = connect<CollectorService>(this.thread, client);
    this.thread.on('error', (error: Error) => this.emit('failure', error));
  }

  /** The variables that put a program under this run. The user's own NODE_OPTIONS are kept. */
  environment(nodeOptions = ''): { NODE_OPTIONS: string } & Record<string, string> {
    return runEnvironment(this.dist, this.planFile, nodeOptions);
  }

  /** Replaces the chosen functions. New settings take effect at once, whether the program is paused or busy. */
  setTargets(targets: Target[]): void {
    this.tell(this.collector.setTargets(targets));
  }

  clear({ file, name }: FunctionName): void {
    this.tell(this.collector.clear({ file, name }));
  }

  /** The program starts over under the same plan: forgets the journal and all processes so far, live ones included. */
  reset(): Promise<void> {
    return this.collector.reset().catch(() => {});
  }

  /** Call on each stop in the debugger: calls that span one are left out of the timings. */
  notePause(): void {
    this.tell(this.collector.notePause(Date.now()));
  }

  /** Call when the debugger lets the program go on: the pause is left out of the run's duration. */
  noteResume(): void {
    this.tell(this.collector.noteResume(Date.now()));
  }

  /** Names the chosen functions that hold a breakpoint. A trial never runs those again to time them. */
  noteBreakpoints(functions: FunctionName[]): void {
    this.tell(this.collector.noteBreakpoints(functions.map(({ file, name }) => ({ file, name }))));
  }

  /** Whether the program has loaded this function's module without instrumenting the function. */
  needsRestart({ file, name }: FunctionName): Promise<boolean> {
    return this.collector.needsRestart({ file, name });
  }

  /** Reads what is still under way, removes the socket and the plan, and returns the last report. */
  finish(): Promise<Report> {
    return (this.finished ??= this.collector.finish().finally(() => this.thread.terminate()));
  }

  /** Makes `finish` give the figures so far, without waiting for the analysis or the safety check. */
  hurry(): void {
    this.tell(this.collector.hurry());
  }

  /** Once the run has ended, nobody is left to hear. */
  private tell(call: Promise<unknown>): void {
    call.catch((error: Error) => this.collector.$closed || this.emit('failure', error));
  }
}
