import { MemoCache, type AnyFunction, type CacheOptions, type FunctionOptions } from './memo-cache';

export type Memoized<F> = F & Pick<MemoCache, 'cacheInfo' | 'cacheClear' | 'cacheParameters'> & { original: F };

/** Caches the results of `fn` by its arguments, and by `this` if it uses it, as Python's `functools.lru_cache` does. */
export function memoize<F extends AnyFunction>(fn: F, options: CacheOptions & FunctionOptions = {}): Memoized<F> {
  const cache = new MemoCache(options);
  return Object.assign(cache.memoize(fn, options), {
    cacheInfo: () => cache.cacheInfo(),
    cacheClear: () => cache.cacheClear(),
    cacheParameters: () => cache.cacheParameters(),
    original: fn,
  });
}
