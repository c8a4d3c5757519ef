import { limitIn, optionsIn, type Library } from './library';
import { arityOf, firstOrCaptured, isCallable, watchMemoizer } from './memoized-function';

export const pMemoize: Library = {
  name: 'p-memoize',
  exports: { 'p-memoize': /^(pMemoizeDecorator)?$/ },
  takes: 'function',
  watch(args, cache) {
    const options = optionsIn(args[1]);
    const { cacheKey, cache: store } = options;
    const isPlain = store === undefined || Object.getPrototypeOf(store) === Map.prototype;
    cache.describe({
      maxsize: isPlain ? null : limitIn(optionsIn(store).max ?? optionsIn(store).maxSize),
      ttlMs: limitIn(options.maxAge),
      keyLength: isCallable(cacheKey) ? undefined : 1,
      arity: arityOf(args[0]),
    });
    return watchMemoizer(args, cache, { keyOf: firstOrCaptured, decidesLater: true }, (memoized) => {
      if (isCallable(cacheKey)) args[1] = { ...options, cacheKey: memoized.capture(cacheKey) };
    });
  },
};
