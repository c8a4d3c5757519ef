import type { PagePlan, Receipt } from '../../protocol/page';
import type { EventSink, Host } from '../core/host';
import { Thread } from '../core/thread';
import { PageSink } from './page-sink';
import { measureTicks } from './ticks';
import { Uplink } from './uplink';

export interface PageThread {
  thread: Thread;
  /** Sends the events so far and fetches the commands. */
  exchange(): void;
  /** The same for a paused page, by way of its debugger. */
  handOver?(receipt?: Receipt): string;
}

// Taken before fake timers can replace them. An audio worklet has no `performance`.
const clock = globalThis.performance ?? Date;
const readClock = clock.now.bind(clock);
const dateNow = Date.now;
const NativePromise = Promise;
const { apply } = Reflect;
const { setTimeout } = globalThis;

const FLUSH_MS = 250;

const CLOSED_SINK: EventSink = { open: false, write() {}, writeTime() {}, send() {}, runPendingCommands() {} };

/** A worker gets no notice of its end. It is mostly terminated in answer to a message, or closes itself. */
function beforeWorkerMayEnd(secure: () => void): void {
  const scope = globalThis as unknown as Record<string, ((...values: unknown[]) => unknown) | undefined>;
  for (const name of ['postMessage', 'close']) {
    const original = scope[name];
    if (!original) continue;
    scope[name] = new Proxy(original, {
      apply(target, receiver, values) {
        secure();
        return apply(target, receiver, values);
      },
    });
  }
}

/**
 * A page may still be open when the run ends, so what its probes hold back is sent soon after each activity.
 * Its busy time is that of the scripts which called a probe, from their first such call.
 */
function reportRegularly(thread: Thread, sink: PageSink): void {
  let beganAt = 0;
  let busyNs = 0;
  let flushedCalls = 0;
  let isDue = false;
  const flush = (): void => {
    isDue = false;
    flushedCalls = thread.recordedCalls;
    thread.flush();
    sink.send({ kind: 'busy', ms: Math.max(busyNs, 0) / 1e6 });
  };
  sink.onScriptBegan = () => (beganAt = thread.clock.now());
  sink.onScriptEnded = () => {
    busyNs += thread.clock.now() - beganAt;
    if (isDue || thread.recordedCalls === flushedCalls) return;
    isDue = true;
    setTimeout(flush, FLUSH_MS);
  };
}

export function startThread(plan: PagePlan, isProxy: Host['isProxy']): PageThread {
  const zero = readClock();
  const now = (): number => (readClock() - zero) * 1e6;
  const platform: Omit<Host, 'sink'> = {
    now,
    isProxy,
    isPromise: (value): value is Promise<unknown> =>
      typeof value === 'object' && value !== null && !isProxy(value) && value instanceof NativePromise,
    seesPromises: false,
    watchPromises: () => () => {},
  };
  // A worklet has no way to send.
  if (plan.unrecorded || !('fetch' in globalThis)) {
    return { thread: new Thread({ ...platform, sink: CLOSED_SINK }, plan), exchange() {} };
  }

  const uplink = new Uplink(plan);
  const sink = new PageSink(uplink);
  const ticks = measureTicks(now);
  const thread = new Thread({ ...platform, sink, ticks }, plan);
  sink.onCommand = (command) => thread.carryOut(command);
  sink.offTheClock = (work) => {
    // Sending may happen inside other work that is taken off the clock as a whole.
    if (thread.clock.isInProbe) work();
    else thread.clock.offTheClock({ addProbeTime() {} }, work);
  };
  reportRegularly(thread, sink);
  sink.send({ kind: 'hello', origin: dateNow() - now() / 1e6, revision: plan.revision, tickNs: ticks.tickNs });

  const lastRecords = (isGone: boolean): Uint8Array => {
    thread.flush();
    sink.send({ kind: 'flushed' });
    if (isGone) sink.send({ kind: 'gone' });
    return sink.take();
  };
  if ('document' in globalThis) {
    addEventListener('pageshow', () => (uplink.isLeaving = false));
    addEventListener('pagehide', () => {
      uplink.isLeaving = true;
      uplink.send(lastRecords(true));
    });
  } else {
    // The dev server sees a worker end by its socket.
    beforeWorkerMayEnd(() => uplink.secure(lastRecords(!uplink.hasSocket)));
  }
  const handOver = (receipt?: Receipt): string => {
    if (receipt) uplink.accept(receipt);
    sink.runPendingCommands();
    return JSON.stringify(uplink.parcel(sink.take()));
  };
  return { thread, exchange: () => uplink.exchange(sink.take()), handOver };
}
