import { emptyInfo, PASS, standIn } from './common';
import type { AnyFunction, CacheInfo, FunctionOptions, Lookup, Options } from './common';
import { handOut } from './hand-out';
import { exceeds, isReference } from './key-limits';
import { Lru } from './lru';
import { dropOnRejection, isPlainPromise, isThenable, keepsValue } from './promise';

export type CacheOptions = Options<typeof Lru>;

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
  readonly caller: Answer | undefined;
  private readonly cache: MemoCache;
  private readonly additions: number;

  constructor(cache: MemoCache, key: unknown, isTuple: boolean, additions: number) {
    this.cache = cache;
    this.key = key;
    this.isTuple = isTuple;
    this.additions = additions;
    this.caller = cache.caller as Answer | undefined;
  }

  store(result: unknown): unknown {
    return this.cache.finishMiss(this.key, this.isTuple, this.additions, result);
  }

  retry(call: () => unknown): unknown {
    const outer = this.cache.caller;
    this.cache.caller = this;
    try {
      return call();
    } finally {
      this.cache.caller = outer;
    }
  }
}

/** A cache that a function consults in its own body, or that the closures of one function share. */
export class MemoCache {
  /** Only for `Answer`: the call that waits for the current one. */
  caller: unknown = undefined;
  private readonly options: CacheOptions;
  private readonly result: CacheOptions['result'];
  private readonly ttlMs: number | undefined;
  /** Its key is just a call's values. */
  private readonly isPlain: boolean;
  /** The caches of its owners count here too. */
  private info: CacheInfo;
  private entries: Lru;
  private owned: WeakMap<object, MemoCache> | undefined = undefined;
  /** By slot. */
  private expiries: number[] = [0];
  private additions = 0;
  private closures = 0;

  constructor(options: CacheOptions = {}) {
    this.options = options;
    this.result = options.result;
    this.ttlMs = options.ttlMs === 0 ? undefined : options.ttlMs;
    this.isPlain = !options.key && !options.perOwner && !options.primitivesOnly && options.maxLength === undefined;
    this.info = emptyInfo(options.maxsize);
    this.entries = new (options.policy ?? Lru)(this.info.maxsize);
  }

  /** Takes the values that make the key. On a miss, pass the function's result through `store`. */
  lookup(...values: unknown[]): Lookup {
    if (!this.isPlain) return this.lookupByOptions(...values);
    return values.length === 1 ? this.answer(values[0], false) : this.lookupTuple(...values);
  }

  /** Wraps a function. Functions that share a cache share its size, and never an entry. */
  memoize<F extends AnyFunction>(fn: F, { name, arity, usesThis = arity === undefined }: FunctionOptions = {}): F {
    return standIn(fn, this.wrap(fn as AnyFunction as (...args: unknown[]) => unknown, arity, usesThis), this, name);
  }

  cacheInfo(): CacheInfo {
    return Object.assign({}, this.info);
  }

  /** Empties the cache and zeroes its counters. */
  cacheClear(): void {
    this.info = emptyInfo(this.info.maxsize);
    this.entries = new (this.options.policy ?? Lru)(this.info.maxsize);
    this.owned = undefined;
    this.expiries = [0];
  }

  cacheParameters(): { maxsize: number | null; typed: true } {
    return { maxsize: this.info.maxsize, typed: true };
  }

  /** Only for `Answer`. Gives what the caller gets. */
  finishMiss(key: unknown, isTuple: boolean, additionsAtMiss: number, result: unknown): unknown {
    const { entries } = this;
    if (entries.maxsize === 0) return result;
    // If a call made meanwhile has stored this key, that entry stays.
    if (this.additions !== additionsAtMiss && this.find(key, isTuple)) return result;
    let value = result;
    if (isThenable(result)) {
      if (!isPlainPromise(result)) return result;
      value = this.guard(key, isTuple, result);
    } else if (!keepsValue(result, this.options)) return result;
    if (entries.size !== entries.maxsize) this.info.currsize++;
    const slot = entries.add(key, isTuple, value);
    if (this.ttlMs !== undefined) this.expiries[slot] = Date.now() + this.ttlMs;
    this.additions++;
    return this.handOut(slot);
  }

  private wrap(fn: (...args: unknown[]) => unknown, arity: number | undefined, usesThis: boolean): AnyFunction {
    const closure = this.closures++ === 0 ? undefined : Symbol();
    const declared = fn.length;
    // The usual cases, where the key is just the arguments, are written out for speed.
    const isUsual = this.isPlain && !closure;
    const callWithOne = (key: unknown): unknown => {
      const slot = this.unexpired(this.entries.find(key));
      return slot !== 0 ? this.hit(slot) : this.finishMiss(key, false, this.beginMiss(), fn(key));
    };
    const callWithSeveral = (...args: unknown[]): unknown => {
      const key = arity === undefined || args.length === arity ? args : resized(args, arity);
      const slot = this.unexpired(this.entries.findTuple(key));
      return slot !== 0 ? this.hit(slot) : this.finishMiss(key, true, this.beginMiss(), fn(...key));
    };
    if (isUsual && !usesThis && arity !== undefined) return arity === 1 ? callWithOne : callWithSeveral;

    // The mark keeps a key that holds a receiver apart from one that is just the arguments.
    const mark = closure ?? Symbol();
    const callWithAny = (receiver: unknown, ...args: unknown[]): unknown => {
      const hasReceiver = usesThis && receiver !== undefined;
      const values: unknown[] = hasReceiver ? [mark, true, receiver] : closure ? [mark, false] : [];
      const count = arity ?? Math.max(args.length, declared);
      for (let index = 0; index < count; index++) values.push(args[index]);
      const cached = this.lookup(...values);
      return cached.hit ? cached.value : cached.store(fn.apply(receiver, args));
    };
    return function (this: unknown, ...args: unknown[]) {
      if (!isUsual || this !== undefined || args.length !== (arity ?? declared)) return callWithAny(this, ...args);
      return args.length === 1 ? callWithOne(args[0]) : callWithSeveral(...args);
    };
  }

  /** Apart from `lookup`, so that a call with one value allocates no array. */
  private lookupTuple(...values: unknown[]): Lookup {
    return this.answer(values, true);
  }

  private lookupByOptions(...values: unknown[]): Lookup {
    const { options } = this;
    const cache = options.perOwner ? this.cacheOf(values.shift()) : this;
    const key = options.key?.(values, options);
    if (!cache || (options.key ? key === undefined : values.some((value) => exceeds(value, options)))) {
      this.info.misses++;
      return PASS;
    }
    if (options.key) return cache.answer(key, false);
    return values.length === 1 ? cache.answer(values[0], false) : cache.answer(values, true);
  }

  private cacheOf(owner: unknown): MemoCache | undefined {
    if (!isReference(owner)) return undefined;
    this.owned ??= new WeakMap();
    let cache = this.owned.get(owner);
    if (!cache) {
      cache = new MemoCache(this.options);
      cache.info = this.info;
      this.owned.set(owner, cache);
    }
    return cache;
  }

  private answer(key: unknown, isTuple: boolean): Lookup {
    const slot = this.find(key, isTuple);
    const answer = new Answer(this, key, isTuple, this.additions);
    if (slot !== 0 && !(this.caller !== undefined && this.isWaiting(slot))) {
      answer.hit = true;
      answer.value = this.hit(slot);
    } else {
      this.info.misses++;
      // So that `store` looks for the key again, and leaves the waiting call's entry.
      if (slot !== 0) this.additions++;
    }
    return answer as unknown as Lookup;
  }

  private find(key: unknown, isTuple: boolean): number {
    return this.unexpired(isTuple ? this.entries.findTuple(key as unknown[]) : this.entries.find(key));
  }

  private hit(slot: number): unknown {
    this.info.hits++;
    this.entries.use(slot);
    return this.handOut(slot);
  }

  private beginMiss(): number {
    this.info.misses++;
    return this.additions;
  }

  private remove(slot: number): void {
    this.entries.remove(slot);
    this.info.currsize--;
  }

  /** Removes the entry in a slot if it still holds that value. */
  private drop(slot: number, value: unknown): void {
    if (this.entries.values[slot] === value) this.remove(slot);
  }

  private guard(key: unknown, isTuple: boolean, result: Promise<unknown>): Promise<unknown> {
    const drop = (): void => this.drop(this.find(key, isTuple), promise);
    const promise: Promise<unknown> = dropOnRejection(result, drop, this.options);
    return promise;
  }

  private unexpired(slot: number): number {
    if (this.ttlMs === undefined || slot === 0 || Date.now() < (this.expiries[slot] ?? 0)) return slot;
    this.remove(slot);
    return 0;
  }

  private handOut(slot: number): unknown {
    return this.result === undefined ? this.entries.values[slot] : this.prepare(slot, this.result);
  }

  private prepare(slot: number, result: (stored: unknown) => unknown): unknown {
    const value = this.entries.values[slot];
    return handOut(value, result, () => this.drop(slot, value));
  }

  /** A call that got the promise of a call that waits for it would never end. */
  private isWaiting(slot: number): boolean {
    let call = this.caller as Answer | undefined;
    while (call && this.find(call.key, call.isTuple) !== slot) call = call.caller;
    return call !== undefined;
  }
}
