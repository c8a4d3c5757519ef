// The sizing against the real cache and against brute force, on seeded sequences of keys.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Budget, CachePredictor } from '../../../src/advice/replay/predictor';
import { TraceSnapshot } from '../../../src/advice/replay/snapshot';
import { StackDistances } from '../../../src/advice/record/stack-distances';
import { Kind, CallTrace, WINDOW } from '../../../src/advice/record/call-trace';
import { complete } from '../../../src/advice/work';
import { createCache } from '../../../src/cache/policies';
import { POLICIES, type Policy } from '../../../src/protocol/settings';

const OPTIONS = { seed: 20_262, numRuns: 300 };
const sequences = fc.array(fc.nat(12), { minLength: 1, maxLength: 120, size: 'max' });

function predictorOf(keys: number[], window = WINDOW): CachePredictor {
  const trace = new CallTrace({ roots: window, nodes: window });
  for (const key of keys) {
    trace.enter(0, key, Kind.Runs, 0);
    trace.exit(1000, false);
  }
  return new CachePredictor([new TraceSnapshot(trace)]);
}

function realHits(keys: number[], maxsize: number, policy: Policy = 'lru'): number {
  const cache = createCache<true>(maxsize, policy);
  return keys.filter((key) => cache.get([key]) || void cache.add([key], true)).length;
}

function optimalHits(keys: number[], maxsize: number): number {
  let held: number[] = [];
  return keys.filter((key, now) => {
    if (held.includes(key)) return true;
    const nextUse = (other: number) => keys.indexOf(other, now) >>> 0;
    held = [key, ...held.sort((a, b) => nextUse(a) - nextUse(b))].slice(0, maxsize);
    return false;
  }).length;
}

describe('curves', () => {
  it('give the hits of the real cache, for every policy and size', () => {
    const property = fc.property(sequences, fc.nat(14), fc.constantFrom(...POLICIES), (keys, size, policy) => {
      assert.equal(complete(predictorOf(keys).at(size, { policy })).hits, realHits(keys, size, policy));
    });
    fc.assert(property, OPTIONS);
  });

  it("give the hits of Belady's optimum", () => {
    const property = fc.property(sequences, fc.integer({ min: 1, max: 14 }), (keys, size) => {
      const { hits } = complete(predictorOf(keys).at(size, { policy: 'optimal', budget: Budget.asked }));
      assert.equal(hits, optimalHits(keys, size));
    });
    fc.assert(property, OPTIONS);
  });

  it('find the smallest size that keeps to a number of misses', () => {
    const property = fc.property(sequences, fc.nat(10), (keys, spare) => {
      const maxMisses = new Set(keys).size + spare;
      let size = 1;
      while (keys.length - realHits(keys, size) > maxMisses) size++;
      assert.deepEqual(complete(predictorOf(keys).smallest(maxMisses)), { size, certain: true });
    });
    fc.assert(property, OPTIONS);
  });

  it('stay exact up to the horizon while keys beyond it are forgotten', () => {
    const property = fc.property(fc.array(fc.nat(30), { maxLength: 400, size: 'max' }), (keys) => {
      const distances = new StackDistances(6);
      const found = keys.map((key) => distances.use(0, key));
      for (let size = 1; size <= 6; size++)
        assert.equal(found.filter((each) => each <= size).length, realHits(keys, size));
    });
    fc.assert(property, OPTIONS);
  });

  it('keep LRU exact past the window, and mark the other policies as estimates', () => {
    const keys = Array.from({ length: 60_000 }, (_, index) => (index * index) % 97);
    const predictor = predictorOf(keys, 1000);
    const [lru, fifo] = (['lru', 'fifo'] as const).map((policy) => complete(predictor.at(20, { policy })));
    assert.deepEqual([lru.hits, lru.doubts], [realHits(keys, 20), []]);
    assert.match(fifo.doubts[0], /the rest is estimated/);
  });
});
