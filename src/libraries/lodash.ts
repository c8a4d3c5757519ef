import { optionsIn, type Library } from './library';
import { arityOf, firstOrCaptured, isCallable, watchMemoizer } from './memoized-function';

export const lodash: Library = {
  name: 'lodash',
  exports: { lodash: /^(_\.)?memoize$/, 'lodash-es': /^memoize$/, 'lodash.memoize': /^$/ },
  takes: 'function',
  resolver: 1,
  watch(args, cache) {
    const [fn, resolver] = args;
    cache.describe({ maxsize: null, keyLength: isCallable(resolver) ? undefined : 1, arity: arityOf(fn) });
    const sizeOf = (made: { cache: unknown }): unknown => optionsIn(made.cache).size;
    return watchMemoizer(args, cache, { keyOf: firstOrCaptured, sizeOf }, (memoized) => {
      if (isCallable(resolver)) args[1] = memoized.capture(resolver);
    });
  },
};
