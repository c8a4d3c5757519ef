import type { FunctionInfo, Purity } from '../../protocol/events';
import type { Settings } from '../../protocol/settings';
import { Call, Timing } from './call';
import { Ending } from './ending';
import { joined } from './keys';
import { IDLE } from './modes/idle';
import type { ProbeMode, ProbeParts } from './modes/mode';
import { ObserveMode } from './modes/observe';
import { SuggestMode } from './modes/suggest';
import { TryMode } from './modes/try';
import { Recorder } from './recorder';
import type { ThreadParts } from './thread-parts';
import type { Trial } from './trial';

let closures = 0;

/** What instrumented code calls. One serves all the closures of a source function in a thread. */
export class Probe implements ProbeParts {
  /** Instrumented code counts this down, and calls `enter` only below zero. */
  declare skip: number;
  /** How many of its calls are on the stack. */
  depth = 0;
  arrayPrototype?: object = undefined;
  purity?: Purity;
  hit: unknown;
  readonly recorder: Recorder;
  readonly ending: Ending;
  private mode!: ProbeMode;
  private sleepsFor = 0;
  private readonly stack: Call[] = [];

  constructor(
    readonly number: number,
    readonly info: FunctionInfo,
    readonly thread: ThreadParts,
    settings: Settings | undefined,
  ) {
    this.skip = 0;
    this.recorder = new Recorder(number, info, thread);
    this.ending = new Ending(this.recorder, thread, info.asyncInSource);
    this.switchTo(settings);
  }

  /** Without settings the function is not chosen, and only `suggest` records it. */
  configure(settings: Settings | undefined): void {
    this.wake();
    if (settings && this.mode.adjust?.(settings)) return;
    this.mode.flush?.();
    this.switchTo(settings);
  }

  clear(): void {
    this.mode.clear?.();
  }

  /** Writes what has been held back, before the thread may end. */
  flush(): void {
    this.wake();
    this.mode.flush?.();
    this.recorder.flush();
  }

  /** The trial, once the commands that are waiting have been carried out. */
  currentTrial(): Trial | undefined {
    this.thread.sink.runPendingCommands();
    return this.ending.trial;
  }

  newClosure(): number {
    return (closures = (closures + 1) | 0);
  }

  /**
   * `values` begins with the closure's identity, and `bound` holds what destructured parameters bind.
   * Gives `true` on a hit, which `answer` then returns, and `false` for a call that is let pass.
   */
  enter(values: unknown[], rest?: ArrayLike<unknown>, bound?: ArrayLike<unknown>): Call | boolean {
    if (this.sleepsFor > 0) this.wake();
    this.skip = 0;
    this.thread.sink.runPendingCommands();
    if (!rest) return this.mode.enter(values, bound);
    this.arrayPrototype ??= Object.getPrototypeOf(values);
    return this.mode.enter(joined(values, rest), bound);
  }

  answer(): unknown {
    const { hit } = this;
    this.hit = undefined;
    return hit;
  }

  /** The body has returned. Gives what the caller gets. */
  leave(call: Call): unknown {
    if (this.info.isAsync) {
      this.handOutPromise(call);
      return this.ending.returnedAsync(call, call.takeResult());
    }
    const now = this.pop(call);
    const result = call.takeResult();
    if (!this.ending.settlesLater(call, result)) return this.ending.returned(call, result, now);
    this.detach(call);
    return this.ending.returnedPromise(call, result, now);
  }

  /** The body has thrown. */
  fail(call: Call, error?: unknown): void {
    if (this.info.isAsync) {
      this.handOutPromise(call);
      this.ending.settle(call, true, error);
    } else if (call.depth > 0) {
      this.ending.threw(call, this.pop(call));
    }
  }

  /** An async function has reached an `await`. At its first, its caller gets the promise. */
  suspend<T>(call: Call | false, awaited: T): T {
    if (call && call.depth > 0) {
      this.handOutPromise(call);
      if (this.ending.followsClosely) this.thread.promises.lendNext(call);
    }
    if (call && this.ending.followsClosely) this.thread.promises.awaits?.(call, awaited);
    return awaited;
  }

  push(timing: Timing): Call {
    // The index is checked, since reading past the end would reach the prototypes.
    if (this.depth === this.stack.length) this.stack.push(new Call(this.number));
    const call = this.stack[this.depth];
    call.depth = ++this.depth;
    call.mode = this.mode;
    call.timing = timing;
    call.folded = false;
    return call;
  }

  sleep(calls: number): void {
    this.skip = this.sleepsFor = calls;
  }

  wake(): void {
    const slept = this.sleepsFor - Math.max(this.skip, 0);
    this.sleepsFor = this.skip = 0;
    if (slept > 0) this.mode.slept?.(slept);
  }

  private switchTo(settings: Settings | undefined): void {
    const { suggest } = this.thread.options;
    if (settings) this.mode = settings.mode === 'try' ? new TryMode(this, settings) : new ObserveMode(this, settings);
    else
      this.mode = suggest
        ? new SuggestMode(this, suggest !== true && Boolean(suggest.dependencies?.[this.info.file]))
        : IDLE;
    this.ending.followsClosely = settings !== undefined;
    this.ending.trial = this.mode.trial;
    this.ending.reportSize();
  }

  private handOutPromise(call: Call): void {
    if (call.depth === 0) return this.thread.promises.leaves?.(call);
    const now = this.pop(call);
    this.detach(call);
    this.ending.awaited(call, now);
  }

  /** Gives the program's time, or NaN for a call that is not timed. */
  private pop(call: Call): number {
    const now = call.timing >= Timing.Timed ? this.thread.clock.now() : NaN;
    // On a full stack, the calls above this one may have had no room to report their end.
    while (this.depth > call.depth) this.fail(this.stack[this.depth - 1]);
    this.thread.sink.runPendingCommands();
    this.depth = call.depth - 1;
    call.depth = 0;
    return now;
  }

  /** The call outlives its place in the stack, so the next one there needs an object of its own. */
  private detach(call: Call): void {
    if (this.stack[this.depth] === call) this.stack[this.depth] = new Call(this.number);
  }
}
