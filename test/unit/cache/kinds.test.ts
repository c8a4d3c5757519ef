import fc from 'fast-check';
import { LRUCache } from 'lru-cache';
import assert from 'node:assert/strict';
import { compileFunction } from 'node:vm';
import { adapterText } from '../../../src/apply/adapter-text';
import { helperText, PARTS, type Part } from '../../../src/apply/helper-text';
import type { Lookup } from '../../../src/cache/common';
import { POLICIES, type Policy } from '../../../src/protocol/settings';
import { ModelCache } from './model';

type Cache = { lookup(...values: unknown[]): Lookup };
type Helper = Record<string, unknown> & { MemoCache: new (options: object) => Cache };

function load(kind: 'small' | 'fast', parts: Part[]): Helper {
  const module = { exports: {} };
  compileFunction(helperText('commonjs', parts, kind), ['module'])(module);
  return module.exports as Helper;
}

const helpers = (['small', 'fast'] as const).map((kind) => ({ core: load(kind, []), full: load(kind, PARTS) }));
const keyedCache = compileFunction(`${adapterText(false, [])} return keyedCache;`)() as (store: unknown) => Cache;

function cachesFor(maxsize: number | null, policy: Policy): Cache[] {
  const name = policy[0].toUpperCase() + policy.slice(1);
  const full = helpers.map(({ full }) => new full.MemoCache({ maxsize, policy: full[name] }));
  if (policy !== 'lru') return full;
  const core = helpers.map(({ core }) => new core.MemoCache({ maxsize }));
  if (maxsize === 0) return [...full, ...core];
  const size = maxsize === null ? { maxSize: Number.MAX_SAFE_INTEGER, sizeCalculation: () => 1 } : { max: maxsize };
  return [...full, ...core, keyedCache(new LRUCache(size))];
}

function through<T>(cache: Cache, key: unknown[], compute: () => T): T {
  const cached = cache.lookup(...key);
  return cached.hit ? cached.value : cached.store(compute());
}

describe('the small, fast and lru-cache caches', () => {
  it('give the hits and misses of the model', () => {
    const values = [
      0,
      -0,
      1,
      1n,
      '1',
      1.5,
      NaN,
      true,
      null,
      undefined,
      '',
      'a,b',
      'a long piece of text',
      {},
      {},
      Symbol(),
    ];
    const key = fc.array(fc.constantFrom<unknown>(...values), { maxLength: 3 });
    const calls = fc
      .array(key, { minLength: 1, maxLength: 12 })
      .chain((keys) => fc.array(fc.constantFrom(...keys), { minLength: 30, maxLength: 80 }));
    const property = fc.property(calls, fc.option(fc.nat(6)), fc.constantFrom(...POLICIES), (keys, maxsize, policy) => {
      const model = new ModelCache(maxsize, policy);
      const expected = keys.map((key, index) => model.get(key) ?? (model.add(key, index), index));
      for (const cache of cachesFor(maxsize, policy)) {
        assert.deepEqual(
          keys.map((key, index) => through(cache, key, () => index)),
          expected,
        );
      }
    });
    fc.assert(property, { seed: 13, numRuns: 400 });
  });

  it('let objects and long values pass, and store nothing for them', async () => {
    const limits = { primitivesOnly: true, maxLength: 2 };
    const limited = compileFunction(`${adapterText(false, ['limits'])} return keyedCache;`)();
    const caches = helpers.map(({ core }) => new core.MemoCache({ maxsize: 1, ...limits }));
    for (const cache of [...caches, limited(new LRUCache({ max: 1 }), limits)]) {
      through(cache, ['ab', null], () => 'ok');
      for (const key of [[{}], [1, String], ['abc']]) through(cache, key, () => 'no');
      for (const result of ['abc', [1, 2, 3], new Uint8Array(3)]) through(cache, [1], () => result);
      assert.equal(cache.lookup('ab', null).value, 'ok');
      await through(cache, [2], () => Promise.resolve('abc'));
      assert.equal(cache.lookup(2).hit, false);
    }
  });

  it('give each owner its own entries and maxsize, and let a call without one pass', () => {
    for (const { core } of helpers) {
      const cache = new core.MemoCache({ maxsize: 1, perOwner: true });
      const [a, b] = [{}, {}];
      const keys = [
        [a, 1],
        [b, 1],
        [a, 1],
        [b, 2],
        [b, 1],
        [a, 1],
        [null, 1],
        [null, 1],
      ];
      assert.deepEqual(
        keys.map((key, index) => through(cache, key, () => index)),
        [0, 1, 0, 3, 4, 0, 6, 7],
      );
    }
  });

  it('share a promise, and drop it when it rejects', async () => {
    for (const cache of cachesFor(2, 'lru')) {
      const first = through(cache, [1], () => Promise.reject<number>(new Error('down')));
      assert.equal(
        through(cache, [1], () => Promise.resolve(0)),
        first,
      );
      await assert.rejects(first, /down/);
      assert.equal(await through(cache, [1], () => Promise.resolve(1)), 1);
    }
  });

  it('hand out any other thenable as it is, unstarted and unstored', () => {
    class Lazy extends Promise<number> {
      override then(): never {
        throw new Error('It was started.');
      }
    }
    const thenables = [
      new Lazy(() => {}),
      { then: Lazy.prototype.then },
      Object.assign(Promise.resolve(), { cancel: 1 }),
    ];
    for (const cache of cachesFor(2, 'lru')) {
      for (const thenable of thenables) assert.ok(through(cache, [1], () => thenable) === thenable);
    }
  });

  it('expire an entry after its lifetime', () => {
    const { now } = Date;
    try {
      for (const { full } of helpers) {
        const cache = new full.MemoCache({ ttlMs: 10 });
        const at = (time: number): number => {
          Date.now = () => time;
          return through(cache, ['key'], () => time);
        };
        assert.deepEqual([0, 9, 10, 19, 25].map(at), [0, 0, 10, 10, 25]);
      }
    } finally {
      Date.now = now;
    }
  });

  it('give each caller its own copy, also through a promise, and store nothing that cannot be copied', async () => {
    for (const { full } of helpers) {
      const cache = new full.MemoCache({ result: full.copyResult });
      for (let call = 0; call < 3; call++) {
        assert.equal(through(cache, [1], () => ({ list: [1] })).list.push(2), 2);
        assert.equal((await through(cache, [2], () => Promise.resolve([1]))).push(2), 2);
        assert.equal(through(cache, [3], () => new URL(`x:${call}`)).pathname, String(call));
      }
    }
  });
});
