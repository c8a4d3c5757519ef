import { withControls, type AnyFunction, type FunctionOptions, type Memoized } from './common';
import { MemoCache, type CacheOptions } from './memo-cache';

/** Caches the results of `fn` by its arguments and `this`, as Python's `functools.lru_cache` does. */
export function memoize<F extends AnyFunction>(fn: F, options: CacheOptions & FunctionOptions = {}): Memoized<F> {
  const cache = new MemoCache(options);
  return withControls(cache.memoize(fn, options), fn, cache);
}
