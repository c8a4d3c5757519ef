import { BroadcastChannel } from 'node:worker_threads';
import { Event, MAX_MESSAGE_LENGTH, RECORD_WORDS } from '../../protocol/events';
import type { ThreadCommand, ThreadMessage } from '../../protocol/events';
import type { EventSink } from '../core/host';
import { Attention, Link, Ring, Word } from './ring';
import { ANNOUNCEMENTS, PATIENCE_MS, Sidecar, Slot, allocateRings, ringBell, startSidecar } from './shared';
import type { Announcement, Shared } from './shared';

/** A debugger holds each new thread until it has attached to it. */
const CONNECT_MS = 10_000;

type WaitAsync = (array: Int32Array, index: number, value: number) => { value: unknown };

/** Writes a thread's events to shared memory, where the sidecar finds them whatever this thread is doing. */
export class RingSink implements EventSink {
  onCommand: (command: ThreadCommand) => void = () => {};
  /** Runs after each event. At exit, each must be sent before the program goes on. */
  afterWrite?: () => void;
  readonly commandFlag: Int32Array;
  private readonly events: Ring;
  private readonly commands: Ring;
  private readonly control: Int32Array;
  private readonly words: Int32Array;
  private readonly floats: Float32Array;
  private readonly mask: number;
  private head = 0;
  /** Words that are known to be free. */
  private room = 0;
  private reading = true;
  private runsCommands = false;
  /** Messages without which the events after a gap could not be read. */
  private readonly heldBack: ThreadMessage[] = [];

  constructor(private readonly shared: Shared) {
    const isFirst = Atomics.exchange(shared.slots, Slot.FirstTaken, 1) === 0;
    const announcement = isFirst ? shared.firstRings : allocateRings();
    this.events = new Ring(announcement.events);
    this.commands = new Ring(announcement.commands);
    ({ control: this.control, words: this.words, mask: this.mask } = this.events);
    this.floats = new Float32Array(this.words.buffer, this.words.byteOffset);
    this.commandFlag = this.control.subarray(Word.Attention, Word.Attention + 1);
    this.connect(announcement);
    this.runCommandsWhenIdle();
  }

  get open(): boolean {
    return this.reading || this.resume();
  }

  /** The collector has gone, or was never there. */
  get isAbandoned(): boolean {
    return Atomics.load(this.shared.slots, Slot.Sidecar) === Sidecar.Gone;
  }

  /** It has given up on a reader that is still there. */
  get isBehind(): boolean {
    return !this.open && Atomics.load(this.control, Word.Link) !== Link.Closed;
  }

  write(header: number, first: number, second: number, third: number): void {
    if (this.room < RECORD_WORDS && !this.makeRoom(RECORD_WORDS)) return;
    this.words[(this.head & this.mask) + 1] = first;
    this.publish(header, second, third, RECORD_WORDS);
  }

  writeTime(header: number, nanoseconds: number, second: number, third: number): void {
    if (this.room < RECORD_WORDS && !this.makeRoom(RECORD_WORDS)) return;
    this.floats[(this.head & this.mask) + 1] = nanoseconds;
    this.publish(header, second, third, RECORD_WORDS);
  }

  send(message: ThreadMessage): void {
    const text = stringify(message);
    if (text.length > MAX_MESSAGE_LENGTH) return;
    const length = RECORD_WORDS * (1 + Math.ceil(text.length / (2 * RECORD_WORDS)));
    if (this.room < length && !this.makeRoom(length)) {
      if (message.kind !== 'preview' && message.kind !== 'flushed' && this.heldBack.length < 50_000) {
        this.heldBack.push(message);
      }
      return;
    }
    this.words[(this.head & this.mask) + 1] = text.length;
    this.events.putText(this.head + RECORD_WORDS, text);
    this.publish(Event.Message, 0, 0, length);
  }

  runPendingCommands(): void {
    if ((this.control[Word.Attention] & Attention.Commands) === 0 || this.runsCommands) return;
    this.runsCommands = true;
    try {
      Atomics.and(this.control, Word.Attention, ~Attention.Commands);
      for (let text = this.commands.shiftText(); text; text = this.commands.shiftText()) this.onCommand(parse(text));
    } finally {
      this.runsCommands = false;
    }
  }

  /** Returns when the operating system has all the events, or the reader has stopped. */
  drain(): void {
    for (let sent; this.reading && (sent = Atomics.load(this.control, Word.Sent)) !== this.head;) {
      this.awaitProgress(Word.Sent, sent);
    }
  }

  /** Lets the sidecar free this thread's rings. */
  close(): void {
    Atomics.store(this.control, Word.Link, Link.Closed);
    this.reading = false;
    this.room = 0;
  }

  private publish(header: number, second: number, third: number, length: number): void {
    const { words, control } = this;
    const at = this.head & this.mask;
    words[at] = header;
    words[at + 2] = second;
    words[at + 3] = third;
    Atomics.store(control, Word.Head, (this.head + length) | 0);
    this.head = (this.head + length) | 0;
    this.room -= length;
    if (control[Word.Attention] & Attention.Asleep) {
      Atomics.and(control, Word.Attention, ~Attention.Asleep);
      ringBell(this.shared);
    }
    this.afterWrite?.();
  }

  /** Waits for a slow reader, since exact figures need every event. */
  private makeRoom(length: number): boolean {
    while (this.reading) {
      const tail = Atomics.load(this.control, Word.Tail);
      const free = this.words.length - ((this.head - tail) | 0);
      // Looking again soon is how a closed link is noticed.
      this.room = Math.min(free, Math.max(length, 1 << 14));
      if (Atomics.load(this.control, Word.Link) !== Link.Open) this.reading = false;
      else if (free >= length) return true;
      else this.awaitProgress(Word.Tail, tail);
    }
    this.room = 0;
    return false;
  }

  private awaitProgress(word: Word, value: number): void {
    ringBell(this.shared);
    for (let waited = 0; waited < PATIENCE_MS && Atomics.load(this.control, Word.Link) === Link.Open; waited += 50) {
      if (Atomics.wait(this.control, word, value, 50) !== 'timed-out') return;
    }
    this.reading = false;
    this.room = 0;
  }

  private resume(): boolean {
    if (this.control[Word.Link] !== Link.Open || this.control[Word.Sent] !== this.head) return false;
    this.reading = true;
    for (const message of [...this.heldBack.splice(0), { kind: 'gap' } as const]) this.send(message);
    return this.reading;
  }

  /** Waits for the connection, so that a signal right after the first calls does not lose them. */
  private connect(announcement: Announcement): void {
    const { slots } = this.shared;
    startSidecar(this.shared);
    Atomics.wait(slots, Slot.Sidecar, Sidecar.Starting, CONNECT_MS);
    if (announcement !== this.shared.firstRings && Atomics.load(slots, Slot.Sidecar) === Sidecar.Listening) {
      const channel = new BroadcastChannel(ANNOUNCEMENTS);
      channel.postMessage(announcement);
      channel.close();
      Atomics.wait(this.control, Word.Link, Link.Connecting, CONNECT_MS);
    }
    this.reading = Atomics.load(this.control, Word.Link) === Link.Open;
  }

  /** A sleeping probe would not see a command until it wakes. This wait does not keep the program alive. */
  private runCommandsWhenIdle(): void {
    const { control } = this.commands;
    const { waitAsync } = Atomics as unknown as { waitAsync: WaitAsync };
    const { value } = waitAsync(control, Word.Head, Atomics.load(control, Word.Head));
    void Promise.resolve(value).then(() => {
      this.runCommandsWhenIdle();
      this.runPendingCommands();
    });
  }
}

const { parse, stringify } = JSON;

/** For runs that are timed: caches work, and nothing is recorded. */
export const CLOSED_SINK: EventSink = { open: false, write() {}, writeTime() {}, send() {}, runPendingCommands() {} };
