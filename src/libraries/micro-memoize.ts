import {
  CUSTOM_KEY,
  firstOf,
  limitIn,
  optionsIn,
  unchanged,
  type CacheWatcher,
  type Key,
  type Library,
} from './library';
import { MEMOIZED_TWICE, arityOf, isCallable, watchMemoizer, type Call } from './memoized-function';

/** The options that both versions of micro-memoize, and moize, have under names of their own. */
export interface SharedOptions {
  maxSize: unknown;
  maxArgs: unknown;
  ttlMs: unknown;
  hasOwnEquality: boolean;
}

/** `read` gets what the library has made, since moize's shorthands add options that the call does not show. */
export function watchMicroMemoize(
  args: unknown[],
  cache: CacheWatcher,
  transformName: string,
  read: (made: { options?: unknown }) => SharedOptions,
): (made: never) => unknown {
  const [fn] = args;
  if (isCallable(fn) && ('isMemoized' in fn || 'isMoized' in fn)) {
    cache.decline(MEMOIZED_TWICE);
    return unchanged;
  }
  let keyLength: number | undefined;
  let byContent = false;
  const keyOf = (call: Call): Key => {
    const transformed = call.captured?.[0];
    const values = Array.isArray(transformed) ? transformed : call.args;
    return { values: values.length > keyLength! ? firstOf(values, keyLength!) : values, byContent, call };
  };
  const finish = watchMemoizer(args, cache, { keyOf }, (memoized) => {
    const transform = optionsIn(args[1])[transformName];
    if (isCallable(transform)) args[1] = { ...optionsIn(args[1]), [transformName]: memoized.capture(transform) };
  });
  return (made: { options?: unknown }) => {
    if (!isCallable(fn)) return made;
    const { maxSize, maxArgs, ttlMs, hasOwnEquality } = read(made);
    keyLength = typeof maxArgs === 'number' && maxArgs < Infinity ? maxArgs : undefined;
    byContent = hasOwnEquality;
    const maxsize = maxSize === Infinity ? null : (limitIn(maxSize) ?? 1);
    const unlikeLru = byContent ? CUSTOM_KEY : undefined;
    cache.describe({ maxsize, ttlMs: limitIn(ttlMs), keyLength, arity: arityOf(fn), unlikeLru });
    return finish(made);
  };
}

export const microMemoize: Library = {
  name: 'micro-memoize',
  exports: { 'micro-memoize': /^(memoize)?$/ },
  takes: 'function',
  size: { argument: 1, names: ['maxSize'], isOptional: true },
  watch(args, cache) {
    const options = optionsIn(args[1]);
    const { isEqual, isMatchingKey, isKeyEqual, isKeyItemEqual, serialize, expires } = options;
    return watchMicroMemoize(args, cache, 'transformKey', (made) => ({
      // Version 5 keeps its size in the cache, and takes `Infinity` for the default of 1.
      maxSize: 'statsManager' in made ? limitIn(options.maxSize) : options.maxSize,
      maxArgs: options.maxArgs,
      ttlMs: optionsIn(expires).after ?? expires,
      hasOwnEquality: Boolean(isEqual || isMatchingKey || isKeyEqual || isKeyItemEqual || serialize),
    }));
  },
};
