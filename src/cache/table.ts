// `Table.rows` holds four numbers for each slot, side by side so that they are fetched together.
export const ROW = 4;
const HASH = 0;
const NEXT = 1;
export const OLDER = 2;
export const NEWER = 3;

const MAX_SHORT_LENGTH = 10;
const MAX_SMALL_SIZE = 31;

// A key's hash is odd for a tuple and even for an integer or a short string. Any other key is in a `Map`, where
// replacing an entry costs several times as much.
const IN_MAP = -2;
// Differs between runs, so that colliding keys cannot be prepared in advance.
const SEED = /* @__PURE__ */ (() => Date.now() | 0)();

/** Not -0, which therefore has a `Map`'s place for 0 to itself. */
const isInteger = (value: unknown): value is number =>
  typeof value === 'number' && (value | 0) === value && (value !== 0 || 1 / value > 0);

const isShortString = (value: unknown): value is string =>
  typeof value === 'string' && value.length <= MAX_SHORT_LENGTH;

const mix = (hash: number, part: number): number => {
  const product = Math.imul(hash ^ part, 0x9e3779b1);
  return product ^ (product >>> 15);
};

const mixText = (seed: number, text: string): number => {
  let hash = seed;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return mix(hash, -1);
};

const hashInteger = (value: number): number => mix(SEED, value) & 0x3ffffffe;

const FLOAT = /* @__PURE__ */ new Float64Array(1);
const FLOAT_HALVES = /* @__PURE__ */ (() => new Int32Array(FLOAT.buffer))();

/** NaN has many patterns of bits, and all are one key. */
const hashFloat = (value: number): number => {
  FLOAT[0] = Number.isNaN(value) ? 0 : value;
  return mix(mix(SEED, FLOAT_HALVES[0] ?? 0), FLOAT_HALVES[1] ?? 0);
};

const hashText = (text: string): number => mixText(SEED, text) & 0x3ffffffe;

const hashValue = (key: unknown): number =>
  isInteger(key) ? hashInteger(key) : isShortString(key) ? hashText(key) : IN_MAP;

/** Maps keys to slots, which count from 1; 0 stands for none. A key is one value, or a tuple of them. */
export class Table {
  readonly keys: unknown[] = [undefined];
  rows: Int32Array = new Int32Array(2 * ROW);
  private buckets: Int32Array = new Int32Array(8);
  private readonly others = new Map<unknown, number>();
  /** A serial number stands in for the hash of each part of a stored tuple that has none. */
  private readonly serials = new Map<unknown, { serial: number; uses: number }>();
  private lastSerial = 0;
  /** Among few keys, an object is quicker to search for than to keep in the `Map`. */
  private isSmall = true;

  find(key: unknown): number {
    if (typeof key === 'string') {
      if (key.length <= MAX_SHORT_LENGTH) return this.findText(key);
    } else if (typeof key === 'object') {
      if (this.isSmall) return this.search(key);
    } else if (isInteger(key)) return this.findInteger(key);
    return this.others.get(key) ?? 0;
  }

  findTuple(parts: readonly unknown[]): number {
    const { rows } = this;
    const hash = this.hashTuple(parts, 0);
    for (let slot = this.buckets[this.bucketOf(hash)] ?? 0; slot !== 0; slot = rows[slot * ROW + NEXT] ?? 0) {
      if (rows[slot * ROW + HASH] !== hash) continue;
      const stored = this.keys[slot] as unknown[];
      let index = 0;
      while (index < parts.length && Object.is(stored[index], parts[index])) index++;
      if (index === parts.length && index === stored.length) return slot;
    }
    return 0;
  }

  holdsTuple(slot: number): boolean {
    return ((this.rows[slot * ROW + HASH] ?? 0) & 1) === 1;
  }

  protected insert(slot: number, key: unknown, isTuple: boolean): void {
    const hash = isTuple ? this.hashTuple(key as unknown[], 1) : hashValue(key);
    this.keys[slot] = key;
    this.rows[slot * ROW + HASH] = hash;
    if (hash !== IN_MAP) this.chain(slot, hash);
    else if (!this.isSmall || typeof key !== 'object') this.others.set(key, slot);
  }

  protected delete(slot: number): void {
    const hash = this.rows[slot * ROW + HASH] ?? 0;
    if (hash !== IN_MAP) this.unchain(slot, hash);
    else if (!this.isSmall || typeof this.keys[slot] !== 'object') this.others.delete(this.keys[slot]);
  }

  private search(key: unknown): number {
    return Math.max(this.keys.indexOf(key), 0);
  }

  private findInteger(key: number): number {
    let slot = this.buckets[this.bucketOf(hashInteger(key))] ?? 0;
    while (slot !== 0 && this.keys[slot] !== key) slot = this.rows[slot * ROW + NEXT] ?? 0;
    return slot;
  }

  private findText(key: string): number {
    const { rows } = this;
    const hash = hashText(key);
    let slot = this.buckets[this.bucketOf(hash)] ?? 0;
    while (slot !== 0 && (rows[slot * ROW + HASH] !== hash || this.keys[slot] !== key))
      slot = rows[slot * ROW + NEXT] ?? 0;
    return slot;
  }

  private bucketOf(hash: number): number {
    return (hash >> 1) & (this.buckets.length - 1);
  }

  private chain(slot: number, hash: number): void {
    const bucket = this.bucketOf(hash);
    this.rows[slot * ROW + NEXT] = this.buckets[bucket] ?? 0;
    this.buckets[bucket] = slot;
  }

  private unchain(slot: number, hash: number): void {
    const { buckets, rows } = this;
    if (this.serials.size > 0 && this.holdsTuple(slot)) this.hashTuple(this.keys[slot] as unknown[], -1);
    const next = rows[slot * ROW + NEXT] ?? 0;
    let before = buckets[this.bucketOf(hash)] ?? 0;
    if (before === slot) buckets[this.bucketOf(hash)] = next;
    else {
      while (rows[before * ROW + NEXT] !== slot) before = rows[before * ROW + NEXT] ?? 0;
      rows[before * ROW + NEXT] = next;
    }
  }

  /** `addedUses` is 1 for a tuple that is being stored, and -1 for one that is being deleted. */
  private hashTuple(parts: readonly unknown[], addedUses: number): number {
    let hash = SEED;
    for (let index = 0; index < parts.length; index++) {
      const part = parts[index];
      if (isShortString(part)) hash = mixText(hash, part);
      else hash = mix(hash, isInteger(part) ? part : this.hashPart(part, addedUses));
    }
    return (hash & 0x3ffffffe) + 1;
  }

  /** A serial number is forgotten with the last tuple that holds its part. */
  private hashPart(part: unknown, addedUses: number): number {
    if (typeof part === 'number') return hashFloat(part);
    if (part === undefined || part === null || typeof part === 'boolean') return part ? -2 : part === false ? -3 : -4;
    let known = this.serials.get(part);
    if (addedUses === 0) return known?.serial ?? 0;
    if (known === undefined) {
      known = { serial: ++this.lastSerial, uses: 0 };
      this.serials.set(part, known);
    }
    known.uses += addedUses;
    if (known.uses === 0) this.serials.delete(part);
    return known.serial;
  }

  /** Runs only when all slots below `end` are taken. */
  protected grow(end: number): void {
    const { rows } = this;
    this.rows = new Int32Array(rows.length * 2);
    this.rows.set(rows);
    this.buckets = new Int32Array(this.buckets.length * 2);
    for (let slot = 1; slot < end; slot++) {
      if (rows[slot * ROW + HASH] !== IN_MAP) this.chain(slot, rows[slot * ROW + HASH] ?? 0);
      else if (this.isSmall && end > MAX_SMALL_SIZE) this.others.set(this.keys[slot], slot);
    }
    this.isSmall = end <= MAX_SMALL_SIZE;
  }
}
