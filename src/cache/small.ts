import { emptyInfo, PASS, standIn, withControls } from './common';
import type { AnyFunction, CacheInfo, FunctionOptions, Lookup, Memoized, Options } from './common';
import { handOut } from './hand-out';
import { exceeds, isReference } from './key-limits';
import { dropOnRejection, isPlainPromise, isThenable, keepsValue } from './promise';
import { Entry, Lru } from './small-list';

export type CacheOptions = Options<typeof Lru>;

/** A Map would take -0 for 0. */
const NEGATIVE_ZERO = /* @__PURE__ */ Symbol('-0');
const partOf = (value: unknown): unknown => (Object.is(value, -0) ? NEGATIVE_ZERO : value);

/** The entries of a cache, or of one owner. */
class Store {
  readonly order: Lru;
  size = 0;
  private readonly root = new Entry();
  /** Reusing evicted nodes spares the garbage collector. */
  private readonly spares: Entry[] = [];
  private readonly info: CacheInfo;

  constructor(info: CacheInfo, Policy = Lru) {
    this.info = info;
    this.order = new Policy();
  }

  find(key: unknown[]): Entry | undefined {
    let entry: Entry | undefined = this.root;
    for (let index = 0; entry && index < key.length; index++) entry = entry.children?.get(partOf(key[index]));
    if (!entry?.isStored()) return undefined;
    if (entry.expiresAt === 0 || Date.now() < entry.expiresAt) return entry;
    this.remove(entry);
    return undefined;
  }

  add(key: unknown[], value: unknown): Entry {
    if (this.size === this.info.maxsize) this.remove(this.order.victim());
    let entry = this.root;
    for (const part of key) entry = this.childOf(entry, partOf(part));
    entry.value = value;
    this.order.add(entry);
    this.size++;
    this.info.currsize++;
    return entry;
  }

  /** Removes an entry if it still holds that value. */
  drop(key: unknown[], value: unknown): void {
    const entry = this.find(key);
    if (entry && entry.value === value) this.remove(entry);
  }

  private childOf(parent: Entry, part: unknown): Entry {
    parent.children ??= new Map();
    const child = parent.children.get(part) ?? this.spares.pop() ?? new Entry();
    if (!child.parent) parent.children.set(part, child);
    child.parent = parent;
    child.part = part;
    return child;
  }

  private remove(entry: Entry): void {
    this.order.remove(entry);
    entry.value = undefined;
    this.size--;
    this.info.currsize--;
    // The nodes that led only to this entry go too.
    let node = entry;
    while (node.parent && !node.isStored() && !node.children?.size) {
      const { parent } = node;
      parent.children?.delete(node.part);
      node.parent = undefined;
      node.part = undefined;
      this.spares.push(node);
      node = parent;
    }
  }
}

/** Keeps the `maxsize` most recently used results, or all with `null`, as Python's `functools.lru_cache` does. */
export class MemoCache {
  private readonly options: CacheOptions;
  private readonly isPlain: boolean;
  private info: CacheInfo;
  private shared: Store;
  private owned = new WeakMap<object, Store>();
  private closures = 0;
  /** The keys of the calls that wait for the current one. */
  private callers: unknown[][] = [];

  constructor(options: CacheOptions = {}) {
    this.options = options;
    this.isPlain = !options.key && !options.perOwner && !options.primitivesOnly && options.maxLength === undefined;
    this.info = emptyInfo(options.maxsize);
    this.shared = new Store(this.info, options.policy);
  }

  cacheInfo = (): CacheInfo => Object.assign({}, this.info);
  cacheParameters = (): { maxsize: number | null; typed: true } => ({ maxsize: this.info.maxsize, typed: true });
  cacheClear = (): void => {
    this.info = emptyInfo(this.info.maxsize);
    this.shared = new Store(this.info, this.options.policy);
    this.owned = new WeakMap();
  };

  /** Takes the values that make the key. On a miss, pass the function's result through `store`. */
  lookup(...values: unknown[]): Lookup {
    return this.isPlain ? this.answer(this.shared, values) : this.lookupByOptions(...values);
  }

  /** Wraps a function. Functions that share a cache share its size, and never an entry. */
  memoize<F extends AnyFunction>(fn: F, { name, arity, usesThis = arity === undefined }: FunctionOptions = {}): F {
    const lookup = this.closures++ > 0 ? this.lookup.bind(this, Symbol()) : this.lookup.bind(this);
    const declared = fn.length;
    const lookupCall = (receiver: unknown, ...args: unknown[]): Lookup => {
      const count = arity ?? Math.max(args.length, declared);
      if (count === 1) return usesThis ? lookup(receiver, args[0]) : lookup(args[0]);
      const values = usesThis ? [receiver] : [];
      for (let index = 0; index < count; index++) values.push(args[index]);
      return lookup(...values);
    };
    function wrapped(this: unknown, ...args: never[]): unknown {
      const cached = !usesThis && args.length === arity ? lookup(...args) : lookupCall(this, ...args);
      return cached.hit ? cached.value : cached.store(fn.apply(this, args));
    }
    return standIn(fn, wrapped, this, name);
  }

  private lookupByOptions(...values: unknown[]): Lookup {
    const { options } = this;
    const store = options.perOwner ? this.storeOf(values.shift()) : this.shared;
    const key = options.key ? [options.key(values, options)] : values;
    const passes = options.key ? key[0] === undefined : values.some((value) => exceeds(value, options));
    if (store && !passes) return this.answer(store, key);
    this.info.misses++;
    return PASS;
  }

  private storeOf(owner: unknown): Store | undefined {
    if (!isReference(owner)) return undefined;
    if (!this.owned.has(owner)) this.owned.set(owner, new Store(this.info, this.options.policy));
    return this.owned.get(owner);
  }

  private answer(store: Store, key: unknown[]): Lookup {
    const entry = store.find(key);
    if (!entry || (this.callers.length > 0 && this.isWaiting(store, entry))) return this.miss(store, key);
    this.info.hits++;
    store.order.use(entry);
    return (this.options.result ? { hit: true, value: this.handOut(store, key, entry.value) } : entry) as Lookup;
  }

  private miss(store: Store, key: unknown[]): Lookup {
    const { callers } = this;
    this.info.misses++;
    return {
      hit: false,
      store: <T>(result: T) => this.store(store, key, result) as T,
      retry: (call) => this.retry([...callers, key], call),
    };
  }

  private store(store: Store, key: unknown[], result: unknown): unknown {
    const { options } = this;
    // If a call made meanwhile has stored this key, that entry stays.
    if (this.info.maxsize === 0 || store.find(key)) return result;
    let value = result;
    if (isThenable(result)) {
      if (!isPlainPromise(result)) return result;
      value = dropOnRejection(result, () => store.drop(key, value), options);
    } else if (!keepsValue(result, options)) return result;
    store.add(key, value).expiresAt = options.ttlMs ? Date.now() + options.ttlMs : 0;
    return this.handOut(store, key, value);
  }

  private handOut(store: Store, key: unknown[], value: unknown): unknown {
    const { result } = this.options;
    return result ? handOut(value, result, () => store.drop(key, value)) : value;
  }

  /** A call that got the promise of a call that waits for it would never end. */
  private isWaiting(store: Store, entry: Entry): boolean {
    return this.callers.some((key) => store.find(key) === entry);
  }

  private retry<T>(callers: unknown[][], call: () => T): T {
    const outer = this.callers;
    this.callers = callers;
    try {
      return call();
    } finally {
      this.callers = outer;
    }
  }
}

/** Caches the results of `fn` by its arguments and `this`. */
export function memoize<F extends AnyFunction>(fn: F, options: CacheOptions & FunctionOptions = {}): Memoized<F> {
  const cache = new MemoCache(options);
  return withControls(cache.memoize(fn, options), fn, cache);
}
