import { Event, Flag, MAX_MESSAGE_LENGTH, PROBE_SHIFT, RECORD_BYTES, RECORD_WORDS } from '../../protocol/events';
import { RING_BYTES, TYPE_MASK, type Command, type ThreadMessage } from '../../protocol/events';
import { functionId } from '../../protocol/function-name';
import { ChannelError } from './frames';
import type { Recorded } from '../record/recorded';
import type { Tally } from '../record/tally';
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

/** Reads one thread's events, and hands each to the tally of its function. */
export class Stream {
  flushed = false;
  /** The last command that the thread has carried out; -1 before its hello. */
  revision = -1;
  private origin = 0;
  private readonly tallies: Tally[] = [];
  private readonly byId = new Map<string, Tally>();
  /** Events from a Settling on, whose Settle has not come. */
  private held?: Buffer;

  constructor(
    private readonly recorded: Recorded,
    private readonly write: (command: Command) => unknown,
  ) {}

  send(command: Command): void {
    if (this.revision >= 0) this.write(command);
  }

  /** `bytes` are whole records, at an offset that words can be read from. */
  read(bytes: Buffer, patient = true): void {
    if (this.held) bytes = Buffer.concat([this.held, bytes]);
    this.held = undefined;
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
      } else if (type === Event.Settling) {
        // A handler that calls the function again must find a rejected promise gone, as it would in a trial.
        const place = (settles ??= findSettles(words, at)).get(words[at + 1]);
        if (place === undefined && patient && bytes.length - at * 4 < RING_BYTES / 8) {
          this.held = Buffer.from(bytes.subarray(at * 4));
          return;
        }
        if (place !== undefined && words[place] & Flag.Failed) this.dispatch(words, floats, place);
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
    if (cutOff) for (const tally of this.tallies) tally.profile.notes.add(CUT_OFF);
    this.recorded.changes++;
  }

  private tallyOf(probe: number): Tally {
    const tally = this.tallies[probe];
    if (!tally) throw new ChannelError('an event named a function that was never announced');
    return tally;
  }

  private dispatch(words: Int32Array, floats: Float32Array, at: number): void {
    const header = words[at];
    const tally = this.tallyOf(header >>> PROBE_SHIFT);
    const first = words[at + 1];
    switch (header & TYPE_MASK) {
      case Event.Enter:
        return tally.enter(header, first, words[at + 2], words[at + 3] < 0 ? undefined : this.tallies[words[at + 3]]);
      case Event.Exit:
        return tally.exit(header, this.duration(floats[at + 1], words[at + 2]));
      case Event.Content:
        return tally.noteContent(first, words[at + 2], Math.max(words[at + 3], 0));
      case Event.Parent:
        return tally.noteParent(first);
      case Event.Suspend:
        return tally.suspend(words[at + 3]);
      case Event.Settle:
        return tally.settle(header, words[at + 3], this.duration(floats[at + 1], words[at + 2]));
      case Event.Size:
        return void (tally.trial.currsize = Math.max(first, 0));
      case Event.Skipped:
        return tally.skip(header, Math.max(first, 0));
      default:
        throw new ChannelError('an event was of no known type');
    }
  }

  /** NaN for a call that was not timed, or that the debugger paused. */
  private duration(ns: number, endMs: number): number {
    if (ns < 1e6) return ns > 0 ? ns : 0;
    const end = this.origin + endMs;
    return ns < Infinity && !this.recorded.pauses.within(end - ns / 1e6, end) ? ns : NaN;
  }

  private receive(message: ThreadMessage): void {
    const { commands } = this.recorded;
    switch (message.kind) {
      case 'hello':
        if (this.revision >= 0) throw new ChannelError('a thread greeted twice');
        [this.origin, this.revision] = [message.origin, message.revision];
        return commands.after(this.revision).forEach((command) => this.send(command));
      case 'function': {
        if (message.probe !== this.tallies.length) throw new ChannelError('a function came out of order');
        const tally = this.recorded.profileOf(message.info).addTally(this);
        tally.configure(commands.settingsAt(functionId(message.info), this.revision));
        this.byId.set(functionId(message.info), tally);
        return void this.tallies.push(tally);
      }
      case 'applied':
        for (const command of commands.after(this.revision, message.revision))
          this.byId.get(command.id)?.carryOut(command);
        return void (this.revision = Math.max(this.revision, message.revision));
      case 'preview':
        return this.tallyOf(message.probe).notePreview(message.text);
      case 'sample':
        return this.tallyOf(message.probe).profile.noteSample(message.sample);
      case 'finding':
        return this.tallyOf(message.probe).profile.noteFinding(message);
      case 'gap':
        return this.tallies.forEach((tally) => tally.interrupt(GAP));
      case 'flushed':
        this.flushed = true;
    }
  }
}
