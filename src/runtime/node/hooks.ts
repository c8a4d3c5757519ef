// Hooks the ways in which a thread loads code and starts others. It stays small: most threads load no chosen file.
import { subscribe } from 'node:diagnostics_channel';
import { syncBuiltinESMExports } from 'node:module';
import { isMainThread, parentPort } from 'node:worker_threads';
import { type Plan } from '../../protocol/plan';
import type { Pages } from '../dev-server/pages';
import { Joiner } from '../launch/join';
import { Overlay } from '../loader/overlay';
import { attempt } from '../loader/log';
import { PlanFile } from '../loader/plan';
import { openSampleLog } from '../loader/sample-log';
import { hookAsyncFunction } from './async-function';
import { noteCoverage, showLoaderErrors } from './diagnostics';
import { startMeter } from './meter';
import { flushAtExit } from './exit';
import { hookModules } from './module-hooks';
import { followOffspring, restoreEnvironment } from './offspring';
import { hookOverlay } from './overlay-hooks';
import { loadBundle } from './realm';
import { startSampler } from './sampler';
import { hookServers } from './servers';
import { processShared, startSidecar, type Shared } from './shared';
import { StackTraces } from './stack-traces';
import { setUpThread } from './thread-setup';
import { hookVm } from './vm-hooks';

function install(shared: Shared, planFile: PlanFile, plan: Plan, joiner: Joiner): void {
  const { runtime, exit, transformer } = setUpThread(shared, planFile, plan);
  const { pid } = process;
  const noteProcess =
    plan.live && isMainThread ? (exit?: number) => planFile.note({ kind: 'process', pid, exit }) : undefined;
  noteProcess?.();
  flushAtExit(exit, noteProcess);
  // Node's loader thread runs the program's hooks, and must not start a loader of its own.
  if (!isMainThread && !parentPort) return;

  const traces = new StackTraces();
  const overlay = Overlay.of(planFile);
  hookModules(transformer, traces, overlay);
  hookAsyncFunction(transformer, traces);
  hookVm(transformer, runtime, traces);
  if (overlay) hookOverlay(overlay);
  if (plan.usage && isMainThread) startMeter(plan.usage, require, () => exit.flush(false));
  hookServers(() => new (loadBundle<{ Pages: typeof Pages }>('dev-server').Pages)(transformer));
  followOffspring(joiner);
  noteCoverage(planFile);
  if (plan.live && isMainThread) showLoaderErrors();
  syncBuiltinESMExports();
  planFile.note({ kind: 'started' });
  const sampleLog = openSampleLog(plan);
  if (sampleLog) attempt('starting the sampler', () => startSampler(sampleLog, exit, require));
  if (!isMainThread || plan.unrecorded) return;
  // A sidecar that a worker had started would end with that worker.
  subscribe('worker_threads', (message) => {
    if ((message as { worker: object }).worker.constructor.name !== 'InternalWorker') startSidecar(shared);
  });
}

export function joinRun(preloadFile: string): void {
  const shared = processShared();
  if (!shared) return;
  const joiner = new Joiner(preloadFile, shared.planFile);
  restoreEnvironment(joiner);
  const planFile = new PlanFile(shared.planFile);
  const plan = planFile.read();
  if (plan) install(shared, planFile, plan, joiner);
}
