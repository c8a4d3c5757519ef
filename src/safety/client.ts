import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { FunctionName } from '../protocol/function-name';
import { connect, type Remote } from '../protocol/rpc';
import type { Safety, SourceFacts } from '../protocol/safety';
import type { CacheSettings } from '../protocol/settings';
import type { SafetyChecker } from '.';

/** The safety check in a thread of its own, which starts at the first question. It keeps the files that it has read. */
export class SafetyThread {
  private running?: { worker: Worker; checker: Remote<SafetyChecker> };

  /** `dist` is the folder of the built bundles. */
  constructor(
    private readonly dist: string,
    private readonly options: { root?: string } = {},
  ) {}

  check({ file, name }: FunctionName, settings: Partial<CacheSettings> = {}): Promise<Safety> {
    return this.checker().check(file, name, settings);
  }

  describe({ file, name }: FunctionName): Promise<SourceFacts> {
    return this.checker().describe(file, name);
  }

  close(): void {
    void this.running?.worker.terminate();
    this.running = undefined;
  }

  private checker(): Remote<SafetyChecker> {
    if (!this.running) {
      const worker = new Worker(join(this.dist, 'safety.js'), { workerData: this.options, execArgv: [] });
      this.running = { worker, checker: connect<SafetyChecker>(worker) };
    }
    return this.running.checker;
  }
}
