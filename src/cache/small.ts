import { handOut } from './hand-out';
import { Lru } from './small-policies';

// eslint-disable-next-line @typescript-eslint/no-explicit-any
type AnyFunction = (...args: any[]) => any;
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
  parent: Entry | undefined = undefined;
  part: unknown = undefined;
  children: Map<unknown, Entry> | undefined = undefined;
  value: unknown = undefined;
  expiresAt = 0; // #ttl
  older: Entry = this;
  newer: Entry = this;

  /** Moving it before itself takes it out of the list. */
  moveBefore(successor: Entry): void {
    this.older.newer = this.newer;
    this.newer.older = this.older;
    this.older = successor === this ? this : successor.older;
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
    const entry = this.find(key);
    // #if retry
    if (!entry || this.isWaiting(entry)) {
      // #else if (!entry) {
      this.info.misses++;
      const retry = this.retry.bind(this, [...this.callers, key]); // #retry
      return { hit: false, store: this.store.bind(this, key), retry } as Lookup; // #retry else return { hit: false, store: this.store.bind(this, key) } as Lookup;
    }
    this.info.hits++;
    this.policy.use(entry, this.ends); // #policy else entry.moveBefore(this.ends);
    return { hit: true, value: this.handOut(key, entry.value) as never }; // #result else return { hit: true, value: entry.value as never };
  }

  /** Wraps a function. Functions that share a cache share its size, and never an entry. */
  memoize<F extends AnyFunction>(fn: F, { name = fn.name, arity, usesThis }: FunctionOptions = {}): F {
    const closure = this.closures++ > 0 && Symbol();
    const lookup = this.lookup.bind(this);
    function wrapped(this: unknown, ...args: unknown[]): unknown {
      const length = arity ?? Math.max(args.length, fn.length);
      let key = length === args.length ? args : Array.from({ length }, (_, index) => args[index]);
      if (usesThis ?? arity === undefined) key = [this, ...key];
      const cached = closure ? lookup(closure, ...key) : lookup(...key);
      return cached.hit ? cached.value : cached.store<unknown>(fn.apply(this, args));
    }
    const memoized = (globalThis as Host).__memoscope__?.applied?.adopt(fn, wrapped, this) ?? wrapped; // For tuning.
    return Object.defineProperties(memoized, { name: { value: name }, length: { value: fn.length } }) as F;
  }

  private find(key: unknown[]): Entry | undefined {
    let entry: Entry | undefined = this.root;
    for (let i = 0; entry && i < key.length; i++) entry = entry.children?.get(partOf(key[i]));
    if (this.options.ttlMs && entry && entry.newer !== entry && entry.expiresAt <= Date.now()) this.remove(entry); // #ttl
    return entry?.newer === entry ? undefined : entry;
  }

  private store(key: unknown[], value: unknown): unknown {
    if (this.info.maxsize === 0 || this.find(key)) return value; // A re-entrant call may have stored it.
    if (typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === 'function') {
      // Only a plain promise can be watched without starting its work or losing its methods.
      const tag = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(value) ?? {}, Symbol.toStringTag);
      if (tag?.value !== 'Promise' || Object.getOwnPropertyNames(value).length > 0) return value;
      value = (value as Promise<unknown>).then(undefined, (error: unknown) => {
        if (this.find(key)?.value === value) this.remove(entry);
        throw error;
      });
    }
    if (this.info.currsize === this.info.maxsize) this.remove(this.policy.victim(this.ends)); // #policy else if (this.info.currsize === this.info.maxsize) this.remove(this.ends.newer);
    let entry = this.root;
    for (const part of key.map(partOf)) {
      const child = entry.children?.get(part) ?? Object.assign(new Entry(), { parent: entry, part });
      (entry.children ??= new Map()).set(part, child);
      entry = child;
    }
    entry.value = value;
    entry.expiresAt = Date.now() + (this.options.ttlMs ?? 0); // #ttl
    this.policy.add(entry, this.ends); // #policy else entry.moveBefore(this.ends);
    this.info.currsize++;
    return this.handOut(key, value); // #result else return value;
  }

  private remove(entry: Entry): void {
    this.policy.remove(entry); // #policy else entry.moveBefore(entry);
    entry.value = undefined;
    this.info.currsize--;
    for (; entry.parent && entry.newer === entry && !entry.children?.size; entry = entry.parent) {
      entry.parent.children?.delete(entry.part);
    }
  }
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
