// Another library owns the socket, so its WebSocket frames (RFC 6455) are changed as it writes them.
import type { Socket } from 'node:net';

/** A whole message of text, neither compressed nor in fragments. */
const WHOLE_TEXT = 0x81;
const [LENGTH_16, LENGTH_64] = [126, 127];

/** `undefined` until the header is complete. A server's frames have no mask. */
function measure(bytes: Buffer): { start: number; end: number } | undefined {
  const short = bytes[1];
  const start = short === LENGTH_64 ? 10 : short === LENGTH_16 ? 4 : 2;
  if (bytes.length < start) return undefined;
  const length = start === 10 ? Number(bytes.readBigUInt64BE(2)) : start === 4 ? bytes.readUInt16BE(2) : short;
  return { start, end: start + length };
}

function textFrame(text: string): Buffer {
  const payload = Buffer.from(text);
  const { length } = payload;
  const header = Buffer.alloc(length < LENGTH_16 ? 2 : length < 1 << 16 ? 4 : 10, WHOLE_TEXT);
  header[1] = header.length === 2 ? length : header.length === 4 ? LENGTH_16 : LENGTH_64;
  if (header.length === 4) header.writeUInt16BE(length, 2);
  if (header.length === 10) header.writeBigUInt64BE(BigInt(length), 2);
  return Buffer.concat([header, payload]);
}

/** Call before the handshake is answered. A message for which `rewrite` gives nothing passes as it is. */
export function rewriteTextFrames(socket: Socket, rewrite: (text: string) => string | undefined): void {
  const { write } = socket;
  let state: 'handshake' | 'frames' | 'passing' = 'handshake';
  let held = Buffer.alloc(0);

  function takeReady(): Buffer {
    const ready: Buffer[] = [];
    if (state === 'handshake') {
      const blankLine = held.indexOf('\r\n\r\n');
      if (blankLine < 0) return Buffer.alloc(0);
      state = held.toString('latin1', 0, 12) === 'HTTP/1.1 101' ? 'frames' : 'passing';
      ready.push(held.subarray(0, state === 'frames' ? blankLine + 4 : undefined));
      held = held.subarray(ready[0].length);
    }
    for (let frame = measure(held); frame && frame.end <= held.length; frame = measure(held)) {
      const text = held[0] === WHOLE_TEXT ? rewrite(held.toString('utf8', frame.start, frame.end)) : undefined;
      ready.push(text === undefined ? held.subarray(0, frame.end) : textFrame(text));
      held = held.subarray(frame.end);
    }
    return Buffer.concat(ready);
  }

  socket.write = (...values: unknown[]): boolean => {
    if (state === 'passing') return Reflect.apply(write, socket, values);
    const [chunk, encoding] = values as [string | Uint8Array, unknown];
    const named = typeof encoding === 'string' ? (encoding as BufferEncoding) : 'utf8';
    held = Buffer.concat([held, typeof chunk === 'string' ? Buffer.from(chunk, named) : chunk]);
    return Reflect.apply(write, socket, [takeReady(), values.find((value) => typeof value === 'function')]);
  };
}
