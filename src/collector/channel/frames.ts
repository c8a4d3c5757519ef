import { FRAME_HEADER_BYTES, RING_BYTES } from '../../protocol/events';

/** The other side of the channel has sent something that no runtime of ours would. */
export class ChannelError extends Error {}

/** Cuts a socket's bytes into frames, each in memory that can be read as 32-bit words. */
export class FrameReader {
  /** Until the token has come, a stranger must not make us hold much. */
  maxBytes = 256;
  private readonly header = Buffer.alloc(FRAME_HEADER_BYTES);
  private body?: Buffer;
  private filled = 0;
  private memory = new ArrayBuffer(0);

  /** `body` is valid only during the call. */
  constructor(private readonly onFrame: (thread: number, body: Buffer) => void) {}

  push(chunk: Buffer): void {
    for (let offset = 0; offset < chunk.length;) {
      const target = this.body ?? this.header;
      const copied = chunk.copy(target, this.filled, offset);
      offset += copied;
      if ((this.filled += copied) < target.length) return;
      this.filled = 0;
      this.body = this.body ? undefined : this.allocate(this.header.readUInt32LE(4));
      if (!this.body) this.onFrame(this.header.readUInt32LE(0), target);
    }
  }

  private allocate(length: number): Buffer {
    if (length === 0 || length > this.maxBytes) {
      throw new ChannelError(`a frame of ${length} bytes came, and the limit is ${this.maxBytes}`);
    }
    if (length > this.memory.byteLength) this.memory = new ArrayBuffer(Math.min(2 * length, RING_BYTES));
    return Buffer.from(this.memory, 0, length);
  }
}
