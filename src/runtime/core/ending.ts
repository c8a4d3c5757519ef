import { isPlainPromise, isThenable } from '../../cache/promise';
import { Event, Flag } from '../../protocol/events';
import { AsyncTime } from './async-time';
import { Timing, type Call } from './call';
import { onOutcome } from './promises';
import type { Recorder } from './recorder';
import type { ThreadParts } from './thread-parts';
import type { Trial } from './trial';

/** A chosen function's result is hashed when its call took this long, to tell which hits would be stale. */
const HASHED_FROM_NS = 50_000;

let suspensions = 0;

/** The ways in which one function's calls end: each stores what the trial should, and reports it. */
export class Ending {
  /** The function is chosen, so its promises are followed closely. */
  followsClosely = false;
  trial?: Trial;
  returnsValues = false;
  private hasReturned = false;
  private reportedSize = 0;
  private asyncTime?: AsyncTime;
  /** The time of all calls that have left the stack, with no nested call counted twice. */
  private countedNs = 0;

  constructor(
    private readonly recorder: Recorder,
    private readonly thread: Pick<ThreadParts, 'host' | 'sink' | 'clock' | 'promises' | 'running'>,
    public returnsPromises: boolean,
  ) {}

  begin(call: Call): void {
    const { thread } = this;
    call.caller = thread.running;
    thread.running = call.probe;
    call.waitedNs = thread.clock.waitedNs;
    call.spentNs = this.countedNs;
    // A trial must know whose promises are whose from its very first call, or it could miss one that awaits itself.
    if (!this.followsClosely || !(this.returnsPromises || (call.miss && !this.hasReturned))) return;
    thread.promises.follow(true);
    if (this.returnsPromises) thread.promises.keepFollowing();
    // Settled calls are passed over, or a loop that calls itself would keep every earlier call alive.
    let outer = thread.promises.current;
    while (outer?.settled) outer = outer.outer;
    call.outer = outer;
    thread.promises.current = call;
    thread.promises.begins?.(call);
  }

  /** Whether the call ends only when this result settles. */
  settlesLater(call: Call, result: unknown): result is Promise<unknown> {
    return call.rerunOf === undefined && this.thread.host.isPromise(result);
  }

  returned(call: Call, result: unknown, now: number): unknown {
    const { miss, rerunOf } = call;
    if (!this.hasReturned) this.noteFirstReturn();
    if (result !== undefined) this.returnsValues = true;
    if (call.timing !== Timing.Unrecorded) this.exit(call, result === undefined ? 0 : Flag.Valued, result, now);
    if (call.inspection || call.verified) {
      this.checkArguments(call);
      this.checkResult(call, result);
    }
    let answer = result;
    if (rerunOf) answer = rerunOf.trial.handOut(rerunOf);
    else if (miss) answer = miss.trial.store(miss, result);
    if (miss) this.reportSize();
    this.leaveStack(call, now, true);
    call.release();
    return answer;
  }

  threw(call: Call, now: number): void {
    if (call.timing !== Timing.Unrecorded) this.exit(call, Flag.Failed, undefined, now);
    call.verified?.threw();
    this.leaveStack(call, now, false);
    call.release();
  }

  /** An async function has handed out its promise. */
  awaited(call: Call, now: number): void {
    call.miss?.trial.share(call.miss);
    this.suspended(call, now);
  }

  /** A function that is not async has returned a promise. */
  returnedPromise(call: Call, promise: Promise<unknown>, now: number): unknown {
    const { promises } = this.thread;
    const miss = isPlainPromise(promise) ? call.miss : undefined;
    const recorded = call.timing !== Timing.Unrecorded;
    this.returnsPromises = this.returnsValues = true;
    promises.keepFollowing();
    const settled = (failed: boolean, outcome: unknown): void => this.settle(call, failed, outcome);
    // The trial's own handler comes with a promise that reports an unhandled rejection in its stead.
    if (miss) onOutcome(promise, settled);
    const result = miss ? miss.trial.storePromise(miss, promise, () => this.reportSize()) : promise;
    this.suspended(call, now);
    if (recorded && !miss) {
      promises.follow(this.followsClosely);
      promises.watch(promise, { settled, settling: () => this.recorder.write(Event.Settling, call.id) });
    }
    return result;
  }

  /** An async function has returned, and may have returned a promise, whose end is then the call's. */
  returnedAsync(call: Call, result: unknown): unknown {
    const trial = call.miss?.trial;
    // A thenable may start work on each `then`, so all who share it must go through one promise.
    const value = trial && isThenable(result) ? new Promise((resolve) => resolve(result)) : result;
    if (this.thread.host.isPromise(value) && isPlainPromise(value)) {
      onOutcome(value, (failed, outcome) => this.settle(call, failed, outcome));
      return trial ? trial.handOutLater(value) : value;
    }
    this.settle(call, false, value);
    return trial ? trial.prepare(value) : value;
  }

  settle(call: Call, failed: boolean, outcome: unknown): void {
    if (call.settled) return;
    const { clock, host, sink } = this.thread;
    sink.runPendingCommands();
    const now = call.timing >= Timing.Timed ? clock.now() : NaN;
    if (call.timing >= Timing.Timed) this.asyncTime!.settle(call, now);
    call.settled = true;
    call.miss?.trial.conclude(call.miss, failed, outcome);
    if (!failed && outcome !== undefined) this.returnsValues = true;
    if (call.timing !== Timing.Unrecorded) {
      const isKnown = !failed && !host.isPromise(outcome);
      const hash = isKnown && (call.hashesResult || this.followsClosely) ? this.recorder.hashOf(outcome) : 0;
      const unstored = isKnown ? this.recorder.noteResult(call, outcome) : 0;
      const flags = failed ? Flag.Failed : (outcome === undefined ? 0 : Flag.Valued) | unstored;
      if (call.previewed && !failed) this.recorder.previewValues([outcome]);
      this.recorder.detail(call.waitedNs, hash, now - call.startedAt);
      this.recorder.end(Event.Settle | flags, Number.isNaN(now) ? NaN : call.spentNs, call.id);
      this.reportSize();
      if (isKnown) this.checkResult(call, outcome);
      else if (failed) call.verified?.threw();
      else call.verified?.lostResult();
      if (call.timing >= Timing.Timed) call.mode.settled?.(call.spentNs);
    }
    call.release();
  }

  reportSize(): void {
    const size = this.trial?.cache.size ?? 0;
    if (size === this.reportedSize || !this.thread.sink.open) return;
    this.reportedSize = size;
    this.recorder.write(Event.Size, size);
  }

  private noteFirstReturn(): void {
    this.hasReturned = true;
    if (this.followsClosely) this.thread.promises.stopUnlessNeeded();
  }

  private exit(call: Call, flags: number, result: unknown, now: number): void {
    const { recorder } = this;
    const nanoseconds = now - call.startedAt;
    const waitedNs = this.thread.clock.waitedNs - call.waitedNs;
    const failed = flags === Flag.Failed;
    const hashes = call.hashesResult || (this.followsClosely && nanoseconds > HASHED_FROM_NS);
    const hash = hashes && !failed ? recorder.hashOf(result) : 0;
    if (call.previewed && !failed) recorder.previewValues([result]);
    if (waitedNs > 0) recorder.detail(waitedNs, hash, nanoseconds);
    recorder.end(Event.Exit | flags | (failed ? 0 : recorder.noteResult(call, result)), nanoseconds, hash);
  }

  private suspended(call: Call, now: number): void {
    call.id = suspensions = (suspensions % 0x7fffffff) + 1;
    if (call.timing !== Timing.Unrecorded) {
      this.recorder.end(Event.Suspend | this.recorder.notePromise(call), now - call.startedAt, call.id);
    }
    this.reportSize();
    this.checkArguments(call);
    this.leaveStack(call, now, true);
    if (call.timing >= Timing.Timed) (this.asyncTime ??= new AsyncTime(this.thread.clock)).suspend(call, now);
  }

  private checkArguments({ inspection, verified }: Call): void {
    verified?.checkArguments();
    if (inspection) this.recorder.check((inspector) => inspector.checkArguments(inspection));
  }

  private checkResult({ inspection, verified }: Call, result: unknown): void {
    verified?.checkResult(result);
    if (inspection) this.recorder.check((inspector) => inspector.checkResult(inspection, result));
  }

  private leaveStack(call: Call, now: number, returned: boolean): void {
    const { thread } = this;
    thread.running = call.caller;
    if (thread.promises.current === call) {
      thread.promises.current = call.outer;
      thread.promises.returns?.();
    }
    if (call.timing === Timing.Unrecorded) return;
    const ownNs =
      call.timing === Timing.Untimed ? 0 : Math.max(now - call.startedAt - this.countedNs + call.spentNs, 0);
    this.countedNs += ownNs;
    call.mode.left?.(call, ownNs, returned);
    thread.clock.endExit(call.timing === Timing.Metered ? now : NaN);
  }
}
