import fc from 'fast-check';
import assert from 'node:assert/strict';
import { memoize } from '../../../src/cache/memoize';
import { Fifo } from '../../../src/cache/fifo';
import { Lfu } from '../../../src/cache/lfu';
import { Lru } from '../../../src/cache/lru';
import { Mru } from '../../../src/cache/mru';
import { createCache } from '../../../src/cache/policies';
import { POLICIES } from '../../../src/protocol/settings';
import { ModelCache } from './model';

const STORES = { lru: Lru, fifo: Fifo, lfu: Lfu, mru: Mru };
const NUMBERS = [0, -0, 1, 2, -1, 0.5, NaN, 2 ** 31, -(2 ** 31), 1n];
const OTHERS = ['', '1', 'a', 'valueOf', 'longer than ten', true, null, undefined, {}, [1], Symbol('s'), () => 1];
const part = fc.oneof(fc.constantFrom<unknown>(...NUMBERS, ...OTHERS), fc.nat(40));
const keys = fc.array(fc.oneof(fc.tuple(part), fc.array(part, { maxLength: 4 })), { minLength: 30, maxLength: 60 });
const maxsize = fc.option(fc.oneof(fc.nat(4), fc.nat(30)));
const ACTIONS = [...Array(12).fill('get'), ...Array(12).fill('add'), 'peek', 'drop', 'drop', 'resize'];
const step = fc.record({
  action: fc.oneof({ weight: 200, arbitrary: fc.constantFrom(...ACTIONS) }, fc.constant('clear')),
  index: fc.nat(),
  value: fc.nat(1),
  size: maxsize,
});

for (const policy of POLICIES) {
  describe(`the ${policy} cache`, () => {
    it('does what the model does', () => {
      const steps = fc.array(step, { minLength: 100, maxLength: 300 });
      const property = fc.property(maxsize, keys, steps, (initialSize, pool, script) => {
        const caches = [createCache<number>(initialSize, policy), new ModelCache(initialSize, policy)];
        for (const { action, index, value, size } of script) {
          const [actual, expected] = caches.map((cache) => {
            const key = [...pool[index % pool.length]];
            const result = action === 'resize' ? cache.resize(size) : cache[action as 'add'](key, value);
            return { result, size: cache.size, entries: [...cache.entries()] };
          });
          assert.deepEqual(actual, expected);
        }
      });
      fc.assert(property, { seed: 1, numRuns: 100 });
    });

    it('gives the counts of the model through memoize', () => {
      const calls = fc.array(fc.nat(), { minLength: 200, maxLength: 400 });
      const property = fc.property(maxsize, keys, calls, (size, pool, indexes) => {
        const model = new ModelCache(size, policy);
        let runs = 0;
        const memoized = memoize((...args: unknown[]) => args && ++runs, { maxsize: size, policy: STORES[policy] });
        for (const key of indexes.map((index) => pool[index % pool.length])) {
          const expected = model.get(key) ?? runs + 1;
          model.add(key, expected);
          assert.equal(memoized(...key), expected);
        }
        const expected = { hits: indexes.length - runs, misses: runs, maxsize: size, currsize: model.size };
        assert.deepEqual(memoized.cacheInfo(), expected);
      });
      fc.assert(property, { seed: 2, numRuns: 100 });
    });

    it('finds each of 200,000 keys, among which some hashes collide', () => {
      const cache = createCache<number>(null, policy);
      const keyOf = (id: number) => [[id], [`k${id}`], [id, `k${id}`], [id / 7, id]][id % 4];
      for (let id = 0; id < 200_000; id++) cache.add(keyOf(id), id);
      for (let id = 0; id < 200_000; id++) assert.equal(cache.get(keyOf(id)), id);
      const [latest] = cache.entries();
      assert.deepEqual(latest, { key: keyOf(199_999), value: 199_999 });
    });

    it('finds objects while it grows from a few keys to many, and shrinks again', () => {
      const caches = [createCache<number>(null, policy), new ModelCache(null, policy)];
      const pool = [null, ...Array.from({ length: 80 }, () => ({}))];
      for (const size of [8, 31, 32, 70, 40, 4, 70]) {
        for (const cache of caches) cache.resize(size);
        for (const [id, key] of pool.entries()) {
          const [actual, expected] = caches.map((cache) => {
            cache.add([key], id);
            return pool.map((other) => cache.peek([other]));
          });
          assert.deepEqual(actual, expected);
        }
      }
    });

    it("does not keep the caller's array", () => {
      const cache = createCache<string>(4, policy);
      const key = [1, 2];
      cache.add(key, 'first');
      key[1] = 3;
      assert.deepEqual([cache.get([1, 2]), cache.get(key)], ['first', undefined]);
    });
  });
}
