// Loaded on the first call of an instrumented function.
import { types } from 'node:util';
import { isMainThread } from 'node:worker_threads';
import type { Plan } from '../../protocol/plan';
import type { Host, PromiseEvents } from '../core/host';
import { Thread } from '../core/thread';
import type { Exit } from './exit';
import { CLOSED_OUTLET, RingOutlet } from './outlet';
import type { Shared } from './shared';

/** What the preload took before the program could replace it. */
export interface Originals {
  hrtime: NodeJS.HRTime;
  load(name: 'node:v8'): typeof import('node:v8');
}

const { isPromise, isProxy } = types;

export function startThread(plan: Plan, shared: Shared, exit: Exit, { hrtime, load }: Originals): Thread {
  const [zero] = hrtime();
  const now = (): number => {
    const time = hrtime();
    return (time[0] - zero) * 1e9 + time[1];
  };
  const platform: Omit<Host, 'outlet'> = {
    now,
    isProxy,
    isPromise: (value): value is Promise<unknown> => typeof value === 'object' && isPromise(value),
    watchPromises: (events: PromiseEvents) => load('node:v8').promiseHooks.createHook(events) as () => void,
  };
  if (plan.unrecorded) return new Thread({ ...platform, outlet: CLOSED_OUTLET }, plan);

  const outlet = new RingOutlet(shared);
  const thread = new Thread({ ...platform, outlet }, plan);
  outlet.onCommand = (command) => thread.carryOut(command);
  outlet.send({ kind: 'hello', origin: Date.now() - now() / 1e6, revision: plan.revision });
  exit.onFlush((last) => {
    outlet.afterWrite = undefined;
    thread.flush();
    outlet.send({ kind: 'flushed' });
    outlet.drain();
    // Libraries that wrap `process.emit` run their handlers after ours, with no later chance to send.
    if (last && isMainThread) outlet.afterWrite = () => outlet.drain();
    else if (last) outlet.close();
  });
  return thread;
}
