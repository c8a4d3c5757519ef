import { limitIn, optionsIn, type CacheWatcher, type Library, type Miss, type WatchedStore } from './library';
import { intercept, isCallable } from './memoized-function';
import { shadow, type Store } from './shadow';

const WEIGHED = 'Its limit is on the sum of the sizes of its entries, and the curve counts entries.';
const COMPUTING_METHODS = { fetchMethod: ['fetch', 'forceFetch'], memoMethod: ['memo'] };

/** `fetch` and `memo` look up, compute and store by themselves. It is a miss if they call the program's function. */
function watchComputing(args: unknown[], cache: CacheWatcher): (made: Store, store: WatchedStore) => void {
  let store: WatchedStore;
  let call: { miss?: Miss; result?: unknown } | undefined;
  const given = Object.entries(COMPUTING_METHODS).filter(([option]) => isCallable(optionsIn(args[0])[option]));
  for (const [option] of given) {
    const options = optionsIn(args[0]);
    const compute = intercept(options[option] as never, (fn, self, values) => {
      const own = call ?? {};
      own.miss = cache.miss({ values: [values[0]] });
      own.result = store.run(false, fn, self, values);
      own.miss.stop();
      return own.result;
    });
    args[0] = { ...options, [option]: compute };
  }
  return (made, watched) => {
    store = watched;
    for (const name of given.flatMap(([, methods]) => methods)) {
      shadow(made, name, (method, self, values) => {
        if (store.isBusy) return store.run(true, method, self, values);
        const outer = call;
        const own: typeof call = (call = {});
        try {
          const result = store.run(true, method, self, values);
          if (own.miss) own.miss.store(own.result, made.size as number);
          else cache.hit({ values: [values[0]] });
          return result;
        } finally {
          call = outer;
        }
      });
    }
  };
}

export const lruCache: Library = {
  name: 'lru-cache',
  exports: { 'lru-cache': /^((min|raw)\.?)?(LRUCache)?$/ },
  takes: 'options',
  size: { argument: 0, names: ['max'] },
  watch(args, cache) {
    const finishComputing = watchComputing(args, cache);
    return (made: Store) => {
      // Before version 7, `max` limits the sum of `length` over the entries.
      const isOld = 'lengthCalculator' in made;
      const isWeighed = isOld ? isCallable(optionsIn(args[0]).length) : limitIn(made.maxSize) !== undefined;
      const max = isOld && isWeighed ? undefined : limitIn(made.max);
      cache.describe({
        maxsize: max ?? (isWeighed ? undefined : null),
        ttlMs: limitIn(isOld ? made.maxAge : made.ttl),
        isPreallocated: !isOld && max !== undefined,
        unlikeLru: isWeighed ? WEIGHED : undefined,
        isWeighed,
        isFixed: isWeighed,
      });
      finishComputing(made, cache.watchStore(made, isOld ? 'itemCount' : 'size'));
      return made;
    };
  },
};
