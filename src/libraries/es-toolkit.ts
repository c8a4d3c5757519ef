import { optionsIn, type Library } from './library';
import { lodash } from './lodash';
import { arityOf, firstOrCaptured, isCallable, watchMemoizer } from './memoized-function';

export const esToolkit: Library = {
  name: 'es-toolkit',
  exports: { 'es-toolkit': /^(function\.)?memoize$/ },
  takes: 'function',
  watch(args, cache) {
    const options = optionsIn(args[1]);
    const isOwnStore = options.cache === undefined || options.cache instanceof Map;
    cache.describe({ maxsize: isOwnStore ? null : undefined, keyLength: 1, arity: arityOf(args[0]) });
    const sizeOf = (made: { cache: unknown }): unknown => optionsIn(made.cache).size;
    return watchMemoizer(args, cache, { keyOf: firstOrCaptured, sizeOf }, (memoized) => {
      if (isCallable(options.getCacheKey)) args[1] = { ...options, getCacheKey: memoized.capture(options.getCacheKey) };
    });
  },
};

export const esToolkitCompat: Library = {
  ...lodash,
  name: 'es-toolkit/compat',
  exports: { 'es-toolkit': /^compat\.memoize$/ },
};
