import { createCache, type Cache, type Policy } from '../../cache/policies';

/** Most owners never have a second entry, and a whole cache for each would outweigh the program's own objects. */
class OnlyEntry<V> {
  constructor(
    readonly key: readonly unknown[],
    readonly value: V,
  ) {}

  has(key: readonly unknown[]): boolean {
    if (key.length !== this.key.length) return false;
    for (let index = 0; index < key.length; index++) if (!Object.is(key[index], this.key[index])) return false;
    return true;
  }
}

/** A cache for each owner, which is the first value of a key. It holds no owner alive. */
export class OwnedCaches<V> implements Omit<Cache<V>, 'entries' | 'peek'> {
  /** With the entries of owners that have been freed, since nothing tells when that happens. */
  size = 0;
  private owned = new WeakMap<object, Cache<V> | OnlyEntry<V>>();

  constructor(
    public maxsize: number | null,
    private readonly policy: Policy,
  ) {}

  get(key: readonly unknown[]): V | undefined {
    const own = this.owned.get(key[0] as object);
    if (own instanceof OnlyEntry) return own.has(key) ? own.value : undefined;
    if (own && own.maxsize !== this.maxsize) this.change(own, () => own.resize(this.maxsize));
    return own?.get(key);
  }

  add(key: readonly unknown[], value: V): void {
    if (this.maxsize === 0) return;
    const owner = key[0] as object;
    const own = this.owned.get(owner);
    // LFU must count the uses of the first entry too.
    if (!own && this.policy !== 'lfu') {
      this.owned.set(owner, new OnlyEntry(key, value));
      this.size++;
      return;
    }
    const cache = own && !(own instanceof OnlyEntry) ? own : createCache<V>(this.maxsize, this.policy);
    if (own instanceof OnlyEntry) cache.add(own.key, own.value);
    this.owned.set(owner, cache);
    this.change(cache, () => cache.add(key, value));
  }

  drop(key: readonly unknown[], value: V): void {
    const own = this.owned.get(key[0] as object);
    if (!(own instanceof OnlyEntry)) return own && this.change(own, () => own.drop(key, value));
    if (own.value !== value) return;
    this.owned.delete(key[0] as object);
    this.size--;
  }

  /** Owners cannot be listed, so each one's cache shrinks at its next call. */
  resize(maxsize: number | null): void {
    this.maxsize = maxsize;
    if (maxsize === 0) this.clear();
  }

  clear(): void {
    this.owned = new WeakMap();
    this.size = 0;
  }

  private change(cache: Cache<V>, work: () => void): void {
    const before = cache.size;
    work();
    this.size += cache.size - before;
  }
}
