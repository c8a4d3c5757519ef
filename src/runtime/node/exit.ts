import { isMainThread } from 'node:worker_threads';
import { attempt } from '../loader/log';
import { PATIENCE_MS, SIDECAR_NAME, Sidecar, Slot, ringBell, type Shared } from './shared';
import { wrapMethod } from './wrap';

/** Sends the last events before a thread or the process ends. */
export class Exit {
  private flushThread?: (last: boolean) => void;
  private otherThreadsStalled = false;

  constructor(private readonly shared: Shared) {}

  onFlush(flushThread: (last: boolean) => void): void {
    this.flushThread = flushThread;
  }

  /** `last` says that no other chance will come, so any later event is sent at once. */
  flush(last: boolean): void {
    attempt('sending the last events', () => {
      this.flushThread?.(last);
      if (isMainThread) this.flushOtherThreads();
    });
  }

  /** Workers are stopped without notice when the main thread ends. */
  private flushOtherThreads(): void {
    const { slots } = this.shared;
    if (this.otherThreadsStalled || Atomics.load(slots, Slot.Sidecar) !== Sidecar.Listening) return;
    const asked = Atomics.add(slots, Slot.FlushAsked, 1) + 1;
    ringBell(this.shared);
    for (let waited = 0, done; (done = Atomics.load(slots, Slot.FlushDone)) < asked; waited += 50) {
      this.otherThreadsStalled = waited >= PATIENCE_MS || Atomics.load(slots, Slot.Sidecar) !== Sidecar.Listening;
      if (this.otherThreadsStalled) return;
      Atomics.wait(slots, Slot.FlushDone, done, 50);
    }
  }
}

/** Adds no listener: one for `exit` would run before the program's own, and one for a signal would change its effect. */
export function flushAtExit(exit: Exit, onExit?: (code: number) => void): void {
  wrapMethod(
    Object.getPrototypeOf(process),
    'emit',
    (emit) =>
      function (...values) {
        if (values[0] === 'worker' && Object.hasOwn(Object(values[1]), SIDECAR_NAME)) return false;
        if (values[0] !== 'exit') return emit.apply(this, values);
        try {
          return emit.apply(this, values);
        } finally {
          exit.flush(true);
          onExit?.(Number(process.exitCode ?? values[1] ?? 0));
        }
      },
  );
  for (const name of isMainThread ? ['reallyExit', 'kill', 'abort', 'execve'] : []) {
    wrapMethod(
      process,
      name,
      (original) =>
        function (...values) {
          if (name !== 'kill' || Number(values[0]) === process.pid || Number(values[0]) <= 0) exit.flush(false);
          return original.apply(this, values);
        },
    );
  }
}
