/** A key is one value, or else the `parts` of a tuple whose length is not 1. */
export type Parts = readonly unknown[] | undefined;

// Differs between runs, so that colliding keys cannot be prepared in advance.
const SEED = Date.now() | 0;

function mix(hash: number, part: number): number {
  hash = Math.imul(hash ^ part, 0x9e3779b1);
  return hash ^ (hash >>> 15);
}

/** Hashing these here beats a `Map`. Not -0, which therefore has a `Map`'s place for 0 to itself. */
function isHashable(value: unknown): value is number | string {
  if (typeof value === 'string') return value.length <= 10;
  return typeof value === 'number' && (value | 0) === value && (value !== 0 || 1 / value > 0);
}

function hashOf(value: number | string): number {
  if (typeof value === 'number') return mix(SEED, value);
  let hash = SEED;
  for (let index = 0; index < value.length; index++) hash = mix(hash, value.charCodeAt(index));
  return hash;
}

export function doubled(array: Int32Array): Int32Array {
  const larger = new Int32Array(array.length * 2);
  larger.set(array);
  return larger;
}

// The three numbers that `Table.rows` holds for each slot.
const HASH = 0;
const NEXT = 1;
const LENGTH = 2;
const IN_MAP = -1;

/** Maps keys, compared with `Object.is`, to slots. Slots count from 1, and 0 stands for none. */
export class Table {
  private readonly keys: unknown[] = [undefined];
  /** `columns[i][slot]` is part `i` of a slot's key. */
  private readonly columns = [this.keys];
  private rows: Int32Array = new Int32Array(6);
  private buckets: Int32Array = new Int32Array(8);
  private readonly others = new Map<unknown, number>();
  /** Stands in for the hash of each part of a stored tuple that is not hashable. */
  private readonly serials = new Map<unknown, { serial: number; uses: number }>();
  private lastSerial = 0;

  find(key: unknown): number {
    if (!isHashable(key)) return this.others.get(key) ?? 0;
    const { buckets, rows } = this;
    const hash = hashOf(key);
    for (let slot = buckets[hash & (buckets.length - 1)]!; slot !== 0; slot = rows[slot * 3 + NEXT]!) {
      if (rows[slot * 3 + HASH] === hash && rows[slot * 3 + LENGTH] === 1 && this.keys[slot] === key) return slot;
    }
    return 0;
  }

  findTuple(parts: readonly unknown[]): number {
    const { buckets, rows, columns } = this;
    const hash = this.hashTuple(parts, 0);
    for (let slot = buckets[hash & (buckets.length - 1)]!; slot !== 0; slot = rows[slot * 3 + NEXT]!) {
      if (rows[slot * 3 + HASH] !== hash || rows[slot * 3 + LENGTH] !== parts.length) continue;
      let index = 0;
      while (index < parts.length && Object.is(columns[index]![slot], parts[index])) index++;
      if (index === parts.length) return slot;
    }
    return 0;
  }

  keyAt(slot: number): unknown[] {
    return this.columns.slice(0, this.rows[slot * 3 + LENGTH]).map((column) => column[slot]);
  }

  protected insert(slot: number, key: unknown, parts: Parts): void {
    if (slot * 3 === this.rows.length) this.grow(slot);
    this.rows[slot * 3 + LENGTH] = parts === undefined ? 1 : parts.length;
    this.keys[slot] = key;
    if (parts !== undefined) {
      for (let index = 0; index < parts.length; index++) (this.columns[index] ??= [undefined])[slot] = parts[index];
      this.chain(slot, this.hashTuple(parts, 1));
    } else if (isHashable(key)) {
      this.chain(slot, hashOf(key));
    } else {
      this.rows[slot * 3 + NEXT] = IN_MAP;
      this.others.set(key, slot);
    }
  }

  protected delete(slot: number): void {
    const { buckets, rows } = this;
    const next = rows[slot * 3 + NEXT]!;
    if (next === IN_MAP) {
      this.others.delete(this.keys[slot]);
      this.keys[slot] = undefined;
      return;
    }
    for (let index = 0; index < rows[slot * 3 + LENGTH]!; index++) {
      const column = this.columns[index]!;
      if (!isHashable(column[slot])) this.serialOf(column[slot], -1);
      column[slot] = undefined;
    }
    const bucket = rows[slot * 3 + HASH]! & (buckets.length - 1);
    let before = buckets[bucket]!;
    if (before === slot) buckets[bucket] = next;
    else {
      while (rows[before * 3 + NEXT] !== slot) before = rows[before * 3 + NEXT]!;
      rows[before * 3 + NEXT] = next;
    }
  }

  private hashTuple(parts: readonly unknown[], addedUses: number): number {
    let hash = parts.length;
    for (let index = 0; index < parts.length; index++) {
      const part = parts[index];
      hash = mix(hash, isHashable(part) ? hashOf(part) : this.serialOf(part, addedUses));
    }
    return hash;
  }

  /** A part is forgotten with the last tuple that holds it. */
  private serialOf(part: unknown, addedUses: number): number {
    let known = this.serials.get(part);
    if (addedUses === 0) return known?.serial ?? 0;
    if (known === undefined) this.serials.set(part, (known = { serial: ++this.lastSerial, uses: 0 }));
    if ((known.uses += addedUses) === 0) this.serials.delete(part);
    return known.serial;
  }

  private chain(slot: number, hash: number): void {
    const { buckets, rows } = this;
    const bucket = hash & (buckets.length - 1);
    rows[slot * 3 + HASH] = hash;
    rows[slot * 3 + NEXT] = buckets[bucket]!;
    buckets[bucket] = slot;
  }

  /** Runs only when all slots below `end` are taken. */
  private grow(end: number): void {
    const rows = (this.rows = doubled(this.rows));
    this.buckets = new Int32Array(this.buckets.length * 2);
    for (let slot = 1; slot < end; slot++) {
      if (rows[slot * 3 + NEXT] !== IN_MAP) this.chain(slot, rows[slot * 3 + HASH]!);
    }
  }
}
