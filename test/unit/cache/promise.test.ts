import assert from 'node:assert/strict';
import { runInNewContext } from 'node:vm';
import { memoize } from '../../../src/cache/memoize';
import { isPlainPromise, isThenable } from '../../../src/cache/promise';
import { runScript } from './process';

/** A memoized function whose calls the test settles. */
function loader(maxsize = 4) {
  const calls: { resolve(value: string): void; reject(error: Error): void }[] = [];
  const load = memoize(
    (id: number) => new Promise<string>((resolve, reject) => id && calls.push({ resolve, reject })),
    { maxsize, arity: 1 },
  );
  return { load, calls };
}

describe('promises in the cache', () => {
  it('are shared by concurrent callers', async () => {
    const { load, calls } = loader();
    const both = Promise.all([load(1), load(1)]);
    calls[0].resolve('one');
    assert.deepEqual([await both, calls.length], [['one', 'one'], 1]);
  });

  it('are gone by the time a catch retries', async () => {
    const { load, calls } = loader();
    const retried = load(1).catch(() => {
      const again = load(1);
      calls[1].resolve('second');
      return again;
    });
    calls[0].reject(new Error('first'));
    assert.equal(await retried, 'second');
  });

  it('do not take a later entry with them', async () => {
    for (const lose of ['clear', 'evict']) {
      const { load, calls } = loader(1);
      const first = load(1);
      if (lose === 'clear') load.cacheClear();
      else void load(2);
      const second = load(1);
      calls[0].reject(new Error('first'));
      await assert.rejects(first, /first/);
      assert.equal(load(1), second);
    }
  });

  it('report a rejection as unhandled exactly when no caller handles it', () => {
    const unhandled = runScript(`
      const seen = [];
      process.on('unhandledRejection', (error) => seen.push(error));
      const fail = memoize((name) => Promise.reject(name));
      fail('handled').catch(() => {});
      fail('ignored');
      await new Promise((resolve) => setImmediate(resolve));
      return seen;`);
    assert.deepEqual(unhandled, ['ignored']);
  });

  it('keep their class and added methods', () => {
    class Job extends Promise<number> {}
    const start = memoize(() => Object.assign(Job.resolve(1), { cancel: () => 'cancelled' }));
    assert.deepEqual([start() instanceof Job, start().cancel()], [true, 'cancelled']);
  });

  it('are recognised across realms, unlike other thenables', () => {
    const values = [Promise.resolve(), runInNewContext('Promise.resolve()'), { then() {} }, new Map(), null, 1];
    assert.deepEqual(
      values.map((value) => isThenable(value) && isPlainPromise(value)),
      [true, true, false, false, false, false],
    );
  });
});
