// What a thread needs on Node, Bun and Deno alike, before its platform's hooks are set.
import { isMainThread } from 'node:worker_threads';
import type { Plan } from '../../protocol/plan';
import type { Thread } from '../core/thread';
import { watchCollections, watchesIdentity } from '../loader/collections';
import { createRuntime, installRuntime, type Runtime } from '../loader/global';
import type { PlanFile } from '../loader/plan';
import type { Transformer } from '../loader/transform';
import { useBundle } from './code-cache';
import { Exit } from './exit';
import { watchGateways } from './gateways';
import type { Originals, startThread } from './probes';
import { programGlobal } from './realm';
import { afterSidecarStarts, type Shared } from './shared';
import { createTransformer } from './transformer';

export interface ThreadSetup {
  runtime: Runtime;
  /** The platform tells it when the thread ends. */
  exit: Exit;
  transformer: Transformer;
}

/** Installs the global that probes call. The probes themselves load when the first of them runs. */
export function setUpThread(
  shared: Shared,
  planFile: PlanFile,
  plan: Plan,
  originalText?: (text: string) => string,
): ThreadSetup {
  const originals: Originals = { hrtime: process.hrtime, load: require };
  const exit = new Exit(shared);
  let thread: Thread | undefined;
  const start = (): Thread =>
    (thread ??= useBundle('probes', plan.rewrites, (probes: { startThread: typeof startThread }) =>
      probes.startThread(planFile, shared, exit, originals),
    ));
  const runtime = createRuntime(
    () => thread ?? start(),
    () => thread,
  );
  if (Object.values(plan.verify ?? {}).some(({ watchesGateways }) => watchesGateways)) {
    watchGateways(programGlobal, require, () => thread?.witness);
    originals.watchedArrayPrototype = programGlobal.Array.prototype;
  }
  if (watchesIdentity(plan)) watchCollections(programGlobal, runtime.witness);
  installRuntime(programGlobal, programGlobal.Function.prototype, runtime, originalText);

  // js-debug skips only so many steps. If the first call had to start the probes, Step Into would miss the function.
  const startEarly = (): unknown => plan.live && !thread && planFile.read() && start();
  if (plan.live && isMainThread) afterSidecarStarts(shared, startEarly);
  const offTheClock = <T>(rewrite: () => T): T => (thread ? thread.clock.whileRewriting(rewrite) : rewrite());
  return {
    runtime,
    exit,
    transformer: createTransformer(shared, planFile, { beforeRewrite: startEarly, offTheClock }),
  };
}
