import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import type { Link, Receiver, Transport } from './transport';

/** A write to a process that has just ended fails. Node would then destroy the socket, with the events still unread. */
function ignoreFailedWrites(socket: Socket): void {
  const [write, writeMany] = [socket._write.bind(socket), socket._writev!.bind(socket)];
  socket._write = (chunk, encoding, done) => write(chunk, encoding, () => done());
  socket._writev = (chunks, done) => writeMany(chunks, () => done());
}

/** A Unix socket, or a named pipe on Windows. */
export class SocketTransport implements Transport {
  private readonly server = createServer();

  constructor(private readonly path: string) {}

  async listen(accept: (link: Link) => Receiver): Promise<void> {
    this.server.on('connection', (socket) => {
      ignoreFailedWrites(socket);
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
