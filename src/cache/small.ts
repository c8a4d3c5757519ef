import { handOut } from './hand-out';
import { Lru } from './small-policies';

type AnyFunction = (...args: any[]) => any; // eslint-disable-line @typescript-eslint/no-explicit-any
type Info = { hits: number; misses: number; maxsize: number | null; currsize: number };
type Host = { __memoscope__?: { applied?: { adopt(fn: AnyFunction, wrapped: AnyFunction, cache: object): unknown } } };
/** `value` is typed `never` so that returning it adds nothing to a function's inferred return type. */
export type Lookup = { hit: true; value: never } | { hit: false; store<T>(result: T): T; retry<T>(call: () => T): T }; // #retry else export type Lookup = { hit: true; value: never } | { hit: false; store<T>(result: T): T };
export type Memoized<F> = F & Pick<MemoCache, 'cacheInfo' | 'cacheClear' | 'cacheParameters'> & { original: F };
/** The key is the first `arity` arguments, or else all of them and `this`. `usesThis` adds or omits `this`. */
export type FunctionOptions = { name?: string; arity?: number; usesThis?: boolean };
// #if key policy result ttl
export interface CacheOptions {
  maxsize?: number | null;
  key?: (values: readonly unknown[]) => unknown; // #key
  policy?: typeof Lru; // #policy
  result?: (stored: unknown) => unknown; // #result
  ttlMs?: number; // #ttl
}
// #else export type CacheOptions = { maxsize?: number | null };

const NEGATIVE_ZERO = Symbol('-0'); // A Map would take it for 0.
const partOf = (value: unknown): unknown => (Object.is(value, -0) ? NEGATIVE_ZERO : value);

/** A node in a tree with one level for each value of a key. While it holds a result, it is in a circular list too. */
export class Entry {
  readonly hit = true; // It serves as the answer to a lookup, so a hit allocates nothing.
  parent: Entry | undefined = undefined;
  part: unknown = undefined;
  children: Map<unknown, Entry> | undefined = undefined;
  value: unknown = undefined;
  expiresAt = 0; // #ttl
  older: Entry = this;
  newer: Entry = this;

  moveBefore(successor: Entry): void {
    this.older.newer = this.newer;
    this.newer.older = this.older;
    this.older = successor === this ? this : successor.older; // Before itself, it is out of the list.
    this.newer = successor;
    this.older.newer = successor.older = this;
  }
}

/** Keeps the `maxsize` most recently used results, or all with `null`, as Python's `functools.lru_cache` does. */
export class MemoCache {
  private root = new Entry();
  private ends = new Entry();
  private readonly info: Info;
  private closures = 0;
  private readonly spares: Entry[] = []; // Reusing evicted nodes spares the garbage collector.
  private readonly options: CacheOptions; // #key #policy #result #ttl
  private policy: Lru; // #policy
  /** The keys of the calls that wait for the current one. */ // #retry
  private callers: unknown[][] = []; // #retry

  // #if key policy result ttl
  constructor(options: CacheOptions = {}) {
    const { maxsize = 128 } = (this.options = options);
    // #else constructor({ maxsize = 128 }: CacheOptions = {}) {
    const isValid = maxsize === null || (Number.isInteger(maxsize) && maxsize >= 0);
    if (!isValid) throw new RangeError(`maxsize must be a whole number from 0 up, or null, not ${maxsize}.`);
    this.info = { hits: 0, misses: 0, maxsize, currsize: 0 };
    this.policy = new (options.policy ?? Lru)(); // #policy
  }

  cacheInfo = (): Info => Object.assign({}, this.info);
  cacheParameters = (): { maxsize: number | null; typed: true } => ({ maxsize: this.info.maxsize, typed: true });
  cacheClear = (): void => {
    [this.root, this.ends] = [new Entry(), new Entry()];
    this.info.hits = this.info.misses = this.info.currsize = 0;
    this.policy = new (this.options.policy ?? Lru)(); // #policy
  };

  /** Takes the values that make the key. On a miss, pass the function's result through `store`. */
  lookup(...key: unknown[]): Lookup {
    if (this.options.key) key = [this.options.key(key)]; // #key
    let entry: Entry | undefined = this.root;
    for (let i = 0; entry && i < key.length; i++) entry = entry.children?.get(partOf(key[i]));
    if (entry && this.hasExpired(entry)) this.remove(entry); // #ttl
    if (!entry || entry.newer === entry) return this.miss(...key);
    if (this.isWaiting(entry)) return this.miss(...key); // #retry
    this.info.hits++;
    this.policy.use(entry, this.ends); // #policy else entry.moveBefore(this.ends);
    return { hit: true, value: this.handOut(key, entry.value) as never }; // #result else return entry as unknown as Lookup;
  }

  /** Wraps a function. Functions that share a cache share its size, and never an entry. */
  memoize<F extends AnyFunction>(fn: F, { name = fn.name, arity, usesThis }: FunctionOptions = {}): F {
    const lookup = this.closures++ > 0 ? this.lookup.bind(this, Symbol()) : this.lookup.bind(this);
    const keyOf = (self: unknown, ...args: unknown[]): unknown[] => {
      while (args.length < (arity ?? fn.length)) args.push(undefined);
      return (usesThis ?? arity === undefined) ? [self, ...args.slice(0, arity)] : args.slice(0, arity);
    };
    function wrapped(this: unknown, ...args: unknown[]): unknown {
      const isKey = !usesThis && (arity === 1 || arity === args.length); // The usual case, which needs no copy.
      const cached = isKey ? (arity === 1 ? lookup(args[0]) : lookup(...args)) : lookup(...keyOf(this, ...args));
      return cached.hit ? cached.value : cached.store<unknown>(fn.apply(this, args));
    }
    const memoized = (globalThis as Host).__memoscope__?.applied?.adopt(fn, wrapped, this) ?? wrapped; // For tuning.
    return Object.defineProperties(memoized, { name: { value: name }, length: { value: fn.length } }) as F;
  }

  private miss(...key: unknown[]): Lookup {
    this.info.misses++;
    const retry = this.retry.bind(this, [...this.callers, key]); // #retry
    return { hit: false, store: (value) => this.store(key, value), retry } as Lookup; // #retry else return { hit: false, store: (value) => this.store(key, value) } as Lookup;
  }

  private store(key: unknown[], value: unknown): unknown {
    if (this.info.maxsize === 0) return value; // #policy #result
    const { root } = this;
    if (typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === 'function') {
      // Only a plain promise can be watched without starting its work or losing its methods.
      const tag = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(value) ?? {}, Symbol.toStringTag);
      if (tag?.value !== 'Promise' || Object.getOwnPropertyNames(value).length > 0) return value;
      value = (value as Promise<unknown>).then(undefined, (error: unknown) => {
        if (root === this.root && entry.value === value) this.remove(entry);
        throw error;
      });
    }
    const earlier = this.options.ttlMs && this.find(key); // #ttl
    if (earlier && this.hasExpired(earlier)) this.remove(earlier); // #ttl
    let entry = root;
    for (const part of key) {
      const child = entry.children?.get(partOf(part)) ?? this.spares.pop() ?? new Entry();
      if (!child.parent) (entry.children ??= new Map()).set((child.part = partOf(part)), child);
      child.parent = entry;
      entry = child;
    }
    if (entry.newer !== entry) return value; // A re-entrant call has stored it.
    entry.value = value;
    if (this.options.ttlMs) entry.expiresAt = Date.now() + this.options.ttlMs; // #ttl
    const victim = this.policy.victim(this.ends); // #policy
    this.policy.add(entry, this.ends); // #policy else entry.moveBefore(this.ends);
    if (this.info.currsize++ === this.info.maxsize) this.remove(victim); // #policy else if (this.info.currsize++ === this.info.maxsize) this.remove(this.ends.newer);
    return this.handOut(key, value); // #result else return value;
  }

  private remove(entry: Entry): void {
    this.policy.remove(entry); // #policy else entry.moveBefore(entry);
    entry.value = undefined;
    this.info.currsize--;
    for (let parent; (parent = entry.parent) && entry.newer === entry && !entry.children?.size; entry = parent) {
      parent.children?.delete(entry.part);
      entry.parent = entry.part = undefined;
      this.spares.push(entry);
    }
  }
  // #if ttl result retry

  private find(key: unknown[]): Entry | undefined {
    return key.reduce<Entry | undefined>((entry, part) => entry?.children?.get(partOf(part)), this.root);
  }
  // #end
  // #if ttl

  private hasExpired(entry: Entry): boolean {
    return this.options.ttlMs !== undefined && entry.newer !== entry && entry.expiresAt <= Date.now();
  }
  // #end
  // #if result

  private handOut(key: unknown[], value: unknown): unknown {
    if (!this.options.result) return value;
    return handOut(value, this.options.result, () => {
      const entry = this.find(key);
      if (entry && entry.value === value) this.remove(entry);
    });
  }
  // #end
  // #if retry

  /** A call that got the promise of a call that waits for it would never end. */
  private isWaiting(entry: Entry): boolean {
    return this.callers.length > 0 && this.callers.some((key) => this.find(key) === entry);
  }

  private retry(callers: unknown[][], call: () => unknown): unknown {
    const outer = this.callers;
    this.callers = callers;
    try {
      return call();
    } finally {
      this.callers = outer;
    }
  }
  // #end
}

export function memoize<F extends AnyFunction>(fn: F, options: CacheOptions & FunctionOptions = {}): Memoized<F> {
  const cache = new MemoCache(options);
  const controls = { cacheInfo: () => cache.cacheInfo(), cacheClear: () => cache.cacheClear() };
  return Object.assign(cache.memoize(fn, options), controls, { cacheParameters: cache.cacheParameters, original: fn });
}
