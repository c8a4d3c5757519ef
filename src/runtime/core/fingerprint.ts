import { sharedReferences } from './references';

const enum Tag {
  Integer = 1,
  Float,
  NotANumber,
  String,
  BigInt,
  Reference,
  Registered,
  Constant,
}

const LONG_STRING = 256;
const REMEMBERED_CHARACTERS = 1 << 22;
const REMEMBERED_STRINGS = 1024;

const float = new Float64Array(1);
const floatWords = new Int32Array(float.buffer);
// Hashing a long text again on each call could cost more than the function does.
const longStrings = new Map<string, [number, number]>();
let longCharacters = 0;

/**
 * 64 bits that stand for a key, so that observing keeps none of the program's values.
 * Predictions rest on them; a trial's cache compares the values themselves.
 */
export class Fingerprint {
  high = 0;
  low = 0;
  /** Whether an object has been added. */
  hasObjects = false;
  references = sharedReferences;

  reset(): this {
    this.high = 0x243f6a88;
    this.low = 0x13198a2e;
    this.hasObjects = false;
    return this;
  }

  /** Each step is a bijection of the state, so keys that differ in one word never collide. */
  word(word: number): void {
    let low = Math.imul(this.low ^ word, 0x85ebca6b);
    low ^= low >>> 15;
    let high = Math.imul(this.high ^ low, 0xc2b2ae35);
    high ^= high >>> 13;
    this.high = high;
    this.low = (Math.imul(low, 0x27d4eb2f) + high) | 0;
  }

  /** Adds a value as `Object.is` tells it from others. */
  add(value: unknown): void {
    if (typeof value === 'number') this.number(value);
    else if (typeof value === 'string') this.text(value);
    else if ((typeof value === 'object' && value !== null) || typeof value === 'function') {
      this.hasObjects ||= typeof value === 'object';
      this.reference(value);
    } else this.rare(value as bigint | symbol | boolean | null | undefined);
  }

  text(text: string): void {
    this.word(Tag.String);
    if (text.length < LONG_STRING) return this.characters(text);
    let words = longStrings.get(text);
    if (!words) {
      const own = new Fingerprint().reset();
      own.characters(text);
      words = [own.high, own.low];
      longCharacters += text.length;
      if (longCharacters > REMEMBERED_CHARACTERS || longStrings.size >= REMEMBERED_STRINGS) {
        longStrings.clear();
        longCharacters = text.length;
      }
      longStrings.set(text, words);
    }
    this.word(words[0]);
    this.word(words[1]);
  }

  /** The fingerprint as one number of 53 bits, for samples. */
  toNumber(): number {
    return (this.high >>> 11) * 2 ** 32 + (this.low >>> 0);
  }

  characters(text: string): void {
    const { length } = text;
    this.word(length);
    // As `word` does, but in registers: a parser may pass the rest of its input on every call.
    let { high, low } = this;
    for (let index = 1; index < length; index += 2) {
      low = Math.imul(low ^ (text.charCodeAt(index - 1) | (text.charCodeAt(index) << 16)), 0x85ebca6b);
      low ^= low >>> 15;
      high = Math.imul(high ^ low, 0xc2b2ae35);
      high ^= high >>> 13;
      low = (Math.imul(low, 0x27d4eb2f) + high) | 0;
    }
    this.high = high;
    this.low = low;
    if (length & 1) this.word(text.charCodeAt(length - 1));
  }

  private number(value: number): void {
    if ((value | 0) === value && (value !== 0 || 1 / value > 0)) {
      this.word(Tag.Integer);
      this.word(value);
    } else if (Number.isNaN(value)) {
      this.word(Tag.NotANumber);
    } else {
      float[0] = value;
      this.word(Tag.Float);
      this.word(floatWords[0]);
      this.word(floatWords[1]);
    }
  }

  private reference(value: WeakKey): void {
    const id = this.references.idOf(value);
    this.word(id > 0xffffffff ? Tag.Reference + ((id / 2 ** 32) << 4) : Tag.Reference);
    this.word(id | 0);
  }

  private rare(value: bigint | symbol | boolean | null | undefined): void {
    if (typeof value === 'bigint') {
      this.word(Tag.BigInt);
      this.characters(value.toString(32));
    } else if (typeof value !== 'symbol') {
      this.word(Tag.Constant + (value === undefined ? 0 : value === null ? 1 : value ? 2 : 3));
    } else if (Symbol.keyFor(value) === undefined) {
      this.reference(value);
    } else {
      // A registered symbol cannot be held weakly, and is the same wherever its name is.
      this.word(Tag.Registered);
      this.characters(Symbol.keyFor(value)!);
    }
  }
}
