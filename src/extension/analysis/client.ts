import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { FileChange } from '../../apply';
import { connect, type Remote } from '../../protocol/rpc';
import type { FunctionName } from '../../protocol/function-name';
import { mapSafetyFiles, type Safety, type SourceFacts } from '../../protocol/safety';
import type { CacheSettings } from '../../protocol/settings';
import { SafetyThread } from '../../safety/client';
import { relativeTo } from '../paths';
import { rootOf, unsavedTexts } from '../workspace';
import type { Tasks } from './tasks';

const IDLE_MS = 120_000;

/** Runs the parser and the safety check in threads, which start at the first question and end when idle. */
export class Analysis {
  private parser?: { worker: Worker; tasks: Remote<Tasks> };
  private readonly checkersByRoot = new Map<string, SafetyThread>();
  private idle?: NodeJS.Timeout;
  private openQuestions = 0;

  constructor(private readonly dist: string) {}

  ask<K extends keyof Tasks>(task: K, ...args: Parameters<Tasks[K]>): Promise<Awaited<ReturnType<Tasks[K]>>> {
    const { tasks } = (this.parser ??= this.startThread());
    return this.keepAlive(tasks.$call(task, ...args) as Promise<Awaited<ReturnType<Tasks[K]>>>);
  }

  /** The project's compiler takes seconds, so it has a thread of its own and holds up no hover or lens. */
  async typeError(changes: FileChange[], signal: AbortSignal): Promise<string | undefined> {
    const { worker, tasks } = this.startThread();
    signal.addEventListener('abort', () => worker.terminate());
    try {
      return await tasks.newTypeError(changes);
    } finally {
      void worker.terminate();
    }
  }

  /** The files of the verdict are relative to the function's workspace folder. */
  async check(fn: FunctionName, settings?: Partial<CacheSettings>): Promise<Safety> {
    const safety = await this.keepAlive(this.checkerFor(fn).check(fn, settings));
    return mapSafetyFiles(safety, (file) => relativeTo(rootOf(fn.file), file));
  }

  describe(fn: FunctionName): Promise<SourceFacts> {
    return this.keepAlive(this.checkerFor(fn).describe(fn));
  }

  /** Makes later checks read the files again, as the editor has them now. */
  refresh(): void {
    for (const checker of this.checkersByRoot.values()) checker.refresh(unsavedTexts());
  }

  dispose(): void {
    clearTimeout(this.idle);
    void this.parser?.worker.terminate();
    this.parser = undefined;
    for (const checker of this.checkersByRoot.values()) checker.close();
    this.checkersByRoot.clear();
  }

  private startThread(): NonNullable<Analysis['parser']> {
    const worker = new Worker(join(this.dist, 'analysis.js'), { execArgv: [] });
    worker.on('error', () => this.parser?.worker === worker && (this.parser = undefined));
    return { worker, tasks: connect<Tasks>(worker) };
  }

  private checkerFor({ file }: FunctionName): SafetyThread {
    const root = rootOf(file);
    let checker = this.checkersByRoot.get(root);
    if (!checker) {
      checker = new SafetyThread(this.dist, { root });
      checker.refresh(unsavedTexts());
      this.checkersByRoot.set(root, checker);
    }
    return checker;
  }

  private async keepAlive<T>(answer: Promise<T>): Promise<T> {
    clearTimeout(this.idle);
    this.openQuestions++;
    try {
      return await answer;
    } finally {
      if (--this.openQuestions === 0) this.idle = setTimeout(() => this.dispose(), IDLE_MS).unref();
    }
  }
}
