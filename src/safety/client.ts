// Runs the safety check in a worker, so that no input can hang or crash the thread that asks.
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { FunctionName } from '../protocol/function-name';
import { connect, type Remote } from '../protocol/rpc';
import type { Safety, SourceFacts } from '../protocol/safety';
import { cacheSettingsOf, type CacheSettings } from '../protocol/settings';
import type { SafetyService } from './thread';

export interface SafetyThreadOptions {
  /** The folder to search for code that changes exported state. By default, the file's package. */
  root?: string;
  /** How long one question may take. The wait for earlier questions does not count. */
  timeoutMs?: number;
  heapLimitMb?: number;
  /** The file that keeps answers between runs. It is not used beside unsaved texts. */
  keptIn?: string;
}

type Question<T> = (service: Remote<SafetyService>) => Promise<T>;

const CANCELLED = 'The check was cancelled.';
export const TIMEOUT_MS = 9000;
// A search that gives up in time leaves a verdict with a condition, and a worker that has read the files.
export const PATIENCE = 0.7;
const HEAP_LIMIT_MB = 720;
// The evaluator recurses as deeply as the calls that it follows.
const STACK_MB = 16;
// What a worker takes besides its old generation, and what the whole process may take.
const OVERHEAD_MB = 130;
const PROCESS_LIMIT_MB = 950;

/** The limits that keep a process within one check's time and memory, although it has parsed the file itself. */
export function limitsAfter(spentMs: number, usedMb: number): Pick<SafetyThreadOptions, 'timeoutMs' | 'heapLimitMb'> {
  const within = (left: number, most: number): number => Math.round(Math.min(most, Math.max(left, most / 2)));
  return {
    timeoutMs: 100 * within((TIMEOUT_MS - spentMs) / 100, TIMEOUT_MS / 100),
    heapLimitMb: within(PROCESS_LIMIT_MB - OVERHEAD_MB - usedMb, HEAP_LIMIT_MB),
  };
}

/**
 * The worker starts at the first question and keeps the files that it has read. Questions are answered in order and
 * never rejected: a worker that fails or overruns is replaced, which costs only the answer that it was working on.
 */
export class SafetyThread {
  private running?: { worker: Worker; service: Remote<SafetyService> };
  private queue: Promise<unknown> = Promise.resolve();
  /** Settles the question under way. */
  private abandon?: (why: string) => void;
  private closings = 0;
  private timeoutMs: number;
  private unsaved: Record<string, string> = {};

  /** `dist` is the folder of the built bundles. */
  constructor(
    private readonly dist: string,
    private readonly options: SafetyThreadOptions = {},
  ) {
    this.timeoutMs = options.timeoutMs ?? TIMEOUT_MS;
  }

  /** For the questions that are asked from now on. */
  setTimeLimit(ms: number): void {
    this.timeoutMs = ms;
  }

  /** The files of the reasons and places are absolute. `signal` cancels this question alone. */
  check({ file, name }: FunctionName, settings: Partial<CacheSettings> = {}, signal?: AbortSignal): Promise<Safety> {
    return this.ask(
      (service) => service.check(file, name, cacheSettingsOf(settings)),
      (message) => ({ verdict: 'unknown', reasons: [{ kind: 'unchecked', message, file, line: 1 }] }),
      signal,
    );
  }

  describe({ file, name }: FunctionName, signal?: AbortSignal): Promise<SourceFacts> {
    return this.ask(
      (service) => service.describe(file, name),
      () => ({}),
      signal,
    );
  }

  /** The answers of earlier runs that still hold, by `questionName`. */
  keptAnswers(): Promise<Map<string, unknown>> {
    return this.ask(
      (service) => service.keptAnswers(),
      () => new Map(),
    );
  }

  /** Makes later questions read the files again, with `unsaved` texts, by absolute path, in place of the disk's. */
  refresh(unsaved: Record<string, string> = {}): void {
    this.queue = this.queue.then(() => {
      this.unsaved = unsaved;
      this.running?.service.refresh(unsaved).catch(() => undefined);
    });
  }

  /** Ends the worker at once. Open questions get `unknown`, and a later one starts a new worker. */
  close(): void {
    this.closings++;
    this.stop(CANCELLED);
  }

  private ask<T>(question: Question<T>, fallback: (why: string) => T, signal?: AbortSignal): Promise<T> {
    const { closings, timeoutMs } = this;
    const answer = this.queue.then(() =>
      closings === this.closings && !signal?.aborted
        ? this.run(question, fallback, timeoutMs, signal)
        : fallback(CANCELLED),
    );
    this.queue = answer;
    return answer;
  }

  private async run<T>(
    question: Question<T>,
    fallback: (why: string) => T,
    timeoutMs: number,
    signal?: AbortSignal,
  ): Promise<T> {
    const abandoned = new Promise<T>((resolve) => (this.abandon = (why) => resolve(fallback(why))));
    const timer = setTimeout(() => this.stop(`The check did not finish within ${timeoutMs / 1000} s.`), timeoutMs);
    const cancel = (): void => this.stop(CANCELLED);
    signal?.addEventListener('abort', cancel);
    try {
      const service = this.start();
      void service.allow.asEvent(timeoutMs * PATIENCE);
      return await Promise.race([abandoned, question(service)]);
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      this.stop(code === 'ERR_WORKER_OUT_OF_MEMORY' ? 'The check ran out of memory.' : `The check failed: ${message}`);
      return await abandoned;
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', cancel);
    }
  }

  private start(): Remote<SafetyService> {
    if (!this.running) {
      const { root, keptIn } = this.options;
      const worker = new Worker(join(this.dist, 'safety.js'), {
        workerData: { root, keptIn, unsaved: this.unsaved },
        execArgv: [],
        env: {},
        resourceLimits: { maxOldGenerationSizeMb: this.options.heapLimitMb ?? HEAP_LIMIT_MB, stackSizeMb: STACK_MB },
      });
      this.running = { worker, service: connect<SafetyService>(worker) };
      // An idle worker does not keep the process alive. During a question, the timer does.
      worker.unref();
    }
    return this.running.service;
  }

  private stop(why: string): void {
    this.abandon?.(why);
    void this.running?.worker.terminate();
    this.running = undefined;
  }
}
