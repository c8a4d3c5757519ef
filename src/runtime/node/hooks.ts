// Hooks the ways in which a thread loads code and starts others. It stays small: most threads load no chosen file.
import { subscribe } from 'node:diagnostics_channel';
import { syncBuiltinESMExports } from 'node:module';
import { isMainThread, parentPort } from 'node:worker_threads';
import { type Plan } from '../../protocol/plan';
import type { Thread } from '../core/thread';
import type { Pages } from '../dev-server/pages';
import { Joiner } from '../launch/join';
import { createRuntime, installRuntime } from '../loader/global';
import { Overlay } from '../loader/overlay';
import { PlanFile } from '../loader/plan';
import { hookAsyncFunction } from './async-function';
import { noteCoverage, showLoaderErrors } from './diagnostics';
import { Exit } from './exit';
import { watchGateways } from './gateways';
import { startMeter } from './meter';
import { hookModules } from './module-hooks';
import { followOffspring, restoreEnvironment } from './offspring';
import { hookOverlay } from './overlay-hooks';
import type { Originals, startThread } from './probes';
import { loadBundle, programGlobal } from './realm';
import { hookServers } from './servers';
import { afterSidecarStarts, processShared, startSidecar, type Shared } from './shared';
import { StackTraces } from './stack-traces';
import { createTransformer } from './transformer';
import { hookVm } from './vm-hooks';

function install(shared: Shared, planFile: PlanFile, plan: Plan, joiner: Joiner): void {
  const originals: Originals = { hrtime: process.hrtime, load: require };
  const exit = new Exit(shared);
  let thread: Thread | undefined;
  const start = (latest = planFile.read()!): Thread =>
    (thread ??= loadBundle<{ startThread: typeof startThread }>('probes').startThread(latest, shared, exit, originals));
  const runtime = createRuntime(
    () => thread ?? start(),
    () => thread,
  );
  if (Object.values(plan.verify ?? {}).some(({ watchesGateways }) => watchesGateways)) {
    watchGateways(programGlobal, require, (gateway) => thread?.reached(gateway));
    originals.watchedArrayPrototype = programGlobal.Array.prototype;
  }
  installRuntime(programGlobal, programGlobal.Function.prototype, runtime);
  // Node's loader thread runs the program's hooks, and must not start a loader of its own.
  if (!isMainThread && !parentPort) return;

  // Left to the first call, starting takes more steps than js-debug skips, and Step Into would pass the function by.
  const startEarly = (): unknown => plan.live && !thread && planFile.read() && start();
  if (plan.live && isMainThread) afterSidecarStarts(shared, startEarly);
  const transformer = createTransformer(shared, planFile, startEarly);
  const traces = new StackTraces();
  const overlay = Overlay.of(planFile);
  hookModules(transformer, traces, overlay);
  hookAsyncFunction(transformer, traces);
  hookVm(transformer, runtime, traces);
  if (overlay) hookOverlay(overlay);
  if (plan.usage && isMainThread) startMeter(plan.usage, require);
  hookServers(() => new (loadBundle<{ Pages: typeof Pages }>('dev-server').Pages)(transformer));
  followOffspring(joiner);
  noteCoverage(planFile);
  if (plan.live && isMainThread) showLoaderErrors();
  syncBuiltinESMExports();
  planFile.note({ kind: 'started' });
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
