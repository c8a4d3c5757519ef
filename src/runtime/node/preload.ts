// `--require`d into every process and thread of a run. It stays small: most load no chosen file.
import { subscribe } from 'node:diagnostics_channel';
import { syncBuiltinESMExports } from 'node:module';
import { isMainThread, parentPort } from 'node:worker_threads';
import { RUNTIME_GLOBAL, type Plan } from '../../protocol/plan';
import type { Thread } from '../core/thread';
import { Joiner } from '../launch/join';
import { createRuntime, installRuntime } from '../loader/global';
import { Overlay } from '../loader/overlay';
import { PlanFile } from '../loader/plan';
import { hookAsyncFunction } from './async-function';
import { createTransformer, loadBundle } from './bundles';
import { noteCoverage, showLoaderErrors } from './diagnostics';
import { Exit } from './exit';
import { watchGateways } from './gateways';
import { hookModules } from './module-hooks';
import { followOffspring, restoreEnvironment } from './offspring';
import { hookOverlay } from './overlay-hooks';
import type { Originals, startThread } from './probes';
import { afterSidecarStarts, processShared, startSidecar, type Shared } from './shared';
import { StackTraces } from './stack-traces';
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
    watchGateways(globalThis, require, (gateway) => thread?.reached(gateway));
    originals.watchedArrayPrototype = Array.prototype;
  }
  installRuntime(globalThis, Function.prototype, runtime);
  // Node's loader thread runs the program's hooks, and must not start a loader of its own.
  if (!isMainThread && !parentPort) return;

  // Left to the first call, starting takes more steps than js-debug skips, and Step Into would pass the function by.
  const startEarly = (): unknown => plan.live && !thread && planFile.read() && start();
  if (plan.live && isMainThread) afterSidecarStarts(shared, startEarly);
  const transformer = createTransformer(shared, planFile, startEarly);
  const traces = new StackTraces();
  const overlay = Overlay.of(planFile);
  hookModules(transformer, traces, overlay);
  hookVm(transformer, runtime, traces);
  hookAsyncFunction(transformer, traces);
  if (overlay) hookOverlay(overlay);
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

const shared = Object.hasOwn(globalThis, RUNTIME_GLOBAL) ? undefined : processShared();
const joiner = shared && new Joiner(__filename, shared.planFile);
if (joiner) restoreEnvironment(joiner);
const planFile = shared && new PlanFile(shared.planFile);
const plan = planFile?.read();
const isNode = !('bun' in process.versions || 'deno' in process.versions);
if (plan && isNode && Number.parseInt(process.versions.node) >= 20) install(shared!, planFile!, plan, joiner!);
