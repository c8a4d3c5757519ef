import { handOut } from './hand-out';
import { Lru } from './lru';
import { dropOnRejection, isPlainPromise, isThenable } from './promise';

// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type AnyFunction = (...args: any[]) => any;

export interface CacheOptions {
  /** How many results are kept: 128 by default, and all of them with `null`. */
  maxsize?: number | null;
  /** Turns the values of a call into one key. Without it, each is compared with `Object.is`. */
  key?: (values: readonly unknown[]) => unknown;
  /** Decides which entry is evicted: the least recently used by default. */
  policy?: typeof Lru;
  result?: (stored: unknown) => unknown; // #result
  ttlMs?: number; // #ttl
}

/** The key is the first `arity` arguments, or else all of them and `this`. `usesThis` adds or omits `this`. */
export type FunctionOptions = { name?: string; arity?: number; usesThis?: boolean };

type Miss = { hit: false; store<T>(result: T): T; retry<T>(call: () => T): T }; // #retry else type Miss = { hit: false; store<T>(result: T): T };
/** `value` is typed `never` so that returning it adds nothing to a function's inferred return type. */
export type Lookup = { hit: true; value: never } | Miss;

/** Present in a run under Memoscope, where a trial can stand in for a cache. */
type Host = { __memoscope__?: { applied?: { adopt(fn: AnyFunction, wrapped: AnyFunction, cache: object): unknown } } };

/** Several times as fast as setting `length`. */
function resized(values: unknown[], length: number): unknown[] {
  const copy = new Array<unknown>(length);
  for (let index = 0; index < length; index++) copy[index] = values[index];
  return copy;
}

class Answer {
  hit = false;
  value: unknown = undefined;
  readonly key: unknown;
  readonly isTuple: boolean;
  readonly caller: Answer | undefined; // #retry
  private readonly cache: MemoCache;
  private readonly additions: number;

  constructor(cache: MemoCache, key: unknown, isTuple: boolean, additions: number) {
    this.cache = cache;
    this.key = key;
    this.isTuple = isTuple;
    this.additions = additions;
    this.caller = cache.caller as Answer | undefined; // #retry
  }

  store(result: unknown): unknown {
    return this.cache.finishMiss(this.key, this.isTuple, this.additions, result);
  }
  // #if retry

  retry(call: () => unknown): unknown {
    const outer = this.cache.caller;
    this.cache.caller = this;
    try {
      return call();
    } finally {
      this.cache.caller = outer;
    }
  }
  // #end
}

/** A cache that a function consults in its own body, or that the closures of one function share. */
export class MemoCache {
  /** Only for `Answer`: the call that waits for the current one. */ // #retry
  caller: unknown = undefined; // #retry
  private entries: Lru;
  private readonly key: CacheOptions['key'];
  private readonly result: CacheOptions['result']; // #result
  private readonly ttlMs: number | undefined; // #ttl
  /** By slot. */ // #ttl
  private expiries: number[] = [0]; // #ttl
  private hits = 0;
  private misses = 0;
  private additions = 0;
  private closures = 0;

  constructor(options: CacheOptions = {}) {
    const { maxsize = 128, key, policy = Lru } = options;
    if (maxsize !== null && !(Number.isInteger(maxsize) && maxsize >= 0)) {
      throw new RangeError(`maxsize must be a whole number from 0 up, or null, not ${String(maxsize)}.`);
    }
    this.entries = new policy(maxsize);
    this.key = key;
    this.result = options.result; // #result
    this.ttlMs = options.ttlMs; // #ttl
  }

  /** Takes the values that make the key. On a miss, pass the function's result through `store`. */
  lookup(...values: unknown[]): Lookup {
    const isTuple = values.length !== 1 && this.key === undefined;
    const key = isTuple || this.key !== undefined ? this.combine(...values) : values[0];
    const slot = this.find(key, isTuple);
    const answer = new Answer(this, key, isTuple, this.additions);
    const isMiss = slot === 0 || (this.caller !== undefined && this.isWaiting(slot)); // #retry else const isMiss = slot === 0;
    if (isMiss) {
      this.misses++;
      // So that `store` looks for the key again, and leaves the waiting call's entry. // #retry
      if (slot !== 0) this.additions++; // #retry
    } else {
      answer.hit = true;
      answer.value = this.hit(slot);
    }
    return answer as unknown as Lookup;
  }

  /** Wraps a function. Functions that share a cache share its size, and never an entry. */
  memoize<F extends AnyFunction>(fn: F, { name = fn.name, arity, usesThis }: FunctionOptions = {}): F {
    const wrapped = this.wrap(fn, arity, usesThis ?? arity === undefined);
    const memoized = (globalThis as Host).__memoscope__?.applied?.adopt(fn, wrapped, this) ?? wrapped;
    return Object.defineProperties(memoized, { name: { value: name }, length: { value: fn.length } }) as F;
  }

  cacheInfo(): { hits: number; misses: number; maxsize: number | null; currsize: number } {
    return { hits: this.hits, misses: this.misses, maxsize: this.entries.maxsize, currsize: this.entries.size };
  }

  /** Empties the cache and zeroes its counters. */
  cacheClear(): void {
    this.entries = new (this.entries.constructor as typeof Lru)(this.entries.maxsize);
    this.expiries = [0]; // #ttl
    this.hits = this.misses = 0;
  }

  cacheParameters(): { maxsize: number | null; typed: true } {
    return { maxsize: this.entries.maxsize, typed: true };
  }

  private wrap(fn: (...args: unknown[]) => unknown, arity: number | undefined, usesThis: boolean): AnyFunction {
    const closure = this.closures++ === 0 ? undefined : Symbol();
    // The usual cases, where the key is just the arguments, are written out for speed.
    const isPlain = !usesThis && !closure && !this.key;
    if (isPlain && arity === 1) {
      return (key: unknown) => {
        const slot = this.unexpired(this.entries.find(key)); // #ttl else const slot = this.entries.find(key);
        return slot !== 0 ? this.hit(slot) : this.finishMiss(key, false, this.beginMiss(), fn(key));
      };
    }
    if (isPlain && arity !== undefined) {
      return (...args: unknown[]) => {
        const key = args.length === arity ? args : resized(args, arity);
        const slot = this.unexpired(this.entries.findTuple(key)); // #ttl else const slot = this.entries.findTuple(key);
        return slot !== 0 ? this.hit(slot) : this.finishMiss(key, true, this.beginMiss(), fn(...key));
      };
    }
    const lookup = (receiver: unknown, args: unknown[]): Lookup => {
      const values: unknown[] = closure ? [closure] : [];
      if (usesThis) values.push(receiver);
      const count = arity ?? Math.max(args.length, fn.length);
      for (let index = 0; index < count; index++) values.push(args[index]);
      return this.lookup(...values);
    };
    return function (this: unknown, ...args: unknown[]) {
      const cached = lookup(this, args);
      return cached.hit ? cached.value : cached.store(fn.apply(this, args));
    };
  }

  /** Apart from `lookup`, so that a call with one value allocates no array. */
  private combine(...values: unknown[]): unknown {
    return this.key === undefined ? values : this.key(values);
  }

  private find(key: unknown, isTuple: boolean): number {
    const slot = isTuple ? this.entries.findTuple(key as unknown[]) : this.entries.find(key);
    return this.unexpired(slot); // #ttl else return slot;
  }

  private hit(slot: number): unknown {
    const { entries } = this;
    this.hits++;
    entries.use(slot);
    return this.handOut(slot); // #result else return entries.values[slot];
  }

  private beginMiss(): number {
    this.misses++;
    return this.additions;
  }

  /** Only for `Answer`. Gives what the caller gets. */
  finishMiss(key: unknown, isTuple: boolean, additionsAtMiss: number, result: unknown): unknown {
    // If a call made meanwhile has stored this key, that entry stays.
    if (this.entries.maxsize === 0 || (this.additions !== additionsAtMiss && this.find(key, isTuple))) return result;
    let value = result;
    if (isThenable(result)) {
      if (!isPlainPromise(result)) return result;
      value = this.guard(key, isTuple, result);
    }
    const slot = this.entries.add(key, isTuple, value); // #result #ttl else this.entries.add(key, isTuple, value);
    if (this.ttlMs !== undefined) this.expiries[slot] = Date.now() + this.ttlMs; // #ttl
    this.additions++;
    return this.handOut(slot); // #result else return value;
  }

  private guard(key: unknown, isTuple: boolean, result: Promise<unknown>): Promise<unknown> {
    const promise = dropOnRejection(result, () => {
      const slot = this.find(key, isTuple);
      if (this.entries.values[slot] === promise) this.entries.remove(slot);
    });
    return promise;
  }
  // #if ttl

  private unexpired(slot: number): number {
    if (this.ttlMs === undefined || slot === 0 || Date.now() < (this.expiries[slot] ?? 0)) return slot;
    this.entries.remove(slot);
    return 0;
  }
  // #end
  // #if result

  private handOut(slot: number): unknown {
    return this.result === undefined ? this.entries.values[slot] : this.prepare(this.entries, slot, this.result);
  }

  private prepare(entries: Lru, slot: number, result: (stored: unknown) => unknown): unknown {
    const value = entries.values[slot];
    return handOut(value, result, () => {
      if (entries.values[slot] === value) entries.remove(slot);
    });
  }
  // #end
  // #if retry

  /** A call that got the promise of a call that waits for it would never end. */
  private isWaiting(slot: number): boolean {
    let call = this.caller as Answer | undefined;
    while (call && this.find(call.key, call.isTuple) !== slot) call = call.caller;
    return call !== undefined;
  }
  // #end
}
