import type { Limits } from './key-limits';

export type AnyFunction = (...args: never[]) => unknown;

export interface Options<Policy> extends Limits {
  /** How many results are kept: 128 by default, and all of them with `null`. */
  maxsize?: number | null;
  /** Turns the values of a call into one key, or `undefined` to let it pass. By default `Object.is` compares each. */
  key?: (values: readonly unknown[], limits: Limits) => unknown;
  /** Decides which entry is evicted: the least recently used by default. */
  policy?: Policy;
  /** Makes what each caller gets from the stored result. */
  result?: (stored: unknown) => unknown;
  /** How long an entry lives. With 0, only promises are stored, each until it settles. */
  ttlMs?: number;
  /** The first value of a lookup owns the entry. Entries are freed with their owner, and each has its own maxsize. */
  perOwner?: boolean;
}

/** The key is the first `arity` arguments, or else all of them and `this`. `usesThis` adds or omits `this`. */
export type FunctionOptions = { name?: string; arity?: number; usesThis?: boolean };

/** `retry` runs a call that the function makes of itself, so that it never gets the promise that waits for it. */
type Miss = { hit: false; store<T>(result: T): T; retry<T>(call: () => T): T };
/** `value` is typed `never` so that returning it adds nothing to a function's inferred return type. */
export type Lookup = { hit: true; value: never } | Miss;

export type CacheInfo = { hits: number; misses: number; maxsize: number | null; currsize: number };

export interface Controls {
  cacheInfo(): CacheInfo;
  /** Empties the cache and zeroes its counters. */
  cacheClear(): void;
  cacheParameters(): { maxsize: number | null; typed: true };
}

export type Memoized<F> = F & Controls & { original: F };

/** Present in a run under Memoscope, where a trial can stand in for a cache. */
type Host = { __memoscope__?: { applied?: { adopt(fn: AnyFunction, wrapped: AnyFunction, cache: object): unknown } } };

/** The answer for a call that passes the cache. */
export const PASS: Lookup = { hit: false, store: (result) => result, retry: (call) => call() };

export function emptyInfo(maxsize: number | null = 128): CacheInfo {
  if (maxsize !== null && !(Number.isInteger(maxsize) && maxsize >= 0)) {
    throw new RangeError(`maxsize must be a whole number from 0 up, or null, not ${String(maxsize)}.`);
  }
  return { hits: 0, misses: 0, maxsize, currsize: 0 };
}

/** Gives the wrapper the name and the length of the function that it stands for. */
export function standIn<F extends AnyFunction>(fn: F, wrapped: AnyFunction, cache: object, name = fn.name): F {
  const memoized = (globalThis as Host).__memoscope__?.applied?.adopt(fn, wrapped, cache) ?? wrapped;
  return Object.defineProperties(memoized, { name: { value: name }, length: { value: fn.length } }) as F;
}

export function withControls<F extends AnyFunction>(memoized: F, original: F, cache: Controls): Memoized<F> {
  return Object.assign(memoized, {
    cacheInfo: () => cache.cacheInfo(),
    cacheClear: () => cache.cacheClear(),
    cacheParameters: () => cache.cacheParameters(),
    original,
  });
}
