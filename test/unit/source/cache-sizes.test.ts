import assert from 'node:assert/strict';
import { existingCaches, sizeEdit } from '../../../src/source/caches';
import { parseSource } from '../../../src/source/parse';

const IMPORTS = `import { LRUCache } from 'lru-cache'; import moize from 'moize'; import memoizee from 'memoizee';
import QuickLRU from 'quick-lru'; import { lruMemoize } from 'reselect'; import _ from 'lodash';\n`;
const bounded = (limit: number): string =>
  `const c = new Map(); function f(k) { if (c.has(k)) return c.get(k); const v = g(k); if (c.size >= ${limit}) c.clear(); c.set(k, v); return v; }`;

/** The source before, and after its size is set to 64. Without the second, it is left to the user. */
const CASES: [before: string, after?: string][] = [
  ['new LRUCache<string, string>({ max: 1_000, ttl: 5 })', 'new LRUCache<string, string>({ max: 64, ttl: 5 })'],
  ['new LRUCache({ ttl: 5 })', 'new LRUCache({ ttl: 5, max: 64 })'],
  ['new QuickLRU({ maxSize: 5 })', 'new QuickLRU({ maxSize: 64 })'],
  ['const N = 5; new LRUCache({ max: N })', 'const N = 64; new LRUCache({ max: N })'],
  ['const N = 5; new LRUCache({ max: N }); g(N)', 'const N = 5; new LRUCache({ max: 64 }); g(N)'],
  ['export const max = 5; new LRUCache({ max })', 'export const max = 5; new LRUCache({ max: 64 })'],
  ['const options = { max: 5 }; new LRUCache(options)', 'const options = { max: 64 }; new LRUCache(options)'],
  ['moize(g)', 'moize(g, { maxSize: 64 })'],
  ['moize.maxSize(5)(g)', 'moize.maxSize(64)(g)'],
  ['memoizee(g, {})', 'memoizee(g, { max: 64 })'],
  ['lruMemoize(g)', 'lruMemoize(g, { maxSize: 64 })'],
  [bounded(5), bounded(64)],
  ['new LRUCache({ max: Number(process.env.SIZE) })'],
  ['new LRUCache({ max: 5, ...overrides })'],
  ['new LRUCache({ ...defaults })', 'new LRUCache({ ...defaults, max: 64 })'],
  ['const options = { max: 5 }; new LRUCache(options); g(options)'],
  ['lruMemoize(g, (a, b) => a === b)'],
  ['_.memoize(g)'],
];

describe("the edit that sets an existing cache's size", () => {
  for (const [before, after] of CASES) {
    it(`${after ? 'is made in' : 'is not offered for'} ${before.slice(0, 70)}`, () => {
      const text = IMPORTS + before;
      const [cache] = existingCaches(parseSource(text, 'main.ts'), text);
      const edit = sizeEdit(cache, 64);
      assert.equal(edit && text.slice(IMPORTS.length, edit.start) + edit.text + text.slice(edit.end), after);
    });
  }
});
