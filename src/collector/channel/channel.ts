import { timingSafeEqual } from 'node:crypto';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { RECORD_BYTES, RING_BYTES, type Command } from '../../protocol/events';
import { ChannelError, FrameReader } from './frames';
import type { RunProfile } from '../record/run-profile';
import { Stream } from './stream';
import type { Link, Receiver, Transport } from './transport';

/** A process that had been quiet for this long had nothing left to send. */
const QUIET_MS = 100;
/** How long the end of a run waits for processes that outlive the command. */
const LINGER_MS = 2000;

interface Connection {
  link: Link;
  streams: Map<number, Stream>;
  heardAt: number;
}

/** Each process connects once, by one of the transports, and carries the events of all its threads. */
export class Channel {
  private readonly transports: Transport[] = [];
  private readonly connections = new Set<Connection>();

  constructor(
    private readonly token: string,
    /** A process stays with the recording that was current when it connected. */
    private readonly recorded: () => RunProfile,
  ) {}

  get connected(): boolean {
    return this.connections.size > 0;
  }

  async listen(transport: Transport): Promise<void> {
    this.transports.push(transport);
    await transport.listen((link) => this.accept(link));
  }

  broadcast(command: Command): void {
    for (const { streams } of this.connections) for (const stream of streams.values()) stream.send(command);
  }

  /** Lets streams read on that have waited too long for a promise's outcome. */
  release(): void {
    for (const connection of this.connections) {
      if (performance.now() - connection.heardAt < QUIET_MS) continue;
      for (const stream of connection.streams.values()) stream.release();
    }
  }

  /** Reads what has been sent, then hangs up. */
  async close(mayWait: () => boolean): Promise<void> {
    const began = performance.now();
    // The first turn accepts a waiting connection, and the second reads from it.
    for (let turn = 0; turn < 3; turn++) await setImmediate();
    const talking = ({ heardAt }: Connection): boolean => performance.now() - Math.max(heardAt, began) < QUIET_MS;
    while ([...this.connections].some(talking) && performance.now() - began < LINGER_MS && mayWait()) {
      await setTimeout(2);
      // On a busy machine the timer may be late, and what has come meanwhile is read only after it.
      await setImmediate();
    }
    if (this.connected) this.recorded().outlived = true;
    for (const { link } of this.connections) link.close();
    for (const transport of this.transports) transport.close();
    while (this.connected) await setImmediate();
  }

  private accept(link: Link): Receiver {
    const recorded = this.recorded();
    const connection: Connection = { link, streams: new Map(), heardAt: performance.now() };
    const { streams } = connection;
    let trusted = false;
    const reader = new FrameReader((thread, body) => {
      if (trusted) {
        if (body.length % RECORD_BYTES !== 0) throw new ChannelError('a frame held part of a record');
        const send = (command: Command): void => link.write(`${thread} ${JSON.stringify(command)}\n`);
        if (!streams.has(thread)) streams.set(thread, new Stream(recorded, send));
        if (recorded === this.recorded()) streams.get(thread)!.read(body);
      } else if (body.length === this.token.length && timingSafeEqual(body, Buffer.from(this.token))) {
        trusted = true;
        reader.maxBytes = RING_BYTES;
      } else throw new ChannelError('the token was wrong');
    });
    this.connections.add(connection);
    const receive = (chunk: Buffer): void => {
      try {
        reader.push(chunk);
        connection.heardAt = performance.now();
      } catch (error) {
        if (!(error instanceof ChannelError)) throw error;
        if (trusted)
          recorded.noteLoss(`A process was disconnected, because ${error.message}. Its later calls are missing.`);
        link.close();
      }
    };
    const end = (): void => {
      this.connections.delete(connection);
      const cutOff = performance.now() - connection.heardAt < QUIET_MS && !recorded.outlived;
      const flushed = [...streams.values()].some((stream) => stream.flushed);
      for (const stream of streams.values()) stream.end(cutOff && !flushed);
    };
    return { receive, end };
  }
}
