// React does not say which component is rendering, and one more hook would change the component. But it compares
// the dependencies with those of that component's last computation, and a proxy notices when they are read.
import { unchanged, type CacheWatcher, type Library, type Miss } from './library';
import { isCallable } from './memoized-function';

interface Computation {
  cache: CacheWatcher;
  dependencies: unknown[];
}

const { get } = Reflect;
let rendering: { own: Computation; previous?: Computation } | undefined;

export const useMemo: Library = {
  name: 'useMemo',
  exports: { react: /^useMemo$/, preact: /^(hooks|compat)\.useMemo$/ },
  takes: 'dependencies',
  watch(args, cache) {
    const [compute, list] = args;
    if (!isCallable(compute)) return unchanged;
    if (!Array.isArray(list)) {
      cache.decline('It has no list of dependencies, so it computes on every render.');
      return unchanged;
    }
    cache.describe({ maxsize: 1 });
    const own: Computation = { cache, dependencies: list };
    const render: NonNullable<typeof rendering> = (rendering = { own });
    let miss: Miss | undefined;
    args[1] = new Proxy(list, {
      get(target, name) {
        if (rendering && rendering.own !== own) rendering.previous ??= own;
        return get(target, name);
      },
    });
    args[0] = (): unknown => {
      // StrictMode computes twice.
      if (miss) return compute();
      const { previous } = render;
      rendering = undefined;
      own.cache = previous?.cache ?? cache;
      for (let position = 0; previous && position < list.length; position++) {
        if (!Object.is(list[position], previous.dependencies[position])) own.cache.changed(position);
      }
      miss = own.cache.miss({ values: list });
      const result = compute();
      miss.stop();
      return result;
    };
    return (result: unknown) => {
      rendering = undefined;
      if (miss) miss.store(result, 1);
      else (own.cache = render.previous?.cache ?? cache).hit({ values: list });
      return result;
    };
  },
};
