// What a project has already that could hold a cache in the place of new lines.
import { WHILE_PENDING, type CacheSettings } from '../protocol/settings';
import { lruCacheObstacle } from './lru-cache';
import type { Project } from './project';

/** How each package would memoize a function with that many values in its key, if it can. */
const MEMOIZERS: Record<string, (maxsize: number | null, values: number) => string | false> = {
  memoizee: (maxsize) => `memoizee(fn${maxsize === null ? '' : `, { max: ${maxsize} }`})`,
  moize: (maxsize) => `moize(fn, { maxSize: ${maxsize ?? 'Infinity'} })`,
  'micro-memoize': (maxsize) => `memoize(fn, { maxSize: ${maxsize ?? 'Infinity'} })`,
  'memoize-one': (maxsize) => maxsize === 1 && 'memoizeOne(fn)',
  'quick-lru': (maxsize, values) => maxsize !== null && values === 1 && `new QuickLRU({ maxSize: ${maxsize} })`,
  ...Object.fromEntries(
    ['lodash', 'lodash-es', 'lodash.memoize', 'es-toolkit', 'memoize', 'mem'].map((name) => [
      name,
      (maxsize: number | null, values: number) => maxsize === null && values === 1 && 'memoize(fn)',
    ]),
  ),
};

/** Sentences for a new cache whose kind nobody chose. A function without a key needs nothing but a variable. */
export function offersFor(project: Project, settings: CacheSettings, values: number, hasHelper: boolean): string[] {
  const { dependencies = {} } = project.manifest;
  const { maxsize, key, keyBy, per, result, ttlMs, maxLength, primitivesOnly } = settings;
  if (values === 0 || per) return [];
  const isPlain =
    key === 'identity' && !keyBy && !result && !primitivesOnly && ttlMs === undefined && maxLength === undefined;
  const memoizers = Object.keys(MEMOIZERS).filter(
    (name) => isPlain && name in dependencies && MEMOIZERS[name](maxsize, values),
  );
  const fitsLruCache =
    'lru-cache' in dependencies && !lruCacheObstacle(project) && maxsize !== 0 && ttlMs !== WHILE_PENDING;
  const policy = settings.policy === 'lru' ? '' : ' --policy lru';
  return [
    ...(hasHelper ? ['The project has a helper of Memoscope. With --cache small, the edit uses that.'] : []),
    ...(fitsLruCache ? [`The project depends on lru-cache. With --cache lru-cache${policy}, the edit uses that.`] : []),
    ...memoizers.map(
      (name) =>
        `The project depends on ${name}, whose \`${MEMOIZERS[name](maxsize, values)}\` could hold this cache too.`,
    ),
  ];
}
