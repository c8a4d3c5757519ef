// Pairs the lookups of a store with what is then stored in it, however those are seen.
import type { Key } from '../../libraries/library';
import type { CacheInfo, StoreRelation } from '../../protocol/audit';
import { contentsOf, isObject, type IsProxy } from '../core/inspect/contents';
import type { Instance, OpenMiss } from './instance';
import { fieldOf } from './omissions';

/** Misses that threw are never stored, so only the latest are kept. A deeper recursion loses its outer timings. */
const MAX_OPEN_MISSES = 16_384;
const SEARCHED_MISSES = 2048;
/** A class that wraps a Map has it among its first fields. */
const SEARCHED_FIELDS = 8;

const { is } = Object;
const { apply, getPrototypeOf, getOwnPropertyDescriptor, ownKeys } = Reflect;
const mapSize = getOwnPropertyDescriptor(Map.prototype, 'size')!.get!;
const mapHas = Map.prototype.has;
const weakMapHas = WeakMap.prototype.has;

type Kind = 'Map' | 'WeakMap' | 'object' | 'list' | 'custom';

/** Unlike `instanceof`, this knows the Maps of other realms. */
function hasBrandOf(method: (...args: never[]) => unknown, store: object): boolean {
  try {
    apply(method, store, []);
    return true;
  } catch {
    return false;
  }
}

function kindOf(store: object, isProxy: IsProxy, syntax: string): Kind {
  if (syntax === 'list') return syntax;
  if (isProxy(store)) return 'custom';
  if (syntax === 'object') return syntax;
  const prototype = getPrototypeOf(store);
  if (prototype === WeakMap.prototype) return 'WeakMap';
  if (prototype === Map.prototype) return 'Map';
  // A subclass may keep its entries elsewhere, or evict them. Another realm's Map is as close to `Object` as ours.
  const isSubclass = prototype && getPrototypeOf(prototype) && getPrototypeOf(getPrototypeOf(prototype)!);
  if (isSubclass) return 'custom';
  return hasBrandOf(mapSize, store) ? 'Map' : hasBrandOf(weakMapHas, store) ? 'WeakMap' : 'custom';
}

type Counter = (store: object) => unknown;

/** How to read the number of entries of a store of unknown kind, without running any of its code. */
function counterOf(store: object, isProxy: IsProxy): Counter {
  if (hasBrandOf(mapSize, store)) return (each) => apply(mapSize, each, []) || undefined;
  const { names = [], values } = contentsOf(store, SEARCHED_FIELDS, isProxy);
  const maps = names.filter((_, at) => isObject(values[at]) && hasBrandOf(mapSize, values[at]));
  // Beside a Map, a `size` may be a sum of weights.
  if (maps.length !== 1) return (each) => fieldOf(each, 'size', isProxy);
  return (each) => {
    const map = fieldOf(each, maps[0], isProxy);
    return isObject(map) && hasBrandOf(mapSize, map) ? apply(mapSize, map, []) : undefined;
  };
}

/** A result on its way into a store. */
export interface Storing {
  key: unknown;
  /** Absent if the lookup was counted as a hit. */
  miss?: OpenMiss;
  isMisplaced?: boolean;
}

/** It holds no reference to the store. */
export class Store {
  readonly kind: Kind;
  readonly isLibrary: boolean;
  /** Where lookups and stores are watched in the source, the store's own methods are not. */
  isConsulted = false;
  /** A remote store says `null` for a key that it does not have. */
  hasStoredNull = false;
  private hasStoredPromise = false;
  private readonly counter?: Counter;
  private open: Storing[] = [];
  /** The latest lookup, if it missed and is still open. */
  private latest?: Storing;
  private hasHit = false;
  private nextCountAt = 8;
  private stores = 0;

  /** `info` is that of the place which has found it. A library describes its own store, and gives its `counter`. */
  constructor(
    readonly instance: Instance,
    store: object,
    info: CacheInfo | { counter: Counter },
  ) {
    const { isProxy } = instance.recorder.shared.thread.host;
    this.isLibrary = 'counter' in info;
    if ('counter' in info) {
      this.kind = 'custom';
      this.counter = info.counter;
      return;
    }
    const kind = (this.kind = kindOf(store, isProxy, info.library));
    if (kind === 'Map') this.counter = (map) => apply(mapSize, map, []);
    if (kind === 'list') this.counter = (list) => fieldOf(list, 'length', isProxy);
    if (kind === 'custom') this.counter = counterOf(store, isProxy);
    const maxsize = info.bound ?? (kind === 'custom' ? undefined : null);
    const { arity } = instance.description;
    instance.describe({ library: kind, maxsize, isWeak: kind === 'WeakMap', eviction: info.eviction, arity });
  }

  /** Whether a promise from it is its way to answer, and no value that was stored. */
  answersLater(answer: unknown): boolean {
    const { instance } = this;
    return this.kind === 'custom' && !this.isLibrary && !this.hasStoredPromise && instance.isPromise(answer);
  }

  /** The tables of the language are too quick to time. */
  beginLookup(): number {
    return this.kind === 'custom' ? this.instance.beginLookup() : NaN;
  }

  hit(key: unknown, began = NaN): void {
    this.hasHit = true;
    this.latest = undefined;
    this.instance.hit(this.keyOf(key), began);
  }

  miss(store: object, key: unknown): void {
    const held = this.count(store);
    if (held !== undefined) this.instance.noteHeld(held);
    if (this.open.length >= MAX_OPEN_MISSES) this.open = this.open.slice(MAX_OPEN_MISSES / 2);
    this.open.push((this.latest = { key, miss: this.instance.miss(this.keyOf(key)) }));
  }

  /** The open miss of this key. */
  take(key: unknown): Storing | undefined {
    const { open } = this;
    for (let index = open.length - 1; index >= 0 && index >= open.length - SEARCHED_MISSES; index--) {
      if (!this.isSame(open[index].key, key)) continue;
      if (open[index] === this.latest) this.latest = undefined;
      return index === open.length - 1 ? open.pop() : open.splice(index, 1)[0];
    }
    return undefined;
  }

  /** For a result that is stored under a key that has no open miss: the miss that has just been. */
  takeLatest(key: unknown): Storing | undefined {
    return this.latest && { key, miss: this.take(this.latest.key)?.miss, isMisplaced: true };
  }

  /** For a store that the source shows to follow a lookup. */
  takeAny(store: object, key: unknown, relation: StoreRelation): Storing | undefined {
    // The program makes the store only now, so `cache?.get(key)` had none to ask.
    if (!this.instance.isUsed) this.miss(store, key);
    const own = this.take(key);
    if (own || relation === 'any-lookup') return own;
    const other = relation === 'other-key' ? this.open.pop() : undefined;
    if (other) return { key, miss: other.miss, isMisplaced: !is(this.nameOf(other.key), this.nameOf(key)) };
    // Or it has found an entry and not used it: that was stale, or its test takes a stored 0 for a miss.
    return this.hasHit ? { key } : undefined;
  }

  /** `size` is the number of entries with this one, if that is known. */
  stored({ key, miss, isMisplaced }: Storing, value: unknown, size: number | undefined): void {
    this.hasStoredNull ||= value === null;
    this.hasStoredPromise ||= this.instance.isPromise(value);
    if (!miss) this.instance.reject(this.keyOf(key), value);
    else if (isMisplaced) miss.misplace(size);
    else miss.store(value, size);
  }

  count(store: object): number | undefined {
    const size = this.counter?.(store);
    return Number.isSafeInteger(size) && (size as number) >= 0 ? (size as number) : undefined;
  }

  /** The entries that the store will have once it has this key, if that is known. */
  countWith(store: object, key: unknown): number | undefined {
    const { kind, instance } = this;
    if (kind !== 'object') {
      const size = this.count(store);
      const isNew = kind !== 'Map' || !apply(mapHas, store, [key]);
      return size === undefined ? undefined : Math.min(size + Number(isNew), instance.capacity);
    }
    const isNew = Object(key) === key || !getOwnPropertyDescriptor(store, key as PropertyKey);
    if (++this.stores < this.nextCountAt) return instance.size + Number(isNew);
    // Counting properties takes long, so it is done just often enough to notice deletions.
    this.nextCountAt = this.stores * 2;
    return ownKeys(store).length - (Array.isArray(store) ? 1 : 0) + Number(isNew);
  }

  private isSame(a: unknown, b: unknown): boolean {
    return this.kind === 'list' ? (a as unknown[]).every((value, at) => is(value, (b as unknown[])[at])) : is(a, b);
  }

  /** A property's name is text. Turning an object into that would run the program's code again. */
  private nameOf(key: unknown): unknown {
    return this.kind === 'object' && Object(key) !== key && typeof key !== 'symbol' ? `${key}` : key;
  }

  private keyOf(key: unknown): Key {
    if (this.kind === 'list') return { values: key as unknown[] };
    if (!this.instance.recorder.isTracing) return { values: [key] };
    return { values: [this.nameOf(key)], byContent: this.kind === 'object' && Object(key) === key };
  }
}
