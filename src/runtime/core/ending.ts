import { Event, Flag } from '../../protocol/events';
import type { Call } from './call';
import { isObject } from './inspect/contents';
import { isPlainPromise, onOutcome } from './promises';
import type { Recorder } from './recorder';
import type { Thread } from './thread';
import type { Trial } from './trial';

let suspensions = 0;

/** The ways in which one function's calls end: each stores what the trial should, and reports it. */
export class Ending {
  /** The function is chosen, so its promises are followed closely. */
  closely = false;
  private reportedSize = 0;

  constructor(
    private readonly recorder: Recorder,
    private readonly thread: Thread,
    private readonly trial: () => Trial | undefined,
    private returnsPromises: boolean,
  ) {}

  begin(call: Call): void {
    const { thread } = this;
    call.caller = thread.running;
    thread.running = call.probe;
    if (!this.closely || !this.returnsPromises) return;
    thread.promises.follow(true);
    // Settled calls are passed over, or a loop that calls itself would keep every earlier call alive.
    let outer = thread.promises.current;
    while (outer?.settled) outer = outer.outer;
    call.outer = outer;
    thread.promises.current = call;
  }

  returned(call: Call, result: unknown, now: number): unknown {
    const { pending, ticket } = call;
    const mark = this.report(call, Event.Exit | (result === undefined ? 0 : Flag.Valued), now, true, result);
    if (pending) {
      pending.trial.store(pending, result);
      this.noteSize();
    }
    if (ticket) {
      this.recorder.check((inspector) => {
        inspector.checkArguments(ticket);
        inspector.checkResult(ticket, result);
      });
    }
    call.pending = call.ticket = undefined;
    if (call.recorded) this.thread.clock.stop(mark);
    return result;
  }

  threw(call: Call, now: number): void {
    const mark = this.report(call, Event.Exit | Flag.Failed, now, false, undefined);
    call.pending = call.ticket = undefined;
    if (call.recorded) this.thread.clock.stop(mark);
  }

  /** An async function has handed out its promise. */
  awaited(call: Call, now: number): void {
    call.pending?.trial.share(call.pending);
    this.suspended(call, now);
  }

  /** A function that is not async has returned a promise. */
  returnedPromise(call: Call, promise: Promise<unknown>, now: number): unknown {
    const { pending, recorded } = call;
    const { promises } = this.thread;
    this.returnsPromises = true;
    const settled = (failed: boolean, outcome: unknown): void => this.settle(call, failed, outcome);
    // The trial's own handler comes with a promise that reports an unhandled rejection in its stead.
    if (pending && recorded) onOutcome(promise, settled);
    const result = pending ? pending.trial.storePromise(pending, promise, () => this.noteSize()) : promise;
    this.suspended(call, now);
    if (recorded && !pending) {
      promises.follow(this.closely);
      promises.watch(promise, { settled, settling: () => this.recorder.write(Event.Settling, call.id) });
    }
    return result;
  }

  /** An async function has returned, and may have returned a promise, whose end is then the call's. */
  returnedAsync(call: Call, result: unknown): unknown {
    // A thenable may start work on each `then`, so all who share it must go through one promise.
    const shared = call.pending && isObject(result) && typeof (result as Promise<unknown>).then === 'function';
    const value = shared ? Promise.resolve(result) : result;
    if (this.thread.host.isPromise(value) && (shared || isPlainPromise(value))) {
      onOutcome(value, (failed, outcome) => this.settle(call, failed, outcome));
    } else this.settle(call, false, value);
    return value;
  }

  settle(call: Call, failed: boolean, outcome: unknown): void {
    if (call.settled) return;
    call.settled = true;
    const { pending, ticket } = call;
    const { clock, host, outlet } = this.thread;
    outlet.obey();
    call.pending = call.ticket = undefined;
    if (pending?.shared) pending.trial.conclude(pending, failed, outcome);
    if (!call.recorded) return;
    const now = clock.real();
    const end = clock.at(now);
    const flags = failed ? Flag.Failed : outcome === undefined ? 0 : Flag.Valued;
    if (call.previewed && !failed) this.recorder.previewValues([outcome]);
    this.recorder.end(Event.Settle | flags, call, now, end);
    this.noteSize();
    if (ticket && !failed && !host.isPromise(outcome)) {
      this.recorder.check((inspector) => inspector.checkResult(ticket, outcome));
    }
  }

  noteSize(): void {
    const size = this.trial()?.cache.size ?? 0;
    if (size !== this.reportedSize && this.thread.outlet.open)
      this.recorder.write(Event.Size, (this.reportedSize = size));
  }

  private suspended(call: Call, now: number): void {
    const { ticket } = call;
    call.id = suspensions = (suspensions % 0x7fffffff) + 1;
    const mark = this.report(call, Event.Suspend, now, false, undefined);
    this.noteSize();
    if (ticket) this.recorder.check((inspector) => inspector.checkArguments(ticket));
    if (call.recorded) this.thread.clock.stop(mark);
  }

  /** Gives the mark for `Clock.stop`. */
  private report(call: Call, event: number, now: number, hasResult: boolean, result: unknown): number {
    if (!call.recorded) return -1;
    const { thread } = this;
    const end = thread.clock.at(now);
    thread.running = call.caller;
    if (thread.promises.current === call) thread.promises.current = call.outer;
    if (call.previewed && hasResult) this.recorder.previewValues([result]);
    this.recorder.end(event, call, now, end);
    return call.metered ? end : -1;
  }
}
