import { once } from 'node:events';
import { createServer } from 'node:net';
import type { Link, Receiver, Transport } from './transport';

/** A Unix socket, or a named pipe on Windows. */
export class SocketTransport implements Transport {
  private readonly server = createServer();

  constructor(private readonly path: string) {}

  async listen(accept: (link: Link) => Receiver): Promise<void> {
    this.server.on('connection', (socket) => {
      const receiver = accept({ write: (text) => socket.write(text), close: () => socket.destroy() });
      socket.on('data', (chunk: Buffer) => receiver.receive(chunk));
      // A process may be killed at any time, and `close` follows.
      socket.on('error', () => {});
      socket.on('close', () => receiver.end());
    });
    await once(this.server.listen(this.path), 'listening');
  }

  close(): void {
    this.server.close();
  }
}
