import { Event, MAX_MESSAGE_LENGTH, RECORD_BYTES, RECORD_WORDS } from '../../protocol/events';
import type { ThreadCommand, ThreadMessage } from '../../protocol/events';
import { PAGE_BUFFER_BYTES } from '../../protocol/page';
import type { EventSink } from '../core/host';
import type { Uplink } from './uplink';

// Taken before fake timers can replace them.
const { queueMicrotask, setTimeout } = globalThis;
const { stringify } = JSON;

/** Code that awaits in a loop would otherwise send after every call. */
const PROMPT_SENDS = 8;
const REST_MS = 20;

/** Gathers a thread's events, and sends them when the running script has finished. */
export class PageSink implements EventSink {
  onCommand: (command: ThreadCommand) => void = () => {};
  /** A script has written its first event, and has finished. */
  onScriptBegan: () => void = () => {};
  onScriptEnded: () => void = () => {};
  /** Is told how to take out the time that sending took while the program ran. */
  offTheClock: (work: () => void) => void = (work) => work();
  private readonly words = new Int32Array(PAGE_BUFFER_BYTES / 4);
  private readonly floats = new Float32Array(this.words.buffer);
  private readonly units = new Uint16Array(this.words.buffer);
  private head = 0;
  /** Writing past this needs a closer look. It is 0 between scripts. */
  private limit = 0;
  private promptSends = 0;
  private readonly commands: ThreadCommand[] = [];
  private runsCommands = false;

  constructor(private readonly uplink: Uplink) {
    uplink.onCommand = (command) => {
      this.commands.push(command);
      // A sleeping probe would not see it until it wakes.
      queueMicrotask(() => this.runPendingCommands());
    };
  }

  get open(): boolean {
    return this.uplink.open;
  }

  write(header: number, first: number, second: number, third: number): void {
    const at = this.begin(header, second, third, RECORD_WORDS);
    this.words[at + 1] = first;
  }

  writeTime(header: number, nanoseconds: number, second: number, third: number): void {
    const at = this.begin(header, second, third, RECORD_WORDS);
    this.floats[at + 1] = nanoseconds;
  }

  send(message: ThreadMessage): void {
    const text = stringify(message);
    if (text.length > MAX_MESSAGE_LENGTH) return;
    const at = this.begin(Event.Message, 0, 0, RECORD_WORDS * (1 + Math.ceil(text.length / (2 * RECORD_WORDS))));
    this.words[at + 1] = text.length;
    const start = 2 * at + RECORD_BYTES / 2;
    for (let index = 0; index < text.length; index++) this.units[start + index] = text.charCodeAt(index);
  }

  runPendingCommands(): void {
    if (this.commands.length === 0 || this.runsCommands) return;
    this.runsCommands = true;
    try {
      while (this.commands.length > 0) this.onCommand(this.commands.shift()!);
    } finally {
      this.runsCommands = false;
    }
  }

  /** Empties the buffer. */
  take(): Uint8Array {
    const records = new Uint8Array(this.words.buffer.slice(0, this.head * 4));
    this.head = 0;
    return records;
  }

  private begin(header: number, second: number, third: number, length: number): number {
    if (this.head + length > this.limit) this.makeRoom(length);
    const { words, head } = this;
    words[head] = header;
    words[head + 2] = second;
    words[head + 3] = third;
    this.head = head + length;
    return head;
  }

  /** Waits for a slow reader, since exact figures need every event. */
  private makeRoom(length: number): void {
    if (this.limit === 0) this.beginScript();
    if (this.head + length > this.limit) this.offTheClock(() => this.uplink.exchange(this.take()));
  }

  private beginScript(): void {
    this.limit = this.words.length;
    this.onScriptBegan();
    queueMicrotask(() => this.endScript());
  }

  private endScript(): void {
    this.onScriptEnded();
    this.limit = 0;
    if (this.promptSends++ === 0) setTimeout(() => this.endRest(), REST_MS);
    if (this.promptSends <= PROMPT_SENDS || this.uplink.isLeaving) this.uplink.send(this.take());
  }

  private endRest(): void {
    this.promptSends = 0;
    this.uplink.send(this.take());
  }
}
