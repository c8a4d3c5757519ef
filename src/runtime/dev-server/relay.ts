import { connect, type Socket } from 'node:net';
import {
  Event,
  FRAME_HEADER_BYTES,
  RECORD_BYTES,
  RING_BYTES,
  TYPE_MASK,
  type ThreadMessage,
} from '../../protocol/events';
import { PIECE_HEADER_BYTES } from '../../protocol/page';
import type { Plan } from '../../protocol/plan';

/** How long a piece waits for those before it, and for a collector that has stopped reading. */
const PATIENCE_MS = 3000;
/** A thread that has missed more commands than this gets them by its WebSocket. */
const MAX_KEPT_COMMANDS = 1000;
const MAX_WAITING_PIECES = 4;

function frame(thread: number, body: Buffer): Buffer {
  const header = Buffer.alloc(FRAME_HEADER_BYTES);
  header.writeUInt32LE(thread, 0);
  header.writeUInt32LE(body.length, 4);
  return Buffer.concat([header, body]);
}

function recordsOf(message: ThreadMessage): Buffer {
  const text = JSON.stringify(message);
  const records = Buffer.alloc(RECORD_BYTES * (1 + Math.ceil((2 * text.length) / RECORD_BYTES)));
  records.writeInt32LE(Event.Message, 0);
  records.writeInt32LE(text.length, 4);
  records.write(text, RECORD_BYTES, 'utf16le');
  return records;
}

/** Stands in for one thread of a page at the collector's socket, which checks the records as it does any process's. */
export class Relay {
  onCommands?: (lines: string) => void;
  private readonly socket: Socket;
  private commands: string[] = [];
  private partialLine = '';
  private receivedBytes = 0;
  private readonly waiters = new Set<() => void>();

  constructor({ socket, token }: Plan, onEnd: () => void) {
    this.socket = connect(socket).unref().setEncoding('utf8');
    this.socket.write(frame(0, Buffer.from(token)));
    this.socket.on('data', (text: string) => this.receive(text));
    this.socket.on('error', () => {});
    this.socket.on('drain', () => this.wake());
    this.socket.on('close', () => {
      this.wake();
      onEnd();
    });
  }

  commandsSoFar(): string {
    return this.commands.join('\n');
  }

  /** The commands that no request has fetched yet. */
  takeCommands(): string {
    return this.commands.splice(0).join('\n');
  }

  /** Gives whether the piece was valid, and the collector is ready for another. */
  async forward(piece: Buffer): Promise<boolean> {
    const length = piece.length - PIECE_HEADER_BYTES;
    const start = length >= 0 ? piece.readDoubleLE(0) : NaN;
    if (!(start >= 0 && start % RECORD_BYTES === 0 && length % RECORD_BYTES === 0)) return false;
    if (start > this.receivedBytes && !(await this.until(() => start <= this.receivedBytes))) return false;
    const fresh = piece.subarray(PIECE_HEADER_BYTES + this.receivedBytes - start);
    this.receivedBytes += fresh.length;
    for (const part of splitRecords(fresh)) this.socket.write(frame(1, part));
    this.wake();
    return this.socket.writable && (!this.socket.writableNeedDrain || this.until(() => !this.socket.writableNeedDrain));
  }

  noteGone(): void {
    if (this.socket.writable) this.socket.write(frame(1, recordsOf({ kind: 'gone' })));
  }

  end(): void {
    this.socket.end();
  }

  private async until(condition: () => boolean): Promise<boolean> {
    if (this.waiters.size >= MAX_WAITING_PIECES) return false;
    await new Promise<void>((resolve) => {
      const finish = (): void => {
        clearTimeout(timer);
        this.waiters.delete(check);
        resolve();
      };
      const check = (): unknown => (this.socket.destroyed || condition()) && finish();
      const timer = setTimeout(finish, PATIENCE_MS).unref();
      this.waiters.add(check);
    });
    return !this.socket.destroyed && condition();
  }

  private wake(): void {
    for (const check of this.waiters) check();
  }

  private receive(text: string): void {
    const lines = (this.partialLine + text).split('\n');
    this.partialLine = lines.pop()!;
    const commands = lines.map((line) => line.slice(line.indexOf(' ') + 1));
    this.commands = [...this.commands, ...commands].slice(-MAX_KEPT_COMMANDS);
    this.onCommands?.(commands.join('\n'));
  }
}

/** Cuts records into parts that fit a frame, and never inside a message. */
function* splitRecords(records: Buffer): Generator<Buffer> {
  let start = 0;
  for (let at = 0; records.length - start > RING_BYTES && at < records.length;) {
    if (at - start >= RING_BYTES / 2) {
      yield records.subarray(start, at);
      start = at;
    }
    const isMessage = (records.readInt32LE(at) & TYPE_MASK) === Event.Message;
    at += RECORD_BYTES * (1 + (isMessage ? Math.ceil((2 * records.readUInt32LE(at + 4)) / RECORD_BYTES) : 0));
  }
  if (start < records.length) yield records.subarray(start);
}
