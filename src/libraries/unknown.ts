// Memoizers, decorators and loaders of which nothing is known, the program's own among them. Both of their sides tell
// hits from misses. src/source/caches/wrappers.ts finds them.
import { optionsIn, unchanged, type CacheWatcher, type Callable, type Library, type Options } from './library';
import { MemoizedFunction, arityOf, intercept, isCallable } from './memoized-function';
import { shadow, type Store } from './shadow';

const { apply } = Reflect;
const NO_FUNCTION = 'It gives no function that takes the place of the one that it caches, so its calls cannot be seen.';

/** Gives the function to hand over, and what to do with the one that comes back. */
function watchWrapping(fn: Callable, cache: CacheWatcher, isMethod: boolean): [Callable, (made: unknown) => unknown] {
  cache.describe({ keyLength: 1, arity: arityOf(fn) });
  const memoized = new MemoizedFunction(cache, {
    keyOf: (call) => ({ values: call.args, scope: isMethod ? call.receiver : undefined, call, isGuess: true }),
    decidesLater: true,
    offersItself: true,
  });
  const handler: ProxyHandler<Callable> = {};
  const inner = memoized.inner(fn, handler);
  cache.offer(true);
  const finish = (made: unknown): unknown => {
    cache.offer(false);
    // Its store does the counting, so a recursion needs no more of the stack than it does alone.
    if (cache.isServed) {
      handler.apply = undefined;
      return made;
    }
    if (isCallable(made) && made !== inner) return memoized.outer(made);
    cache.decline(NO_FUNCTION);
    return made === inner ? fn : made;
  };
  return [inner, finish];
}

export const unknownMemoizer: Library = {
  name: 'memoizer',
  exports: {},
  takes: 'function',
  keysOnFunctions: true,
  watch(args, cache) {
    const [fn] = args;
    if (!isCallable(fn)) {
      cache.decline('It is named like a memoizer, and its first argument is no function.');
      return unchanged;
    }
    const [inner, finish] = watchWrapping(fn, cache, false);
    args[0] = inner;
    return finish;
  },
};

/** The arguments are a decorator's: a method and its context, or in the older form a class, a name and a descriptor. */
export const unknownDecorator: Library = {
  name: 'decorator',
  exports: {},
  takes: 'function',
  keysOnFunctions: true,
  watch(args, cache) {
    const isStandard = typeof args[1] === 'object';
    const [holder, name] = isStandard
      ? [args as unknown as Options, '0']
      : [optionsIn(args[2]), isCallable(optionsIn(args[2]).get) ? 'get' : 'value'];
    const method = holder[name];
    if (!isCallable(method)) return unchanged;
    const [inner, finish] = watchWrapping(method, cache, true);
    holder[name] = inner;
    if (isStandard) return finish;
    return (returned: Options | undefined) => {
      const descriptor = returned || holder;
      const made = finish(descriptor[name]);
      if (made !== undefined) descriptor[name] = made;
      return returned;
    };
  },
};

/** `load(key)` is a miss if its key then comes to the function that loads a batch. */
export const unknownLoader: Library = {
  name: 'loader',
  exports: {},
  takes: 'options',
  watch(args, cache) {
    const [loadBatch, options] = [args[0], optionsIn(args[1])];
    if (!isCallable(loadBatch)) return unchanged;
    if (options.cache === false) {
      cache.decline('Its cache is switched off.');
      return unchanged;
    }
    const byContent = isCallable(options.cacheKeyFn);
    const memoized = new MemoizedFunction(cache, {
      keyOf: (call) => ({ values: [call.args[0]], byContent }),
      decidesLater: true,
    });
    cache.describe({ maxsize: options.cacheMap ? undefined : null, isLoader: true });
    args[0] = intercept(loadBatch, (fn, self, values) => {
      const misses = [values[0]].flat().map((key) => memoized.missOf([key]));
      const result = apply(fn, self, values);
      for (const miss of misses) miss?.store(result);
      return result;
    });
    return (made: Store) => {
      shadow(made, 'load', (load, self, values) => memoized.call(load, self, values));
      return made;
    };
  },
};
