import workerThreads from 'node:worker_threads';
import { attempt } from '../loader/log';
import { Overlay } from '../loader/overlay';
import { PlanFile } from '../loader/plan';
import type { Exit } from '../node/exit';
import { programGlobal } from '../node/realm';
import { processShared, startSidecar, type Shared } from '../node/shared';
import { setUpThread } from '../node/thread-setup';
import { FunctionTexts } from './function-texts';
import { hookModules } from './modules';

function flushAtEnd(exit: Exit): void {
  process.on('exit', () => exit.flush(true));
  // `bun test` emits no `exit`. Outside it, `afterAll` throws.
  attempt('hooking the end of bun test', () => {
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    (require('bun:test') as { afterAll(hook: () => void): void }).afterAll(() => exit.flush(false));
  });
}

/** A worker reads no BUN_OPTIONS. */
function followWorkers(preloadFile: string, shared: Shared | undefined): void {
  type WorkerClass = new (file: unknown, options?: { preload?: string | string[] }) => object;
  for (const holder of [programGlobal, workerThreads] as unknown as { Worker: WorkerClass }[]) {
    holder.Worker = new Proxy(holder.Worker, {
      construct(target, [file, options], newTarget) {
        // A sidecar that a worker had started would end with that worker.
        if (shared) startSidecar(shared);
        const preload = [options?.preload ?? [], preloadFile].flat();
        return Reflect.construct(target, [file, { ...options, preload }], newTarget);
      },
    });
  }
}

export function joinRun(preloadFile: string): void {
  const shared = processShared();
  const planFile = shared && new PlanFile(shared.planFile);
  const plan = planFile?.read();
  if (!shared || !planFile || !plan) return;
  const texts = new FunctionTexts();
  const { exit, transformer } = setUpThread(shared, planFile, plan, (text) => texts.original(text));
  flushAtEnd(exit);
  hookModules(transformer, texts, Overlay.of(planFile));
  followWorkers(preloadFile, plan.unrecorded ? undefined : shared);
  planFile.note({ kind: 'started', runtime: 'bun' });
}
