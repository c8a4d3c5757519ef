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
}

export interface FunctionOptions {
  /** Names a function that is anonymous. */
  name?: string;
  /** Makes the key of exactly this many arguments. */
  arity?: number;
}

/** `value` is typed `never` so that returning it adds nothing to a function's inferred return type. */
export type Lookup = { hit: true; value: never } | { hit: false; store<T>(result: T): T };

/** Present in a run under Memoscope, where a trial can stand in for a cache. */
type Host = { __memoscope__?: { applied?: { adopt(fn: AnyFunction, wrapped: AnyFunction, cache: object): unknown } } };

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

/** Several times as fast as setting `length`. */
function resized(values: unknown[], length: number): unknown[] {
  const copy = new Array<unknown>(length);
  for (let index = 0; index < length; index++) copy[index] = values[index];
  return copy;
}

class Answer {
  hit = false;
  value: unknown = undefined;
  private readonly cache: MemoCache;
  private readonly key: unknown;
  private readonly isTuple: boolean;
  private readonly additions: number;

  constructor(cache: MemoCache, key: unknown, isTuple: boolean, additions: number) {
    this.cache = cache;
    this.key = key;
    this.isTuple = isTuple;
    this.additions = additions;
  }

  store(result: unknown): unknown {
    return this.cache.finishMiss(this.key, this.isTuple, this.additions, result);
  }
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
    const { entries } = this;
    const isTuple = values.length !== 1 && this.key === undefined;
    const key = isTuple || this.key !== undefined ? this.combine(...values) : values[0];
    const slot = isTuple ? entries.findTuple(key as unknown[]) : entries.find(key);
    const answer = new Answer(this, key, isTuple, this.additions);
    if (slot === 0) {
      this.misses++;
    } else {
      answer.hit = true;
      answer.value = this.hit(slot);
    }
    return answer as Lookup;
  }

  /** Wraps a function. Functions that share a cache share its size, and never an entry. */
  memoize<F extends AnyFunction>(fn: F, { name = fn.name, arity }: FunctionOptions = {}): F {
    const wrapped = this.wrap(fn, arity);
    const memoized = (globalThis as Host).__memoscope__?.applied?.adopt(fn, wrapped, this) ?? wrapped;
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
    const count = arity ?? fn.length;
    const closure = this.closures++ === 0 ? undefined : Symbol();
    // The usual cases, where the key is just the arguments, are written out for speed.
    const isPlain = !seesThis && !seesAllArguments && !closure && !this.key && count === fn.length;
    if (isPlain && count === 1) {
      return (key: unknown) => {
        const slot = this.entries.find(key);
        return slot !== 0 ? this.hit(slot) : this.finishMiss(key, false, this.beginMiss(), fn(key));
      };
    }
    if (isPlain) {
      return (...args: unknown[]) => {
        const key = args.length === count ? args : resized(args, count);
        const slot = this.entries.findTuple(key);
        return slot !== 0 ? this.hit(slot) : this.finishMiss(key, true, this.beginMiss(), fn(...key));
      };
    }
    const isVariadic = arity === undefined && seesAllArguments;
    const lookup = (receiver: unknown, args: unknown[]): Lookup => {
      const values: unknown[] = closure ? [closure] : [];
      if (seesThis) values.push(receiver);
      for (let index = 0; index < count || (isVariadic && index < args.length); index++) values.push(args[index]);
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
    return isTuple ? this.entries.findTuple(key as unknown[]) : this.entries.find(key);
  }

  private hit(slot: number): unknown {
    const { entries } = this;
    this.hits++;
    entries.use(slot);
    return entries.values[slot];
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
    this.entries.add(key, isTuple, value);
    this.additions++;
    return value;
  }

  private guard(key: unknown, isTuple: boolean, result: Promise<unknown>): Promise<unknown> {
    const promise = dropOnRejection(result, () => {
      const slot = this.find(key, isTuple);
      if (this.entries.values[slot] === promise) this.entries.remove(slot);
    });
    return promise;
  }
}
