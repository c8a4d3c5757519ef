// Runs in a page or a worker before its first rewritten script. The dev server wraps this bundle in a function whose
// parameter is the plan.
import { EXCHANGE, HAND_OVER, type PagePlan } from '../../protocol/page';
import { RUNTIME_GLOBAL } from '../../protocol/plan';
import type { Thread } from '../core/thread';
import { watchCollections, watchesIdentity } from '../loader/collections';
import { createRuntime, installRuntime } from '../loader/global';
import { trackProxies } from './proxies';
import { startThread } from './start';

declare const pagePlan: PagePlan;

if (!Object.hasOwn(globalThis, RUNTIME_GLOBAL)) {
  // Starting at the first call would spoil Step Into, and be too late for `postMessage(chosen())`.
  const { thread, exchange, handOver } = startThread(pagePlan, trackProxies(globalThis));
  const started = (): Thread => thread;
  if (watchesIdentity(pagePlan)) watchCollections(globalThis, () => thread.witness);
  installRuntime(
    globalThis,
    Function.prototype,
    Object.assign(createRuntime(started, started), { [EXCHANGE]: exchange, [HAND_OVER]: handOver }),
  );
}
