import type { Policy } from '../../../src/cache/policies';

interface Row {
  key: readonly unknown[];
  value: number;
  storedAt: number;
  usedAt: number;
  uses: number;
}

const VICTIM_FIRST: Record<Policy, (a: Row, b: Row) => number> = {
  lru: (a, b) => a.usedAt - b.usedAt,
  fifo: (a, b) => a.storedAt - b.storedAt,
  lfu: (a, b) => a.uses - b.uses || a.usedAt - b.usedAt,
  mru: (a, b) => b.usedAt - a.usedAt,
};

/** The definitions of the policies, spelled with linear searches and sorts. */
export class ModelCache {
  private rows: Row[] = [];
  private clock = 0;

  constructor(
    private maxsize: number | null,
    private readonly policy: Policy,
  ) {}

  get size() {
    return this.rows.length;
  }

  peek(key: readonly unknown[]) {
    return this.find(key)?.value;
  }

  get(key: readonly unknown[]) {
    const row = this.find(key);
    if (row) Object.assign(row, { usedAt: ++this.clock, uses: row.uses + 1 });
    return row?.value;
  }

  add(key: readonly unknown[], value: number) {
    if (this.maxsize === 0 || this.find(key)) return;
    this.evictTo((this.maxsize ?? Infinity) - 1);
    this.rows.push({ key, value, storedAt: ++this.clock, usedAt: this.clock, uses: 0 });
  }

  drop(key: readonly unknown[], value: number) {
    const found = this.find(key);
    this.rows = this.rows.filter((row) => row !== found || row.value !== value);
  }

  resize(maxsize: number | null) {
    this.maxsize = maxsize;
    this.evictTo(maxsize ?? Infinity);
  }

  clear() {
    this.rows = [];
  }

  entries() {
    return this.rows.toSorted(VICTIM_FIRST.mru).map(({ key, value }) => ({ key, value }));
  }

  private find(key: readonly unknown[]) {
    return this.rows.find((row) => row.key.length === key.length && row.key.every((v, i) => Object.is(v, key[i])));
  }

  private evictTo(size: number) {
    if (this.size > size) this.rows = this.rows.toSorted(VICTIM_FIRST[this.policy]).slice(this.size - size);
  }
}
