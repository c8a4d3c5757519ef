import { esToolkit, esToolkitCompat } from './es-toolkit';
import type { Library } from './library';
import { lodash } from './lodash';
import { lruCache } from './lru-cache';
import { memoizeOne } from './memoize-one';
import { memoizee } from './memoizee';
import { appliedMemoCache, appliedMemoize } from './memoscope';
import { microMemoize } from './micro-memoize';
import { moize } from './moize';
import { pMemoize } from './p-memoize';
import { quickLru } from './quick-lru';
import { reselect, reselectLru, reselectWeak } from './reselect';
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
];

export function libraryNamed(name: string): Library | undefined {
  return LIBRARIES.find((library) => library.name === name);
}

/** What reports call a library. Several of its exports may be watched in different ways, as `name/export`. */
export function shownName(name: string): string {
  return name.split('/')[0];
}
