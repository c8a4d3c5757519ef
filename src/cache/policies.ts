export type Policy = 'lru' | 'fifo' | 'lfu' | 'mru';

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
  resize(maxsize: number | null): void;
  clear(): void;
  /** Lazy, and the most recently used first. */
  entries(): Iterable<{ key: unknown[]; value: V }>;
}

const MINUS_ZERO = Symbol('-0');

class Link<T> {
  older: Link<T> = this;
  newer: Link<T> = this;
  constructor(readonly item?: T) {}
  unlink(): void {
    this.older.newer = this.newer;
    this.newer.older = this.older;
  }
  moveAfter(anchor: Link<T>): void {
    this.unlink();
    this.older = anchor;
    this.newer = anchor.newer;
    anchor.newer = this.newer.older = this;
  }
}

class Slot<V> {
  children?: Map<unknown, Slot<V>>;
  value?: V;
  recency?: Link<Slot<V>>;
  rank?: Link<Slot<V>>;
  tier?: Link<Tier<V>>;
  constructor(readonly parent?: Slot<V>, readonly part?: unknown) {}
}

interface Tier<V> {
  uses: number;
  members: Link<Slot<V>>;
}

export function createCache<V>(maxsize: number | null, policy: Policy): Cache<V> {
  let root = new Slot<V>();
  let recency = new Link<Slot<V>>();
  let tiers = new Link<Tier<V>>();
  let size = 0;

  function find(key: readonly unknown[], create = false): Slot<V> | undefined {
    let slot = root;
    for (let index = 0; index < key.length; index++) {
      const part = Object.is(key[index], -0) ? MINUS_ZERO : key[index];
      let child = slot.children?.get(part);
      if (!child) {
        if (!create) return undefined;
        (slot.children ??= new Map()).set(part, (child = new Slot(slot, part)));
      }
      slot = child;
    }
    return slot;
  }
  function leaveTier({ tier }: Slot<V>): void {
    if (tier && tier.item!.members.newer === tier.item!.members) tier.unlink();
  }
  function promote(slot: Slot<V>): void {
    const from = slot.tier ?? tiers;
    const uses = (from.item?.uses ?? 0) + 1;
    if (from.newer.item?.uses !== uses) new Link({ uses, members: new Link<Slot<V>>() }).moveAfter(from);
    const to = from.newer;
    (slot.rank ??= new Link(slot)).moveAfter(to.item!.members.older);
    leaveTier(slot);
    slot.tier = to;
  }
  function remove(slot: Slot<V>): void {
    slot.recency!.unlink();
    slot.rank?.unlink();
    leaveTier(slot);
    slot.value = slot.recency = slot.rank = slot.tier = undefined;
    size--;
    for (; slot.parent && slot.value === undefined && !slot.children?.size; slot = slot.parent) {
      slot.parent.children!.delete(slot.part);
    }
  }
  function evict(): void {
    const victim = policy === 'lru' ? recency.newer : policy === 'mru' ? recency.older : tiers.newer.item!.members.newer;
    remove(victim.item!);
  }

  return {
    get size() {
      return size;
    },
    get maxsize() {
      return maxsize;
    },
    get(key) {
      const slot = find(key);
      if (slot?.value === undefined) return undefined;
      if (recency.older !== slot.recency) slot.recency!.moveAfter(recency.older);
      if (policy === 'lfu') promote(slot);
      return slot.value;
    },
    peek: (key) => find(key)?.value,
    add(key, value) {
      if (maxsize === 0 || find(key)?.value !== undefined) return;
      if (size === maxsize) evict();
      const slot = find(key, true)!;
      slot.value = value;
      (slot.recency = new Link(slot)).moveAfter(recency.older);
      if (policy === 'lfu' || policy === 'fifo') promote(slot);
      size++;
    },
    drop(key, value) {
      const slot = find(key);
      if (slot && Object.is(slot.value, value)) remove(slot);
    },
    resize(next) {
      maxsize = next;
      while (maxsize !== null && size > maxsize) evict();
    },
    clear() {
      root = new Slot();
      recency = new Link();
      tiers = new Link();
      size = 0;
    },
    *entries() {
      for (let link = recency.older; link.item; link = link.older) {
        const key: unknown[] = [];
        for (let slot = link.item; slot.parent; slot = slot.parent) key.push(slot.part === MINUS_ZERO ? -0 : slot.part);
        yield { key: key.reverse(), value: link.item.value! };
      }
    },
  };
}
