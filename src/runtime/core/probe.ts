import { Event, Flag, type FunctionInfo } from '../../protocol/events';
import type { Settings } from '../../protocol/settings';
import { Call } from './call';
import { Ending } from './ending';
import { exactStructuralKey } from './keys';
import { Pacer } from './pacer';
import { Recorder } from './recorder';
import { Stopwatch } from './stopwatch';
import type { Thread } from './thread';
import { Trial } from './trial';

/** How many calls a probe lets pass before it looks up again, when it has nothing to do. */
const IDLE_CALLS = 1 << 20;
/** Code is slow at first and costs change fast, so early calls all measure the probe's own cost. */
const ALWAYS_METERED = 4096;
const METERED_EVERY = 32;

let closures = 0;

/** What instrumented code calls. One serves all the closures of a source function in a thread. */
export class Probe {
  /** Instrumented code counts this down, and calls `enter` only below zero. */
  skip = 0;
  readonly recorder: Recorder;
  private readonly ending: Ending;
  private readonly stopwatch = new Stopwatch();
  private settings?: Settings;
  private trial?: Trial;
  private pacer?: Pacer;
  private granted = 0;
  private readonly stack: Call[] = [];
  private depth = 0;
  private calls = 0;
  private folded = false;
  private lastEnd = 0;
  private hit: unknown;

  constructor(
    readonly number: number,
    readonly info: FunctionInfo,
    private readonly thread: Thread,
  ) {
    this.recorder = new Recorder(number, info, thread);
    this.ending = new Ending(this.recorder, thread, () => this.trial, info.asyncInSource);
  }

  /** Without settings the function is not chosen, and only a survey records it. */
  configure(settings: Settings | undefined): void {
    const before = this.settings;
    this.settings = settings;
    this.wake();
    this.folded = false;
    this.pacer = !settings && this.thread.options.suggest ? (this.pacer ?? new Pacer()) : undefined;
    if (!settings || !before) this.recorder.setAllowances(settings !== undefined);
    if (settings?.mode !== 'try') this.trial = undefined;
    else if (this.trial && before?.key === settings.key && before.policy === settings.policy) {
      this.trial.cache.resize(settings.maxsize);
    } else this.trial = new Trial(settings);
    this.ending.closely = settings !== undefined;
    this.ending.noteSize();
  }

  clear(): void {
    this.trial?.clear();
    this.ending.noteSize();
  }

  /** The trial, once the commands that are waiting have been carried out. */
  currentTrial(): Trial | undefined {
    this.thread.outlet.obey();
    return this.trial;
  }

  /** Reports the calls that it has slept through. */
  wake(): void {
    const skipped = this.granted - Math.max(this.skip, 0);
    this.granted = this.skip = 0;
    if (skipped <= 0 || !this.pacer) return;
    if (!this.folded) this.recorder.earn(skipped * this.pacer.meanNs, skipped);
    this.recorder.write(Event.Skipped | (this.folded ? Flag.Folded : this.pacer.repeating ? Flag.Sampled : 0), skipped);
  }

  newClosure(): number {
    return (closures = (closures + 1) | 0);
  }

  /** Gives a function the name that it had before the rewriter changed it. */
  named<T extends object>(fn: T, name: string): T {
    return Object.defineProperty(fn, 'name', { value: name });
  }

  /** `key` begins with the closure's identity. Gives `true` on a hit, which `answer` then returns. */
  enter(key: unknown[], rest?: ArrayLike<unknown>): Call | boolean {
    const { thread, recorder } = this;
    if (this.granted > 0) this.wake();
    this.skip = 0;
    thread.outlet.obey();
    const { settings, trial, pacer } = this;
    const recorded = thread.outlet.open;
    if (this.folded || (!trial && !(recorded && (settings || pacer)))) return this.passOver();

    const timed = recorded && (!!pacer || this.stopwatch.timesNext(this.depth > 0));
    const metered = timed && (!!pacer || ++this.calls < ALWAYS_METERED || this.calls % METERED_EVERY === 0);
    const { usedNs } = thread.clock;
    const mark = metered ? thread.clock.mark() : -1;
    if (rest) for (let index = 0; index < rest.length; index++) key.push(rest[index]);
    const byContent = settings?.key === 'structural';
    const lookupKey = byContent ? this.keyByContent(key, recorded) : key;
    if (recorded && !byContent) recorder.fingerprint(key, undefined, 0);
    const entry = trial?.find(lookupKey);
    const call = entry ? undefined : this.push(recorded, metered);
    if (call && trial) call.pending = { trial, key: lookupKey };

    if (recorded) {
      const ticket = recorder.inspect(key, byContent);
      const previewed = recorder.previewKey(key);
      if (thread.promises.current && this.depth === (call ? 1 : 0)) this.nameParent();
      const flags = (trial ? Flag.Tried : 0) | (entry ? Flag.Hit : 0) | (pacer ? this.pace(pacer, call!) : 0);
      recorder.enter(flags, thread.running);
      if (call) {
        call.ticket = ticket;
        call.previewed = previewed;
        this.ending.begin(call);
      } else if (ticket) recorder.check((inspector) => inspector.checkHit(ticket, entry!.value));
      const startedAt = metered || (timed && call) ? thread.clock.start(mark) : thread.clock.pass();
      if (call) call.startedAt = startedAt;
      // The exit is taken to cost half as much again.
      pacer?.charge(1.5 * (thread.clock.usedNs - usedNs));
    }
    this.hit = entry?.value;
    return call ?? true;
  }

  answer(): unknown {
    const { hit } = this;
    this.hit = undefined;
    return hit;
  }

  /** The body has returned. Gives what the caller gets. */
  leave(call: Call): unknown {
    if (this.info.isAsync) {
      this.handOut(call);
      return this.ending.returnedAsync(call, call.takeResult());
    }
    const now = this.pop(call);
    const result = call.takeResult();
    if (!this.thread.host.isPromise(result)) return this.ending.returned(call, result, now);
    this.detach(call);
    return this.ending.returnedPromise(call, result, now);
  }

  /** The body has thrown. */
  fail(call: Call, error?: unknown): void {
    if (this.info.isAsync) {
      this.handOut(call);
      this.ending.settle(call, true, error);
    } else if (call.depth > 0) {
      this.ending.threw(call, this.pop(call));
    }
  }

  /** An async function has reached an `await`. At its first, its caller gets the promise. */
  suspend<T>(call: Call | false, awaited: T): T {
    if (call && call.depth > 0) {
      this.handOut(call);
      if (call.recorded && this.settings) this.thread.promises.lendNext(call);
    }
    return awaited;
  }

  private handOut(call: Call): void {
    if (call.depth === 0) return;
    const now = this.pop(call);
    this.detach(call);
    this.ending.awaited(call, now);
  }

  private passOver(): false {
    // A chosen function must notice a command, or a reader that has come back, on its very next call.
    if (this.pacer) this.skip = this.granted = this.folded ? IDLE_CALLS : 1024;
    if (this.folded) this.granted++;
    return false;
  }

  private keyByContent(key: unknown[], recorded: boolean): unknown[] {
    const { clock, host } = this.thread;
    const began = recorded ? clock.real() : 0;
    const text = exactStructuralKey(key, host.isProxy);
    if (recorded) {
      const spent = clock.real() - began;
      clock.discount(spent);
      this.recorder.fingerprint(key, text, spent);
    }
    return [text];
  }

  private nameParent(): void {
    let call = this.thread.promises.current;
    while (call && (call.probe !== this.number || call.settled)) call = call.outer;
    if (call?.id) this.recorder.write(Event.Parent, call.id);
  }

  /** Gives the call's flags. */
  private pace(pacer: Pacer, call: Call): number {
    const { identity, content, hasContent } = this.recorder;
    const repeats = pacer.recalls(identity.high, identity.low);
    const sleep = pacer.count(
      (hasContent && pacer.recalls(content.high, content.low)) || repeats,
      this.thread.governor.pressure,
    );
    // A recursion that repeats itself would drown in probes, so its known parts run at full speed.
    this.folded = call.folded = repeats && this.depth > 1;
    this.skip = this.granted = call.folded ? IDLE_CALLS : sleep;
    return call.folded ? Flag.Folded : 0;
  }

  private push(recorded: boolean, metered: boolean): Call {
    const call = (this.stack[this.depth] ??= new Call(this.number));
    call.depth = ++this.depth;
    call.recorded = recorded;
    call.metered = metered;
    call.folded = false;
    call.pending = call.ticket = undefined;
    return call;
  }

  /** Gives the real time. */
  private pop(call: Call): number {
    const { thread } = this;
    const timed = call.recorded && call.startedAt === call.startedAt;
    const now = timed ? thread.clock.real() : 0;
    // On a full stack, the calls above this one may have had no room to report their end.
    while (this.depth > call.depth) this.fail(this.stack[this.depth - 1]);
    thread.outlet.obey();
    this.depth = call.depth - 1;
    call.depth = 0;
    if (call.folded) {
      this.wake();
      this.folded = false;
    }
    if (timed) {
      // The time since the function last ended a call, so that nested calls count once.
      const end = thread.clock.at(now);
      const spent = end - Math.max(call.startedAt, this.lastEnd);
      this.lastEnd = end;
      this.recorder.earn(this.pacer ? spent : this.stopwatch.note(spent), 1);
      this.pacer?.spend(spent);
      if (this.pacer) thread.governor.review(end);
    }
    return now;
  }

  /** The call outlives its place in the stack, so the next one there needs an object of its own. */
  private detach(call: Call): void {
    if (this.stack[this.depth] === call) this.stack[this.depth] = new Call(this.number);
  }
}
