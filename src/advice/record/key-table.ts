import { withRoomFor } from './arrays';

/** Numbers 64-bit fingerprints from 0, in the order in which they first come. */
export class KeyTable {
  size = 0;
  /** Two words for each key. */
  words: Int32Array = new Int32Array(0);
  /** Open addressing; a key's number plus one, or 0. */
  private slots = new Int32Array(8);

  /** -1 for a key that has not come. */
  find(high: number, low: number): number {
    return this.slots[this.slotOf(high, low)] - 1;
  }

  /** A new key's number is the size before the call. */
  intern(high: number, low: number): number {
    const { slots, words } = this;
    const slot = this.slotOf(high, low);
    if (slots[slot] !== 0) return slots[slot] - 1;
    const key = this.size++;
    this.words = withRoomFor(words, 2 * key + 1);
    this.words[2 * key] = high;
    this.words[2 * key + 1] = low;
    slots[slot] = key + 1;
    if (this.size * 2 > slots.length) this.rehash(slots.length * 2);
    return key;
  }

  /** Forgets every key, and keeps its memory. */
  clear(): void {
    this.size = 0;
    this.slots.fill(0);
  }

  private slotOf(high: number, low: number): number {
    const { slots, words } = this;
    const mask = slots.length - 1;
    let slot = low & mask;
    for (let found = slots[slot]; found !== 0; found = slots[(slot = (slot + 1) & mask)]) {
      if (words[2 * found - 2] === high && words[2 * found - 1] === low) break;
    }
    return slot;
  }

  private rehash(length: number): void {
    const slots = (this.slots = new Int32Array(length));
    for (let key = 0; key < this.size; key++) {
      let slot = this.words[2 * key + 1] & (length - 1);
      while (slots[slot] !== 0) slot = (slot + 1) & (length - 1);
      slots[slot] = key + 1;
    }
  }
}
