// The caches that Apply writes. Their helper is a file of the project, so src/source/caches/applied.ts finds them.
import { shadow, type Store } from './shadow';
import { firstOf, limitIn, optionsIn, type CacheWatcher, type Key, type Library, type Options } from './library';
import { MemoizedFunction, isCallable, type Call } from './memoized-function';

const { apply } = Reflect;

/** Describes the cache. What it gives returns the latest result of the `key` option, if there is one. */
function prepare(args: unknown[], position: number, cache: CacheWatcher): () => unknown[] | undefined {
  const options = optionsIn(args[position]);
  const { maxsize = 128, ttlMs, key, policy, perOwner } = options;
  const difference = policy ? 'a policy of its own' : perOwner ? 'a maxsize for each owner' : undefined;
  const unlikeLru = difference && `It has ${difference}, and the curve is that of one LRU.`;
  cache.describe({ maxsize: maxsize as number | null, ttlMs: limitIn(ttlMs), unlikeLru });
  let latest: unknown[] | undefined;
  if (isCallable(key)) args[position] = { ...options, key: (...given: unknown[]) => (latest = [key(...given)])[0] };
  return () => latest;
}

function watchFunction(
  fn: unknown,
  options: Options,
  cache: CacheWatcher,
  ownKey: () => unknown[] | undefined,
): MemoizedFunction {
  const { arity, usesThis = arity === undefined } = options as { arity?: number; usesThis?: boolean };
  const keyOf = ({ args, receiver }: Call): Key => {
    const values = ownKey() ?? firstOf(args, arity ?? Math.max(args.length, (fn as () => void).length));
    return { values: usesThis && !ownKey() ? [...values, receiver] : values, scope: fn };
  };
  return new MemoizedFunction(cache, { keyOf });
}

export const appliedMemoize: Library = {
  name: 'memoscope',
  exports: {},
  takes: 'function',
  size: { argument: 1, names: ['maxsize'] },
  watch(args, cache) {
    const [fn] = args;
    const memoized = watchFunction(fn, optionsIn(args[1]), cache, prepare(args, 1, cache));
    if (isCallable(fn)) args[0] = memoized.inner(fn);
    return (made) => memoized.outer(made);
  },
};

export const appliedMemoCache: Library = {
  name: 'memoscope/MemoCache',
  exports: {},
  takes: 'options',
  size: { argument: 0, names: ['maxsize'] },
  watch(args, cache) {
    const ownKey = prepare(args, 0, cache);
    return (made: Store) => {
      let wrapsFunctions = false;
      shadow(made, 'memoize', (memoize, self, [fn, options]) => {
        wrapsFunctions = true;
        const memoized = watchFunction(fn, optionsIn(options), cache, ownKey);
        return memoized.outer(apply(memoize, self, [isCallable(fn) ? memoized.inner(fn) : fn, options]));
      });
      shadow(made, 'lookup', (lookup, self, values) => {
        const began = wrapsFunctions ? NaN : cache.beginLookup();
        const answer = apply(lookup, self, values) as Store;
        if (wrapsFunctions) return answer;
        const key = { values: ownKey() ?? values };
        if (answer.hit) cache.hit(key, began);
        else {
          const miss = cache.miss(key);
          shadow(answer, 'store', (store, receiver, results) => {
            miss.store(results[0]);
            return apply(store, receiver, results);
          });
        }
        return answer;
      });
      return made;
    };
  },
};
