export const enum Word {
  /** Words written and read so far. They wrap around. Each has a cache line of its own. */
  Head = 0,
  Tail = 16,
  /** The reader's wishes, as `Attention` bits. */
  Attention = 32,
  /** A `Link`. */
  Link = 33,
  /** The head up to which the operating system has taken the events. */
  Sent = 34,
  Count = 48,
}

export const enum Attention {
  /** The lowest, as `EventSink.commandFlag` needs. */
  Commands = 1,
  /** The reader sleeps until its bell rings. */
  Asleep = 2,
}

export const enum Link {
  Connecting,
  Open,
  Closed,
}

/** A queue of words in shared memory, for one writer and one reader. */
export class Ring {
  readonly control: Int32Array;
  readonly words: Int32Array;
  readonly mask: number;

  /** `bytes` is a power of two. */
  static allocate(bytes: number): SharedArrayBuffer {
    return new SharedArrayBuffer(Word.Count * 4 + bytes);
  }

  constructor(buffer: SharedArrayBuffer) {
    this.control = new Int32Array(buffer, 0, Word.Count);
    this.words = new Int32Array(buffer, Word.Count * 4);
    this.mask = this.words.length - 1;
  }

  get unread(): number {
    return (Atomics.load(this.control, Word.Head) - Atomics.load(this.control, Word.Tail)) | 0;
  }

  /** Writes two UTF-16 units to a word, from the position `start`. */
  putText(start: number, text: string): void {
    for (let index = 0; index < text.length; index += 2) {
      this.words[(start + (index >> 1)) & this.mask] = text.charCodeAt(index) | (text.charCodeAt(index + 1) << 16);
    }
  }

  /** Gives `false` if there is no room. */
  pushText(text: string): boolean {
    const length = 1 + Math.ceil(text.length / 2);
    if (this.unread + length > this.words.length) return false;
    const head = Atomics.load(this.control, Word.Head);
    this.words[head & this.mask] = text.length;
    this.putText(head + 1, text);
    Atomics.store(this.control, Word.Head, head + length);
    return true;
  }

  shiftText(): string | undefined {
    if (this.unread === 0) return undefined;
    const tail = Atomics.load(this.control, Word.Tail);
    const length = this.words[tail & this.mask];
    let text = '';
    for (let index = 0; index < length; index++) {
      text += String.fromCharCode(this.words[(tail + 1 + (index >> 1)) & this.mask] >>> (index & 1 ? 16 : 0));
    }
    Atomics.store(this.control, Word.Tail, tail + 1 + Math.ceil(length / 2));
    return text;
  }

  /** Copies all that is unread into a new buffer, after `reserve` bytes, and frees its room. */
  take(reserve: number): { bytes: Buffer; head: number } {
    const length = this.unread;
    const tail = Atomics.load(this.control, Word.Tail);
    const copy = new Int32Array(reserve / 4 + length);
    const start = tail & this.mask;
    const first = this.words.subarray(start, start + length);
    copy.set(first, reserve / 4);
    copy.set(this.words.subarray(0, length - first.length), reserve / 4 + first.length);
    Atomics.store(this.control, Word.Tail, tail + length);
    Atomics.notify(this.control, Word.Tail);
    return { bytes: Buffer.from(copy.buffer), head: (tail + length) | 0 };
  }
}
