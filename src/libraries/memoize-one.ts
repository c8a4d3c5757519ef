import { CUSTOM_KEY, type Library } from './library';
import { isCallable, watchMemoizer } from './memoized-function';

export const memoizeOne: Library = {
  name: 'memoize-one',
  exports: { 'memoize-one': /^(memoizeOne)?$/ },
  takes: 'function',
  watch(args, cache) {
    const byContent = isCallable(args[1]);
    cache.describe({ maxsize: 1, unlikeLru: byContent ? CUSTOM_KEY : undefined });
    return watchMemoizer(args, cache, { keyOf: (call) => ({ values: call.args, scope: call.receiver, byContent }) });
  },
};
