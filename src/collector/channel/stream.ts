import { Event, Flag, MAX_MESSAGE_LENGTH, PROBE_SHIFT, RECORD_BYTES, RECORD_WORDS } from '../../protocol/events';
import { FLAG_MASK, RING_BYTES, TYPE_MASK, type Command, type ThreadMessage } from '../../protocol/events';
import { functionId } from '../../protocol/function-name';
import { CacheStream } from '../audit/cache-stream';
import { ChannelError } from './frames';
import type { RunProfile } from '../record/run-profile';
import type { CallEnd, ThreadProfile } from '../record/thread-profile';
import { decodeMessage } from './validate';

const GAP = 'The collector fell behind, and the program ran on without it. Some calls are missing from these figures.';
const CUT_OFF =
  'A process was killed or stopped without notice. The calls of its last few milliseconds may be missing.';

/** The words that the record at `at` takes. */
function lengthOf(words: Int32Array, at: number): number {
  if ((words[at] & TYPE_MASK) !== Event.Message) return RECORD_WORDS;
  const units = words[at + 1];
  const length = RECORD_WORDS * (1 + Math.ceil(units / (2 * RECORD_WORDS)));
  if (units < 0 || units > MAX_MESSAGE_LENGTH || at + length > words.length) {
    throw new ChannelError(`a message was cut short, or longer than ${MAX_MESSAGE_LENGTH} characters`);
  }
  return length;
}

/** Where each promise's Settle stands, by its id. */
function findSettles(words: Int32Array, from: number): Map<number, number> {
  const places = new Map<number, number>();
  for (let at = from; at < words.length; at += lengthOf(words, at)) {
    if ((words[at] & TYPE_MASK) === Event.Settle) places.set(words[at + 3], at);
  }
  return places;
}

/** Reads one thread's events, and hands each to the profile of its function. */
export class Stream {
  flushed = false;
  /** The last command that the thread has carried out; -1 before its hello. */
  revision = -1;
  tickNs = 0;
  readonly startedAt = performance.now();
  endedAt?: number;
  private origin = 0;
  private readonly threads: ThreadProfile[] = [];
  private readonly byId = new Map<string, ThreadProfile>();
  /** Events from a Settling on, whose Settle has not come. */
  private held?: Buffer;
  /** One object serves every call's end. A Detail fills in its part. */
  private readonly callEnd: CallEnd = { flags: 0, ns: 0, waitedNs: 0, atMs: 0, resultHash: 0 };
  private elapsedNs = 0;
  private busyMs = 0;
  private readonly caches: CacheStream;

  constructor(
    private readonly recorded: RunProfile,
    private readonly write: (command: Command) => unknown,
  ) {
    this.caches = new CacheStream(recorded.audit);
  }

  send(command: Command): void {
    if (this.revision >= 0) this.write(command);
  }

  /** `bytes` are whole records, at an offset that words can be read from. */
  read(bytes: Buffer, patient = true): void {
    if (this.held) bytes = Buffer.concat([this.held, bytes]);
    this.held = undefined;
    // A page can come back from the browser's history.
    this.endedAt = undefined;
    this.recorded.changes++;
    const words = new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
    const floats = new Float32Array(bytes.buffer, bytes.byteOffset, words.length);
    let settles: Map<number, number> | undefined;
    for (let at = 0; at < words.length; at += lengthOf(words, at)) {
      const type = words[at] & TYPE_MASK;
      if (type === Event.Message) {
        const start = at * 4 + RECORD_BYTES;
        lengthOf(words, at);
        this.receive(decodeMessage(bytes.toString('utf16le', start, start + 2 * words[at + 1])));
      } else if (type === Event.Cache) {
        this.caches.read(words[at], words[at + 1], words[at + 2], words[at + 3], floats[at + 1]);
      } else if (type === Event.Settling) {
        // A handler that calls the function again must find a rejected promise gone, as it would in a trial.
        const place = (settles ??= findSettles(words, at)).get(words[at + 1]);
        if (place === undefined && patient && bytes.length - at * 4 < RING_BYTES / 8) {
          this.held = Buffer.from(bytes.subarray(at * 4));
          return;
        }
        if (place === undefined || !(words[place] & Flag.Failed)) continue;
        const detail = place - RECORD_WORDS;
        if ((words[detail] & TYPE_MASK) === Event.Detail) this.dispatch(words, floats, detail);
        this.dispatch(words, floats, place);
      } else this.dispatch(words, floats, at);
    }
  }

  release(): void {
    try {
      if (this.held) this.read(Buffer.alloc(0), false);
    } catch (error) {
      if (!(error instanceof ChannelError)) throw error;
      this.recorded.noteLoss(`Some calls are missing, because ${error.message}.`);
    }
  }

  end(cutOff: boolean): void {
    this.release();
    this.endedAt ??= performance.now();
    if (cutOff) for (const { profile } of this.threads) profile.notes.add(CUT_OFF);
    this.recorded.changes++;
  }

  private profileOf(probe: number): ThreadProfile {
    const profile = this.threads[probe];
    if (!profile) throw new ChannelError('an event named a function that was never announced');
    return profile;
  }

  private dispatch(words: Int32Array, floats: Float32Array, at: number): void {
    const header = words[at];
    const thread = this.profileOf(header >>> PROBE_SHIFT);
    const first = words[at + 1];
    const second = words[at + 2];
    const third = words[at + 3];
    const { callEnd } = this;
    switch (header & TYPE_MASK) {
      case Event.Enter:
        return thread.enter(header, first, second, third < 0 ? undefined : this.threads[third]);
      case Event.Exit:
        callEnd.resultHash = third;
        thread.exit(this.endOf(header, floats[at + 1], second));
        return this.forgetDetail();
      case Event.Content:
        [thread.key.hasContent, thread.key.contentHigh, thread.key.contentLow] = [true, first, second];
        return thread.profile.noteKeySize(third >>> 16, third & 0xffff);
      case Event.Leaf:
        return thread.traces.leaves?.addLeaf(first, header & FLAG_MASK, second, third);
      case Event.Parent:
        return void (thread.parentId = first);
      case Event.Owner:
        return thread.noteOwner(first, second);
      case Event.Time:
        return void (thread.key.atMs = first);
      case Event.Detail:
        [callEnd.waitedNs, callEnd.resultHash, this.elapsedNs] = [floats[at + 1] || 0, second, third * 1000];
        return;
      case Event.Suspend:
        return thread.suspend(third, this.duration(floats[at + 1], second), second, header);
      case Event.Settle:
        thread.settle(third, this.endOf(header, floats[at + 1], second));
        return this.forgetDetail();
      case Event.Size:
        return void (thread.trial.currsize = Math.max(first, 0));
      case Event.Skipped:
        return thread.skip(header, Math.max(first, 0), second > 0 ? second * 1000 : Infinity);
      default:
        throw new ChannelError('an event was of no known type');
    }
  }

  private endOf(flags: number, ns: number, atMs: number): CallEnd {
    const { callEnd } = this;
    callEnd.flags = flags;
    callEnd.ns = this.duration(ns, atMs);
    callEnd.atMs = atMs;
    return callEnd;
  }

  private forgetDetail(): void {
    this.callEnd.waitedNs = this.callEnd.resultHash = this.elapsedNs = 0;
  }

  /** NaN for a call that was not timed, or that the debugger paused. */
  private duration(ns: number, endMs: number): number {
    const spanNs = Math.max(ns, this.elapsedNs);
    const end = this.origin + endMs;
    const isKnown = spanNs < 1e6 || (ns < Infinity && !this.recorded.pauses.within(end - spanNs / 1e6, end));
    return isKnown ? Math.max(ns, 0 - this.tickNs) : NaN;
  }

  private receive(message: ThreadMessage): void {
    const { commands } = this.recorded;
    switch (message.kind) {
      case 'hello':
        if (this.revision >= 0) throw new ChannelError('a thread greeted twice');
        [this.origin, this.revision, this.tickNs] = [message.origin, message.revision, message.tickNs ?? 0];
        return commands.after(this.revision).forEach((command) => this.send(command));
      case 'function': {
        if (message.probe !== this.threads.length) throw new ChannelError('a function came out of order');
        const thread = this.recorded.profileOf(message.info).addThread(this);
        thread.configure(commands.settingsAt(functionId(message.info), this.revision));
        this.byId.set(functionId(message.info), thread);
        return void this.threads.push(thread);
      }
      case 'applied':
        for (const command of commands.after(this.revision, message.revision))
          this.byId.get(command.id)?.carryOut(command);
        return void (this.revision = Math.max(this.revision, message.revision));
      case 'cache':
      case 'cache-state':
        return this.caches.receive(message);
      case 'preview':
        return void (this.profileOf(message.probe).preview = message.text);
      case 'sample':
        return this.profileOf(message.probe).profile.noteSample(message.sample);
      case 'seen':
        return this.profileOf(message.probe).profile.noteSeen(message.seen);
      case 'finding':
        return this.profileOf(message.probe).noteFinding(message.finding);
      case 'paths':
        return this.profileOf(message.probe).traces.addPaths(message.paths);
      case 'verification':
        return void (this.profileOf(message.probe).verification = message);
      case 'busy':
        this.recorded.addBusyTime(message.ms - this.busyMs);
        return void (this.busyMs = message.ms);
      case 'gap':
        return this.threads.forEach((thread) => thread.interrupt(GAP));
      case 'flushed':
        return void (this.flushed = true);
      case 'gone':
        this.endedAt = performance.now();
    }
  }
}
