import assert from 'node:assert/strict';
import { runScript } from './process';

const MEASURE = `
  const used = async () => {
    for (let round = 0; round < 3; round++) await new Promise((resolve) => setImmediate(resolve, gc()));
    return process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers;
  };`;

describe("the cache's memory", () => {
  it('is a few kilobytes for one entry at maxsize 1e9', () => {
    const bytes = runScript(`${MEASURE}
      const before = await used();
      const all = Array.from({ length: 1000 }, () => memoize((x) => x, { maxsize: 1e9 }));
      all.forEach((memoized) => memoized(1));
      return ((await used()) - before) / all.length;`) as number;
    assert.ok(bytes > 0 && bytes < 6000, `${bytes} bytes`);
  });

  it('holds the keys and results of 8 calls after 1,000', () => {
    const alive = runScript(`${MEASURE}
      const memoized = [memoize((object, index) => ({}), { maxsize: 8 }), memoize((object) => ({}), { maxsize: 8 })];
      const references = memoized.map((f) => Array.from({ length: 1000 }, (_, index) => {
        const object = {};
        return [new WeakRef(object), new WeakRef(f(object, index))];
      }).flat());
      await used();
      return references.map((all, index) =>
        [all.filter((one) => one.deref()).length, memoized[index].cacheInfo().currsize]);`);
    assert.deepEqual(alive, [
      [16, 8],
      [16, 8],
    ]);
  });

  it('stays flat while keys pass through, and comes back when the cache shrinks', () => {
    const growth = runScript(`${MEASURE}
      const growth = [];
      for (const policy of ['lru', 'fifo', 'lfu', 'mru']) {
        const before = await used();
        const [small, shrunk] = [createCache(8, policy), createCache(null, policy)];
        for (let id = 0; id < 100000; id++) for (const cache of [small, shrunk]) cache.add([{}, id], id);
        shrunk.resize(8);
        growth.push(((await used()) - before) / (small.size + shrunk.size));
      }
      return growth;`) as number[];
    // Compiled code accounts for what is left; 100,000 entries take over 10 MB.
    assert.ok(
      growth.every((bytes) => bytes * 16 < 500_000),
      `${growth} bytes an entry`,
    );
  });
});
