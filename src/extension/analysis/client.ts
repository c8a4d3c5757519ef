import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { Tasks } from './tasks';

export interface Question {
  request: number;
  task: keyof Tasks;
  args: unknown[];
}

export type Answer = { request: number } & ({ value: unknown } | { error: string });

const IDLE_MS = 120_000;

/** Runs the parser and all that uses it in a thread, which starts at the first question and ends when idle. */
export class Analysis {
  private thread?: Worker;
  private idle?: NodeJS.Timeout;
  private requests = 0;
  private readonly waiting = new Map<number, (answer: Answer) => void>();

  constructor(private readonly dist: string) {}

  ask<K extends keyof Tasks>(task: K, ...args: Parameters<Tasks[K]>): Promise<ReturnType<Tasks[K]>> {
    clearTimeout(this.idle);
    return new Promise((resolve, reject) => {
      this.waiting.set(++this.requests, (answer) =>
        'error' in answer ? reject(new Error(answer.error)) : resolve(answer.value as ReturnType<Tasks[K]>),
      );
      (this.thread ??= this.start()).postMessage({ request: this.requests, task, args } satisfies Question);
    });
  }

  dispose(): void {
    clearTimeout(this.idle);
    void this.thread?.terminate();
    this.thread = undefined;
  }

  private start(): Worker {
    const thread = new Worker(join(this.dist, 'analysis.js'), { execArgv: [] });
    thread.on('message', (answer: Answer) => {
      this.settle(answer);
      if (this.waiting.size === 0) this.idle = setTimeout(() => this.dispose(), IDLE_MS).unref();
    });
    thread.on('error', ({ message }: Error) => {
      this.thread = undefined;
      for (const request of this.waiting.keys()) this.settle({ request, error: `The analysis stopped: ${message}` });
    });
    return thread;
  }

  private settle(answer: Answer): void {
    this.waiting.get(answer.request)?.(answer);
    this.waiting.delete(answer.request);
  }
}
