import { Fifo } from './fifo';
import { Lfu } from './lfu';
import { Lru } from './lru';
import { Mru } from './mru';
import { NEWER, OLDER, ROW } from './table';

const STORES = { lru: Lru, fifo: Fifo, lfu: Lfu, mru: Mru };

export type Policy = keyof typeof STORES;

/** Keys are tuples of any length, compared with `Object.is`. Values are never `undefined`. */
export interface Cache<V> {
  readonly size: number;
  readonly maxsize: number | null;
  /** Counts as a use. */
  get(key: readonly unknown[]): V | undefined;
  peek(key: readonly unknown[]): V | undefined;
  /** Keeps an entry that a re-entrant call has stored meanwhile. */
  add(key: readonly unknown[], value: V): void;
  /** Removes the entry only if it still holds `value`. */
  drop(key: readonly unknown[], value: V): void;
  /** Shrinking evicts by the policy. */
  resize(maxsize: number | null): void;
  clear(): void;
  /** Lazy, and the most recently used first. */
  entries(): Iterable<{ key: unknown[]; value: V }>;
}

function* slotsOf({ rows }: Lru, direction: number): Iterable<number> {
  for (let slot = rows[direction]; slot !== 0; slot = rows[slot * ROW + direction]) yield slot;
}

function addTo(store: Lru, key: readonly unknown[], value: unknown): number {
  return key.length === 1 ? store.add(key[0], false, value) : store.add(key.slice(), true, value);
}

function keyAt(store: Lru, slot: number): unknown[] {
  return store.holdsTuple(slot) ? (store.keys[slot] as unknown[]).slice() : [store.keys[slot]];
}

/** The stores that applied code uses, with what only a trial needs: resizing, and a look inside. */
class TrialCache<V> implements Cache<V> {
  private store!: Lru;
  /** FIFO and LFU keep their list in another order, so this one lists their slots by last use. */
  private recency: Lru | undefined;

  constructor(
    maxsize: number | null,
    private readonly policy: Policy,
  ) {
    this.reset(maxsize);
  }

  get size(): number {
    return this.store.size;
  }

  get maxsize(): number | null {
    return this.store.maxsize;
  }

  get(key: readonly unknown[]): V | undefined {
    const slot = this.find(key);
    if (slot === 0) return undefined;
    this.store.use(slot);
    this.noteUse(slot);
    return this.store.values[slot] as V;
  }

  peek(key: readonly unknown[]): V | undefined {
    return this.store.values[this.find(key)] as V | undefined;
  }

  add(key: readonly unknown[], value: V): void {
    if (this.maxsize !== 0 && this.find(key) === 0) this.noteUse(addTo(this.store, key, value));
  }

  drop(key: readonly unknown[], value: V): void {
    const slot = this.find(key);
    if (slot !== 0 && Object.is(this.store.values[slot], value)) this.remove(slot);
  }

  resize(maxsize: number | null): void {
    this.store.maxsize = maxsize;
    while (maxsize !== null && this.size > maxsize) this.remove(this.store.victim());
    if (this.size * 4 < this.store.values.length) this.compact();
  }

  clear(): void {
    this.reset(this.maxsize);
  }

  *entries(): Iterable<{ key: unknown[]; value: V }> {
    const { store, recency } = this;
    for (const place of slotsOf(recency ?? store, OLDER)) {
      const slot = recency ? (recency.values[place] as number) : place;
      yield { key: keyAt(store, slot), value: store.values[slot] as V };
    }
  }

  private reset(maxsize: number | null): void {
    this.store = new STORES[this.policy](maxsize);
    this.recency = this.policy === 'fifo' || this.policy === 'lfu' ? new Lru(null) : undefined;
  }

  private find(key: readonly unknown[]): number {
    return key.length === 1 ? this.store.find(key[0]) : this.store.findTuple(key);
  }

  private noteUse(slot: number): void {
    if (this.recency === undefined) return;
    const place = this.recency.find(slot);
    if (place === 0) this.recency.add(slot, false, slot);
    else this.recency.use(place);
  }

  private remove(slot: number): void {
    this.store.remove(slot);
    this.recency?.remove(this.recency.find(slot));
  }

  /** A store's arrays only grow, so their memory comes back by moving the entries to a new one. */
  private compact(): void {
    const { store: old, recency } = this;
    this.reset(old.maxsize);
    const moved = new Map<unknown, number>();
    let tier = { uses: 0, after: 0 };
    let previous = 0;
    for (const slot of slotsOf(old, NEWER)) {
      const added = addTo(this.store, keyAt(old, slot), old.values[slot]);
      if (old instanceof Lfu && this.store instanceof Lfu) {
        const { uses } = old.tiers[slot]!;
        if (uses !== tier.uses) tier = { uses, after: previous };
        this.store.leaveTier(added);
        this.store.joinTier(added, uses, tier.after);
      }
      moved.set(slot, (previous = added));
    }
    if (recency) for (const place of slotsOf(recency, NEWER)) this.noteUse(moved.get(recency.values[place])!);
  }
}

export function createCache<V>(maxsize: number | null, policy: Policy): Cache<V> {
  return new TrialCache<V>(maxsize, policy);
}
