import { limitIn, optionsIn, type Library } from './library';

const TWO_GENERATIONS =
  'quick-lru keeps two generations of up to `maxSize` entries each, so it hits at least as often as the curve says.';

export const quickLru: Library = {
  name: 'quick-lru',
  exports: { 'quick-lru': /^$/ },
  takes: 'options',
  size: { argument: 0, names: ['maxSize'] },
  watch: (args, cache) => (made: object) => {
    const { maxSize, maxAge } = optionsIn(args[0]);
    cache.describe({ maxsize: limitIn(maxSize) ?? null, ttlMs: limitIn(maxAge), unlikeLru: TWO_GENERATIONS });
    // Its `size` walks a whole generation.
    cache.watchStore(made);
    return made;
  },
};
