import { firstOf, limitIn, optionsIn, unchanged, type Key, type Library } from './library';
import { MEMOIZED_TWICE, isCallable, watchMemoizer, type Call } from './memoized-function';

export const memoizee: Library = {
  name: 'memoizee',
  exports: { memoizee: /^$/ },
  takes: 'function',
  size: { argument: 1, names: ['max'], isOptional: true },
  watch(args, cache) {
    const [fn] = args;
    if (!isCallable(fn)) return unchanged;
    if ('__memoized__' in fn) {
      cache.decline(MEMOIZED_TWICE);
      return unchanged;
    }
    const options = optionsIn(args[1]);
    const { normalizer, length = Math.max(fn.length - (options.async ? 1 : 0), 0) } = options;
    const keyLength = typeof length === 'number' && !normalizer ? length : undefined;
    const maxsize = limitIn(options.max) ?? null;
    // The last parameter of an `async` function is its callback.
    const arity = options.async ? undefined : fn.length;
    cache.describe({
      maxsize,
      ttlMs: limitIn(options.maxAge),
      keyLength: options.async ? undefined : keyLength,
      arity,
    });
    const keyOf = (call: Call): Key => ({
      values: call.captured ?? (keyLength === undefined ? call.args : firstOf(call.args, keyLength)),
      byContent: Boolean(options.primitive),
      call,
    });
    return watchMemoizer(args, cache, { keyOf }, (memoized) => {
      if (isCallable(normalizer)) args[1] = { ...options, normalizer: memoized.capture(normalizer) };
    });
  },
};
