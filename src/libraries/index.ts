import { esToolkit, esToolkitCompat, lodash, pMemoize } from './first-argument';
import type { Library } from './library';
import { lruCache } from './lru-cache';
import { memoizeOne } from './memoize-one';
import { memoizee } from './memoizee';
import { appliedMemoCache, appliedMemoize } from './memoscope';
import { microMemoize } from './micro-memoize';
import { moize } from './moize';
import { quickLru } from './quick-lru';
import { reselect, reselectLru, reselectWeak } from './reselect';
import { unknownDecorator, unknownLoader, unknownMemoizer } from './unknown';
import { useMemo } from './use-memo';

export const LIBRARIES: Library[] = [
  lruCache,
  quickLru,
  lodash,
  esToolkit,
  esToolkitCompat,
  memoizeOne,
  memoizee,
  moize,
  microMemoize,
  pMemoize,
  reselect,
  reselectLru,
  reselectWeak,
  useMemo,
  appliedMemoize,
  appliedMemoCache,
  unknownMemoizer,
  unknownDecorator,
  unknownLoader,
];

export function libraryNamed(name: string): Library | undefined {
  return LIBRARIES.find((library) => library.name === name);
}

/** What reports call a library. Several of its exports may be watched in different ways, as `name/export`. */
export function shownName(name: string): string {
  return name.split('/')[0];
}
