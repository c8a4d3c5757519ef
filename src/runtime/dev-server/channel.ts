import { timingSafeEqual } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Server, Socket } from 'node:net';
import { WebSocketServer, type WebSocket } from 'ws';
import { CHANNEL_PATH, MAX_PIECE_BYTES, RELAY_ENDED } from '../../protocol/page';
import type { Plan } from '../../protocol/plan';
import type { PlanFile } from '../loader/plan';
import type { Origins } from './origins';
import { Relay } from './relay';

const MAX_THREADS = 128;

interface PageThread {
  relay: Relay;
  socket?: WebSocket;
  server?: Server;
}

async function readBody(request: IncomingMessage): Promise<Buffer | undefined> {
  if (!(Number(request.headers['content-length']) <= MAX_PIECE_BYTES)) return undefined;
  const chunks: Buffer[] = [];
  for await (const chunk of request) chunks.push(chunk as Buffer);
  return Buffer.concat(chunks);
}

/** The dev server's end of the channel. It admits the threads of pages that were served probes, with the run's token. */
export class PageChannel {
  private readonly threads = new Map<string, PageThread>();
  private readonly sockets = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    maxPayload: MAX_PIECE_BYTES,
  });

  constructor(
    private readonly planFile: PlanFile,
    private readonly origins: Origins,
  ) {}

  upgrade(server: Server | undefined, request: IncomingMessage, connection: Socket, head: Buffer): void {
    connection.on('error', () => {});
    const thread = this.admit(request);
    if (!thread || thread.socket) return void connection.end('HTTP/1.1 403 Forbidden\r\nConnection: close\r\n\r\n');
    this.sockets.handleUpgrade(request, connection, head, (socket) => {
      const { relay } = thread;
      connection.unref();
      Object.assign(thread, { socket, server });
      relay.onCommands = (lines) => socket.send(lines);
      socket.send(relay.commandsSoFar());
      // The pieces of one read come at once, and each waits for the one before.
      let queue = Promise.resolve();
      let queued = 0;
      socket.on('message', (piece: Buffer) => {
        if (++queued > 1) socket.pause();
        queue = queue.then(async () => {
          if (!(await relay.forward(piece))) relay.end();
          if (--queued === 0) socket.resume();
        });
      });
      socket.on('error', () => {});
      // The page may go on by requests, as one does that comes back from the browser's history.
      socket.on('close', () => {
        thread.socket = relay.onCommands = undefined;
        void queue.then(() => relay.noteGone());
      });
    });
  }

  async post(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const thread = request.method === 'POST' ? this.admit(request) : undefined;
    if (!thread) return void response.writeHead(403).end();
    response.setHeader('access-control-allow-origin', request.headers.origin!);
    const piece = await readBody(request).catch(() => undefined);
    const isTaken = piece !== undefined && (await thread.relay.forward(piece));
    response.writeHead(isTaken ? 200 : 400, { 'content-type': 'text/plain' }).end(thread.relay.takeCommands());
    if (!isTaken) thread.relay.end();
  }

  hangUp(server: Server): void {
    for (const thread of this.threads.values()) if (thread.server === server) thread.socket?.terminate();
  }

  private admit(request: IncomingMessage): PageThread | undefined {
    const { url, headers } = request;
    const plan = this.planFile.read();
    const { pathname, searchParams } = new URL(url!, 'http://localhost');
    const [given, token] = [Buffer.from(searchParams.get('token') ?? ''), Buffer.from(plan?.token ?? '')];
    if (!plan || !pathname.endsWith(CHANNEL_PATH) || !this.origins.admits(headers.origin, request)) return undefined;
    if (given.length !== token.length || !timingSafeEqual(given, token)) return undefined;
    const id = searchParams.get('thread') ?? '';
    const thread = this.threads.get(id) ?? (/^[\d-]{1,64}$/.test(id) ? this.newThread(id, plan) : undefined);
    // The map stays in the order of last use.
    this.threads.delete(id);
    if (thread) this.threads.set(id, thread);
    return thread;
  }

  /** Nothing tells for sure that a page has gone, so the one that has been silent for longest makes room. */
  private newThread(id: string, plan: Plan): PageThread | undefined {
    if (this.threads.size >= MAX_THREADS) {
      const [oldest] = [...this.threads].filter(([, { socket }]) => !socket);
      if (!oldest) return undefined;
      this.threads.delete(oldest[0]);
      oldest[1].relay.end();
    }
    const thread: PageThread = {
      relay: new Relay(plan, () => {
        thread.socket?.close(RELAY_ENDED);
        if (this.threads.get(id) === thread) this.threads.delete(id);
      }),
    };
    return thread;
  }
}
