import { Lru } from './lru';
import { dropOnRejection, isPromise } from './promise';
import type { Parts } from './table';

// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type AnyFunction = (...args: any[]) => any;

export interface CacheOptions {
  /** How many results are kept: 128 by default, and all of them with `null`. */
  maxsize?: number | null;
  /** Turns the values of a call into one key. Without it, each is compared with `Object.is`. */
  key?: (values: readonly unknown[]) => unknown;
  /** Decides which entry is evicted: the least recently used by default. */
  policy?: typeof Lru;
}

export interface FunctionOptions {
  /** Names a function that is anonymous. */
  name?: string;
  /** Makes the key of exactly this many arguments. */
  arity?: number;
}

/** `value` is typed `never` so that returning it adds nothing to a function's inferred return type. */
export type Lookup = { hit: true; value: never } | { hit: false; store<T>(result: T): T };

/** What a function can see of its call. When its text leaves a doubt, the answer is yes. */
function inspect(fn: AnyFunction): { seesThis: boolean; seesAllArguments: boolean } {
  const text = Function.prototype.toString.call(fn);
  const body = /^(async\s*)?(\(|[\w$]+\s*=>)/.test(text) ? '' : text; // An arrow has no `this` or `arguments`.
  const isHidden = /\[(native |byte)code\]|\beval\b/.test(body);
  const hasPlainParameters = /^(async\s+)?[\w$]+\s*=>|^[^(['"/]*\([^(=.'"`/]*\)/.test(text);
  return {
    seesThis: isHidden || /\b(this|super)\b/.test(body),
    seesAllArguments: isHidden || !hasPlainParameters || /\barguments\b/.test(body),
  };
}

/** A cache that a function consults in its own body, or that the closures of one function share. */
export class MemoCache {
  private entries: Lru;
  private readonly key: CacheOptions['key'];
  private hits = 0;
  private misses = 0;
  private additions = 0;
  private closures = 0;

  constructor({ maxsize = 128, key, policy = Lru }: CacheOptions = {}) {
    if (maxsize !== null && !(Number.isInteger(maxsize) && maxsize >= 0)) {
      throw new RangeError(`maxsize must be a whole number from 0 up, or null, not ${String(maxsize)}.`);
    }
    this.entries = new policy(maxsize);
    this.key = key;
  }

  /** Takes the values that make the key. On a miss, pass the function's result through `store`. */
  lookup(...values: unknown[]): Lookup {
    return values.length === 1 && this.key === undefined ? this.lookupKey(values[0]) : this.lookupAll(...values);
  }

  /** Wraps a function. Functions that share a cache share its size, and never an entry. */
  memoize<F extends AnyFunction>(fn: F, { name = fn.name, arity }: FunctionOptions = {}): F {
    // While Memoscope tries or observes the function, it does the caching.
    const host = globalThis as { __memoscope__?: { adopt?(fn: F): boolean } };
    const memoized = host.__memoscope__?.adopt?.(fn) ? fn : this.wrap(fn, arity);
    return Object.defineProperties(memoized, { name: { value: name }, length: { value: fn.length } }) as F;
  }

  cacheInfo(): { hits: number; misses: number; maxsize: number | null; currsize: number } {
    return { hits: this.hits, misses: this.misses, maxsize: this.entries.maxsize, currsize: this.entries.size };
  }

  /** Empties the cache and zeroes its counters. */
  cacheClear(): void {
    this.entries = new (this.entries.constructor as typeof Lru)(this.entries.maxsize);
    this.hits = this.misses = 0;
  }

  cacheParameters(): { maxsize: number | null; typed: true } {
    return { maxsize: this.entries.maxsize, typed: true };
  }

  private wrap(fn: AnyFunction, arity: number | undefined): AnyFunction {
    const { seesThis, seesAllArguments } = inspect(fn);
    const isVariadic = arity === undefined && seesAllArguments;
    const count = arity ?? fn.length;
    const closure = this.closures++ === 0 ? undefined : Symbol();
    const isPlain = !seesThis && !closure;
    if (isPlain && !seesAllArguments && count === 1 && fn.length === 1 && !this.key) {
      return (key: unknown) => {
        const slot = this.entries.find(key);
        if (slot !== 0) return this.hit(slot);
        this.misses++;
        return this.store(key, undefined, this.additions, fn(key));
      };
    }
    const lookup = (receiver: unknown, args: unknown[]): Lookup => {
      if (isPlain && args.length === count) return this.lookupValues(args);
      const values: unknown[] = closure ? [closure] : [];
      if (seesThis) values.push(receiver);
      for (let index = 0; index < count || (isVariadic && index < args.length); index++) values.push(args[index]);
      return this.lookupValues(values);
    };
    return function (this: unknown, ...args: unknown[]) {
      const cached = lookup(this, args);
      return cached.hit ? cached.value : cached.store(fn.apply(this, args));
    };
  }

  /** Apart from `lookup`, so that a call with one value allocates no array. */
  private lookupAll(...values: unknown[]): Lookup {
    return this.lookupValues(values);
  }

  private lookupValues(values: unknown[]): Lookup {
    if (this.key !== undefined) return this.lookupKey(this.key(values));
    return values.length === 1 ? this.lookupKey(values[0]) : this.answer(this.entries.findTuple(values), null, values);
  }

  private lookupKey(key: unknown): Lookup {
    return this.answer(this.entries.find(key), key, undefined);
  }

  private answer(slot: number, key: unknown, parts: Parts): Lookup {
    if (slot !== 0) return { hit: true, value: this.hit(slot) as never };
    this.misses++;
    return this.pending(key, parts, this.additions);
  }

  private pending(key: unknown, parts: Parts, additions: number): Lookup {
    return { hit: false, store: <T>(result: T) => this.store(key, parts, additions, result) as T };
  }

  private hit(slot: number): unknown {
    this.hits++;
    this.entries.use(slot);
    return this.entries.values[slot];
  }

  private find(key: unknown, parts: Parts): number {
    return parts === undefined ? this.entries.find(key) : this.entries.findTuple(parts);
  }

  private store(key: unknown, parts: Parts, additionsAtMiss: number, result: unknown): unknown {
    // If a call made meanwhile has stored this key, that entry stays.
    if (this.entries.maxsize === 0 || (this.additions !== additionsAtMiss && this.find(key, parts))) return result;
    const value = isPromise(result) ? this.guard(key, parts, result) : result;
    this.entries.add(key, parts, value);
    this.additions++;
    return value;
  }

  private guard(key: unknown, parts: Parts, result: Promise<unknown>): Promise<unknown> {
    const promise = dropOnRejection(result, () => {
      const slot = this.find(key, parts);
      if (this.entries.values[slot] === promise) this.entries.remove(slot);
    });
    return promise;
  }
}
