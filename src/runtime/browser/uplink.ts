// Carries a thread's events to the dev server, and commands back. A WebSocket does that cheaply, but only while the
// event loop turns. A thread that is busy or about to end uses a request instead, and a paused one its debugger.
import { END, type Command, type ThreadCommand } from '../../protocol/events';
import {
  CHANNEL_PATH,
  MAX_UNSENT_BYTES,
  PIECE_HEADER_BYTES,
  RELAY_ENDED,
  type PagePlan,
  type Parcel,
  type Receipt,
} from '../../protocol/page';

// Taken before the program can replace them with mocks.
const { Blob, WebSocket, XMLHttpRequest, fetch, setTimeout } = globalThis;
const { parse } = JSON;

/** Browsers refuse a larger request from a page that is closing. */
const MAX_KEEPALIVE_BYTES = 60_000;
const OPENING_MS = 1000;

export class Uplink {
  /** False once the run has ended, or the dev server has. */
  open = true;
  /** The page is closing, so nothing can wait for a timer or for an answer. */
  isLeaving = false;
  onCommand: (command: ThreadCommand) => void = () => {};
  private readonly url: string;
  private socket?: WebSocket;
  /** Records that may not have left the browser, oldest first. */
  private readonly pending: Uint8Array[] = [];
  private pendingBytes = 0;
  /** How many of the pending ones, from the end, no route has been given yet. */
  private waiting = 0;
  private totalBytes = 0;
  private revision: number;
  private isPosting = false;

  constructor({ base, token, revision }: PagePlan) {
    const thread = crypto.getRandomValues(new Uint32Array(4)).join('-');
    this.url = `${base}${CHANNEL_PATH}?token=${token}&thread=${thread}`;
    this.revision = revision;
    this.connect();
  }

  get hasSocket(): boolean {
    return this.socket?.readyState === WebSocket.OPEN;
  }

  /** Sends without waiting, unless too much has piled up. */
  send(records: Uint8Array): void {
    this.add(records);
    if (this.pendingBytes > MAX_UNSENT_BYTES) this.exchange();
    else this.sendWaiting();
  }

  /** Returns when the dev server has everything, and the commands so far have been handed over. */
  exchange(records?: Uint8Array): void {
    if (records) this.add(records);
    if (!this.open) return;
    try {
      const request = new XMLHttpRequest();
      request.open('POST', this.url, false);
      const piece = this.piece(this.pending.length);
      // Developer tools and test drivers are sent a copy of any body but a Blob, which takes several times as long.
      request.send(piece.length > MAX_KEEPALIVE_BYTES ? new Blob([piece]) : piece);
      this.pending.length = this.pendingBytes = this.waiting = 0;
      this.answered(request.status, request.responseText);
    } catch {
      // A page that is closing may not wait, nor may a service worker.
      if (this.pendingBytes > MAX_UNSENT_BYTES) this.giveUp();
      else this.sendWaiting();
    }
  }

  /** For a worker that may be terminated next. */
  secure(records: Uint8Array): void {
    this.add(records);
    if (this.hasSocket && this.pendingBytes < MAX_KEEPALIVE_BYTES) this.sendWaiting();
    else this.exchange();
  }

  /** The records stay pending until their receipt comes, since the page may go on before that. */
  parcel(records: Uint8Array): Parcel {
    this.add(records);
    let bytes = '';
    for (const byte of this.piece(this.pending.length)) bytes += String.fromCharCode(byte);
    return { url: this.url, origin: location.origin, piece: btoa(bytes), upTo: this.totalBytes };
  }

  accept({ upTo, commands }: Receipt): void {
    this.forgetAllBut(this.totalBytes - upTo);
    this.waiting = Math.min(this.waiting, this.pending.length);
    this.receive(commands);
  }

  private connect(): void {
    try {
      const socket = new WebSocket(this.url.replace(/^http/, 'ws'));
      socket.onopen = () => this.sendWaiting();
      socket.onmessage = ({ data }) => this.receive(data);
      // A server that takes no WebSockets still takes requests, and their answer tells if the run has ended.
      socket.onclose = ({ code }) => {
        this.socket = undefined;
        if (code === RELAY_ENDED) return this.giveUp();
        this.waiting = this.pending.length;
        this.sendWaiting();
      };
      this.socket = socket;
      // A proxy may leave it hanging. The second wait is for a page that was busy throughout the first.
      const abandon = (): unknown => socket.readyState === WebSocket.CONNECTING && socket.close();
      setTimeout(() => setTimeout(abandon, OPENING_MS), OPENING_MS);
    } catch {
      // The page's policy forbids it.
    }
  }

  private add(records: Uint8Array): void {
    if (!this.open || records.length === 0) return;
    if (this.hasSocket && this.waiting === 0) this.forgetAllBut(this.socket!.bufferedAmount);
    this.pending.push(records);
    this.pendingBytes += records.length;
    this.totalBytes += records.length;
    this.waiting++;
  }

  private forgetAllBut(bytes: number): void {
    const { pending } = this;
    while (pending.length > 0 && this.pendingBytes - pending[0].length >= bytes) {
      this.pendingBytes -= pending.shift()!.length;
    }
  }

  private sendWaiting(): void {
    if (this.waiting === 0 || !this.open) return;
    if (this.hasSocket) {
      this.socket!.send(this.piece(this.waiting));
      this.waiting = 0;
    } else if (this.isLeaving || (!this.socket && !this.isPosting)) this.post();
  }

  private post(): void {
    const body = this.piece(this.pending.length);
    const sentUpTo = this.totalBytes;
    this.waiting = 0;
    this.isPosting = true;
    fetch(this.url, { method: 'POST', body, keepalive: body.length < MAX_KEEPALIVE_BYTES })
      .then(async (response) => {
        this.answered(response.status, await response.text());
        this.forgetAllBut(this.totalBytes - sentUpTo);
        this.isPosting = false;
        this.sendWaiting();
      })
      .catch(() => this.giveUp());
  }

  /** The last `count` pending records, as one piece. */
  private piece(count: number): Uint8Array<ArrayBuffer> {
    const parts = this.pending.slice(this.pending.length - count);
    const length = parts.reduce((sum, part) => sum + part.length, 0);
    const piece = new Uint8Array(PIECE_HEADER_BYTES + length);
    new DataView(piece.buffer).setFloat64(0, this.totalBytes - length, true);
    let offset = PIECE_HEADER_BYTES;
    for (const part of parts) {
      piece.set(part, offset);
      offset += part.length;
    }
    return piece;
  }

  private answered(status: number, text: string): void {
    if (status === 200) this.receive(text);
    else this.giveUp();
  }

  /** A command may come by both routes. */
  private receive(lines: string): void {
    for (const line of lines.split('\n')) {
      const command = line ? (parse(line) as Command) : undefined;
      if (!command || command.revision <= this.revision) continue;
      this.revision = command.revision;
      this.onCommand(command);
    }
  }

  private giveUp(): void {
    this.open = false;
    this.pending.length = this.pendingBytes = this.waiting = 0;
    this.socket?.close();
    this.onCommand(END);
  }
}
