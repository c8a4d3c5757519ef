import { optionsIn, unchanged, type Library } from './library';
import { watchMicroMemoize } from './micro-memoize';

const COMPONENT = 'It memoizes a React component, with a cache for each mounted one.';
const OWN_EQUALITY = ['isDeepEqual', 'isShallowEqual', 'isSerialized', 'matchesArg', 'matchesKey'];
const OWN_EQUALITY_FROM_7 = ['isKeyEqual', 'isKeyItemEqual', 'serialize'];

export const moize: Library = {
  name: 'moize',
  exports: {
    moize: /^(moize\.?)?(|\(\)|deep|shallow|infinite|promise|serialize|react|(?!isMoized|getStats)\w+\.\(\))$/,
  },
  takes: 'function',
  size: { argument: 1, names: ['maxSize'], isOptional: true },
  watch(args, cache) {
    if (optionsIn(args[1]).isReact) {
      cache.decline(COMPONENT);
      return unchanged;
    }
    const finish = watchMicroMemoize(args, cache, 'transformArgs', (made) => {
      const options = optionsIn(made.options);
      const { maxSize, maxArgs, maxAge, expires } = options;
      const hasOwnEquality = [...OWN_EQUALITY, ...OWN_EQUALITY_FROM_7].some((name) => options[name]);
      return { maxSize, maxArgs, ttlMs: maxAge ?? optionsIn(expires).after ?? expires, hasOwnEquality };
    });
    return (made: { prototype?: unknown }) => {
      if (!optionsIn(made.prototype).isReactComponent) return finish(made as never);
      cache.decline(COMPONENT);
      return made;
    };
  },
};
