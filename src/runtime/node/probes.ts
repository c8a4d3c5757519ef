// Loaded on the first call of an instrumented function.
import { executionAsyncResource } from 'node:async_hooks';
import { URL } from 'node:url';
import { types } from 'node:util';
import { isMainThread } from 'node:worker_threads';
import { END } from '../../protocol/events';
import type { Host, PromiseEvents } from '../core/host';
import { readByGetter } from '../core/inspect/contents';
import { Thread } from '../core/thread';
import type { PlanFile } from '../loader/plan';
import type { Exit } from './exit';
import { sleepingSkip } from './realm';
import { CLOSED_SINK, RingSink } from './ring-sink';
import type { Shared } from './shared';
import { SteppedClock } from './stepped-clock';
import { sleepReader, usageReader } from './usage';

/** What the preload took before the program could replace it. */
export interface Originals {
  hrtime: NodeJS.HRTime;
  load(name: 'node:v8'): typeof import('node:v8');
  /** That of the realm whose gateways to effects are watched, if any is. */
  watchedArrayPrototype?: object;
}

const { isPromise, isProxy } = types;
readByGetter(URL.prototype, 'href');

/** AsyncLocalStorage keeps its stores on each promise, under symbols, unless Node uses context frames. */
function promisesHoldContext(): boolean {
  const resource = executionAsyncResource() as Record<symbol, unknown>;
  return Object.getOwnPropertySymbols(resource).some((key) => key.description === 'kResourceStore' && resource[key]);
}

export function startThread(planFile: PlanFile, shared: Shared, exit: Exit, originals: Originals): Thread {
  const plan = planFile.read()!;
  const { hrtime, load, watchedArrayPrototype } = originals;
  const [zero] = hrtime();
  const readClock = (): number => {
    const time = hrtime();
    return (time[0] - zero) * 1e9 + time[1];
  };
  const stepped = plan.live ? new SteppedClock(readClock) : undefined;
  const now = stepped?.now ?? readClock;
  // Loading it at the first miss would take more steps than js-debug skips.
  const v8 = stepped && !process.versions.bun ? load('node:v8') : undefined;
  const platform: Omit<Host, 'sink'> = {
    now,
    sleepingSkip,
    isProxy,
    isPromise: (value): value is Promise<unknown> => typeof value === 'object' && isPromise(value),
    watchPromises: (events: PromiseEvents) =>
      process.versions.bun ? () => {} : ((v8 ?? load('node:v8')).promiseHooks.createHook(events) as () => void),
  };
  if (plan.unrecorded) return new Thread({ ...platform, sink: CLOSED_SINK }, plan);

  const sink = new RingSink(shared);
  const { memoryUsage } = process;
  const isStepped = stepped && ((): boolean => stepped.isStepped);
  const host: Host = {
    ...platform,
    sink,
    usage: usageReader(now, isStepped),
    hasSlept: sleepReader(isStepped),
    promisesHoldContext,
    allocatedBytes() {
      const { heapUsed, external } = memoryUsage();
      return heapUsed + external;
    },
    watchesGatewaysOf: (arrayPrototype) => arrayPrototype === watchedArrayPrototype,
  };
  const thread = new Thread(host, plan);
  sink.onCommand = (command) => thread.carryOut(command);
  if (sink.isAbandoned) thread.carryOut(END);
  sink.send({ kind: 'hello', origin: Date.now() - now() / 1e6, revision: plan.revision });
  exit.onFlush((last) => {
    sink.afterWrite = undefined;
    thread.flush();
    sink.send({ kind: 'flushed' });
    sink.drain();
    // No event is left that could tell of the loss.
    if (last && sink.isBehind) planFile.note({ kind: 'circumstance', circumstance: 'unsent' });
    // Libraries that wrap `process.emit` run their handlers after ours, with no later chance to send.
    if (last && isMainThread) sink.afterWrite = () => sink.drain();
    else if (last) sink.close();
  });
  return thread;
}
