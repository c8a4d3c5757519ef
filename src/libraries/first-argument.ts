// Memoizers whose key is the first argument, or what a function of the program's gives, and whose store can be replaced.
import { limitIn, optionsIn, type CacheDescription, type CacheWatcher, type Key, type Library } from './library';
import { arityOf, isCallable, watchMemoizer, type Call, type KeyRule } from './memoized-function';

/** lodash's own store is no Map, and has its tables in `__data__`. */
function describeStore(store: unknown): CacheDescription {
  const { constructor, max, maxSize } = optionsIn(store);
  const kind = isCallable(constructor) ? constructor.name : undefined;
  const isUnbounded = store === undefined || kind === 'Map' || kind === 'WeakMap' || '__data__' in optionsIn(store);
  return { maxsize: isUnbounded ? null : limitIn(max ?? maxSize), isWeak: kind === 'WeakMap' };
}

function keyOf(call: Call): Key {
  return { values: call.captured ?? [call.args[0]], call };
}

/** `keyOption` names the option with the key function. Without it, that is the second argument. */
function watch(
  args: unknown[],
  cache: CacheWatcher,
  keyOption?: string,
  rule?: Partial<KeyRule>,
): (made: never) => unknown {
  const options = optionsIn(args[1]);
  const keyFunction = keyOption ? options[keyOption] : args[1];
  const fixed = {
    ttlMs: limitIn(options.maxAge),
    keyLength: isCallable(keyFunction) ? undefined : 1,
    arity: arityOf(args[0]),
  };
  let store = options.cache;
  cache.describe({ ...fixed, ...describeStore(store) });
  const beforeCall = (made: { cache?: unknown }): void => {
    if (made.cache === undefined || made.cache === store) return;
    store = made.cache;
    cache.describe({ ...fixed, ...describeStore(store) });
  };
  const sizeOf = (): unknown => optionsIn(store).size;
  return watchMemoizer(args, cache, { keyOf, beforeCall, sizeOf, ...rule }, (memoized) => {
    if (!isCallable(keyFunction)) return;
    const captured = memoized.capture(keyFunction);
    args[1] = keyOption ? { ...options, [keyOption]: captured } : captured;
  });
}

export const lodash: Library = {
  name: 'lodash',
  exports: { lodash: /^(_\.)?memoize$/, 'lodash-es': /^memoize$/, 'lodash.memoize': /^$/ },
  takes: 'function',
  resolver: 1,
  watch,
};

export const esToolkitCompat: Library = {
  ...lodash,
  name: 'es-toolkit/compat',
  exports: { 'es-toolkit': /^compat\.memoize$/ },
};

export const esToolkit: Library = {
  name: 'es-toolkit',
  exports: { 'es-toolkit': /^(function\.)?memoize$/ },
  takes: 'function',
  watch: (args, cache) => watch(args, cache, 'getCacheKey'),
};

export const pMemoize: Library = {
  name: 'p-memoize',
  exports: { 'p-memoize': /^$/ },
  takes: 'function',
  keysOnFunctions: true,
  watch: (args, cache) => watch(args, cache, 'cacheKey', { sizeOf: undefined, decidesLater: true }),
};
