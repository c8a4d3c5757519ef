import { join } from 'node:path';
import { Worker, getEnvironmentData, setEnvironmentData } from 'node:worker_threads';
import { RING_BYTES } from '../../protocol/events';
import { PLAN_VARIABLE } from '../../protocol/plan';
import { planFileIn } from '../launch/node-options';
import { log, logEnvironment } from '../loader/log';
import { Ring } from './ring';

const COMMAND_BYTES = 1 << 18;
// Taken before `followOffspring` wraps it.
const NativeWorker = Worker;

export const enum Slot {
  /** A `Sidecar`. */
  Sidecar,
  /** Raised to wake the sidecar. */
  Bell,
  /** How many flushes of all threads were asked for, and how many are done. */
  FlushAsked,
  FlushDone,
  /** A thread has taken `firstRings`. */
  FirstTaken,
  Count,
}

export const enum Sidecar {
  None,
  Starting,
  Listening,
  Gone,
}

/** What all the threads of a process share. */
export interface Shared {
  planFile: string;
  slots: Int32Array;
  /** The sidecar knows these from its start, since its first announcement costs it 35 ms on Node 22 and later. */
  firstRings: Announcement;
}

/** How a thread hands its rings to the sidecar. */
export interface Announcement {
  events: SharedArrayBuffer;
  commands: SharedArrayBuffer;
}

/** A reader that takes nothing for this long has stopped, and the program runs on without it. */
export const PATIENCE_MS = 3000;
export const ANNOUNCEMENTS = 'memoscope';
export const SIDECAR_NAME = 'Memoscope';

/** Their pages take no memory until they are written. */
export function allocateRings(): Announcement {
  return { events: Ring.allocate(RING_BYTES), commands: Ring.allocate(COMMAND_BYTES) };
}

/** Workers inherit it, whatever environment they are given. `undefined` outside a run. */
export function processShared(): Shared | undefined {
  let shared = getEnvironmentData(PLAN_VARIABLE) as Shared | undefined;
  const planFile = planFileIn(process.env.NODE_OPTIONS) ?? process.env[PLAN_VARIABLE];
  if (!shared && planFile) {
    shared = { planFile, slots: new Int32Array(new SharedArrayBuffer(Slot.Count * 4)), firstRings: allocateRings() };
    setEnvironmentData(PLAN_VARIABLE, shared);
  }
  return shared;
}

export function ringBell({ slots }: Shared): void {
  Atomics.add(slots, Slot.Bell, 1);
  Atomics.notify(slots, Slot.Bell);
}

export function setSidecar({ slots }: Shared, state: Sidecar): void {
  Atomics.store(slots, Slot.Sidecar, state);
  Atomics.notify(slots, Slot.Sidecar);
}

type WaitAsync = (array: Int32Array, index: number, value: number) => { value: unknown };

/** Calls back once any thread has started the sidecar. This wait does not keep the program alive. */
export function afterSidecarStarts({ slots }: Shared, callback: () => void): void {
  const { waitAsync } = Atomics as unknown as { waitAsync: WaitAsync };
  void Promise.resolve(waitAsync(slots, Slot.Sidecar, Sidecar.None).value).then(callback);
}

/** Starts the thread that talks to the collector while the program is paused or busy, unless one runs. */
export function startSidecar(shared: Shared): void {
  if (Atomics.compareExchange(shared.slots, Slot.Sidecar, Sidecar.None, Sidecar.Starting) !== Sidecar.None) return;
  Atomics.notify(shared.slots, Slot.Sidecar);
  const giveUp = (error: unknown): void => {
    log('the sidecar', error);
    setSidecar(shared, Sidecar.Gone);
  };
  try {
    // It gets none of the program's preloads or streams. Bun 1.2 prints a warning about the latter.
    const streams = process.versions.bun ? {} : { stdout: true, stderr: true };
    const options = { name: SIDECAR_NAME, env: logEnvironment(), execArgv: [], ...streams };
    const worker = new NativeWorker(join(__dirname, 'sidecar.js'), options);
    Object.defineProperty(worker, SIDECAR_NAME, { value: true });
    worker.on('error', giveUp);
    worker.unref();
  } catch (error) {
    giveUp(error);
  }
}
