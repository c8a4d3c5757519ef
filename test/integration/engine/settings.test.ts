import assert from 'node:assert/strict';
import { useProjects } from '../../support/projects';
import { assertHas, assertSameRun, plain, profile, target } from '../../support/engine';

describe('cache settings in a run', () => {
  const project = useProjects();
  async function run(code, settings = {}, name = 'f') {
    const root = project({ 'main.js': code });
    const ended = await profile(root, { targets: [target(root, name, settings)] });
    assertSameRun(ended, await plain(root));
    return ended.fn;
  }

  for (const mode of ['try', 'observe']) {
    it(`${mode}: keys by paths into the arguments and the receiver`, async () => {
      const code = `class Money { constructor(cents) { this.cents = cents; } f({ sign }, unused) { return sign + this.cents; } }
        for (let i = 0; i < 400; i++) console.log(new Money(i % 40).f({ sign: '$', i }, i));`;
      assertHas(await run(code, { mode, keyBy: ['this.cents', 'sign'] }, 'Money.f'), { hits: 360, misses: 40 });
    });

    it(`${mode}: does not key by a default that is new on each call`, async () => {
      const code = `function f(text, options = {}) { return text + options.sep; }
        for (let i = 0; i < 3000; i++) f('a' + (i % 5));`;
      assertHas(await run(code, { mode }), { hits: 2995, misses: 5 });
    });

    it(`${mode}: lets a call pass whose key holds an object or a long string`, async () => {
      const code = `const f = (x) => typeof x; const list = [];
        for (let i = 0; i < 3; i++) console.log(f(list), f(f), f('long'), f('ok'), f(null));`;
      assertHas(await run(code, { mode, primitivesOnly: true, maxLength: 9 }), { hits: 6, misses: 9 });
      assertHas(await run(code.replace('typeof x', '1'), { mode, maxLength: 3 }), { hits: 8, misses: 7 });
    });

    it(`${mode}: gives each owner its own maxsize, and lets a call without one pass`, async () => {
      const code = `const f = (node, n) => n; const [a, b] = [{}, {}];
        for (let i = 0; i < 10; i++) for (const parent of [a, b, null]) for (const n of parent === a ? [1, 2, 3] : [1]) f({ parent }, n);`;
      const { curve, recommendation, ...counts } = await run(code, {
        mode,
        per: 'node.parent',
        keyBy: ['n'],
        maxsize: 2,
      });
      assertHas(counts, { hits: 9, misses: 41, currsize: 3 });
      assert.deepEqual(
        curve!.slice(0, 3).map(({ hits }) => hits),
        [9, 9, 36],
      );
      assertHas(recommendation, { maxsize: 3, per: 'node.parent' });
    });

    it(`${mode}: evicts nothing for a call that passes or a result that is too long`, async () => {
      const code = `const f = (x) => (x === 2 ? 'long' : ''); const g = async (x) => (await 0, '');
        for (let i = 0; i < 5; i++) for (const x of [1, 2, 'long']) f(x);
        for (let i = 0; i < 5; i++) for (const x of [1, 'long']) g(x);`;
      assertHas(await run(code, { mode, maxLength: 3, maxsize: 1 }), { hits: 4, misses: 11, currsize: 1 });
      assertHas(await run(code, { mode, maxLength: 3, maxsize: 1 }, 'g'), { hits: 4, misses: 6, currsize: 1 });
    });

    it(`${mode}: lets a structural key pass that holds more than short, plain data`, async () => {
      const code = `const f = () => 1, g = (x) => f(x); const made = new (class {})();
        for (let i = 0; i < 3; i++) [{ a: [1] }, { a: made }, { a: f }, { a: 'long' }, [1, 2, 3, 4]].map(g);`;
      assertHas(await run(code, { mode, key: 'structural', primitivesOnly: true, maxLength: 3 }, 'g'), {
        hits: 2,
        misses: 13,
      });
    });

    it(`${mode}: lets entries expire`, async () => {
      const code = `const f = (x) => x; f(1); setTimeout(() => f(1), 30);`;
      assertHas(await run(code, { mode, ttlMs: 5 }), { hits: 0, misses: 2 });
      assertHas(await run(code, { mode, ttlMs: 3_600_000 }), { hits: 1, misses: 1 });
    });
  }

  it('advises an object in the key as the owner, with the size that each needs, and tells what it saw', async () => {
    const code = `const f = (name, node) => name + node.id; const nodes = Array.from({ length: 50 }, (_, id) => ({ id }));
      for (let i = 0; i < 5; i++) for (const name of ['a', 'bcd']) for (const node of nodes) f(name, node);`;
    const { recommendation, seen } = await run(code, { mode: 'observe' });
    assertHas(recommendation, { per: 'node', maxsize: 2, lossless: 2 });
    const keys = { name: ['string'], node: ['object'] };
    assert.deepEqual(seen, { keys, results: ['string'], longestKey: 4, longestResult: 8, isOneClosure: true });
  });

  it('tells how many hits would be stale at each lifetime', async () => {
    const code = `let version = 0; const f = async (id) => version;
      (async () => { await f(1); await f(1); version++; await f(1); })();`;
    assertHas((await run(code, { mode: 'observe' })).lifetimes!.at(-1), { hits: 2, stale: 1 });
  });

  it('hands each caller a copy of its own', async () => {
    const code = `const f = (text) => ({ parts: text.split('.') });
      for (let i = 0; i < 3; i++) console.log(f('a.b').parts.pop());`;
    assertHas(await run(code, { result: 'copy' }), { hits: 2, misses: 1 });
  });

  it('caches no result that cannot be copied, and names it', async () => {
    const code = `class Secret { #n = 1; get n() { return this.#n; } } const f = (x) => new Secret();
      console.log(f(1).n, f(1).n);`;
    const { hits, safety } = await run(code, { result: 'copy' });
    assert.equal(hits, 0);
    assert.match(safety!.reasons[0].message, /could not be copied.*Secret/);
  });

  const RESULTS = {
    '{ list: [n], at: new Date(0), seen: new Map([[n, /a/]]) }': 'copy',
    '[Object.create({ n })]': undefined,
    '{ inner: new (class {})() }': undefined,
    '{ get: () => n }': undefined,
    '[new (class extends Array {})()]': undefined,
  };
  for (const [made, result] of Object.entries(RESULTS)) {
    it(`advises ${result ? 'copies' : 'no copies'} of a changed result that holds ${made}`, async () => {
      const code = `const f = (n) => { Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5); return [${made}]; };
        for (let i = 0; i < 40; i++) f(i % 2).push(i);`;
      const { recommendation } = await run(code, { mode: 'observe' });
      assert.deepEqual([recommendation!.maxsize, recommendation!.result], [2, result]);
    });
  }

  it('freezes results, promised ones too', async () => {
    const root = project({
      'main.js': `const f = async (x) => [[x]]; f(1).then(([a]) => console.log(Object.isFrozen(a)));`,
    });
    assert.equal((await profile(root, { targets: [target(root, 'f', { result: 'freeze' })] })).stdout, 'true\n');
  });

  it('leaves a promise subclass its methods', async () => {
    const code = `class Reply extends Promise {
        constructor(n) { super((ok) => ok(0)); this.n = n; }
        then(ok, no) { return Promise.resolve(this.n).then(ok, no); }
        label() { return 'reply'; }
      }
      function f(n) { return new Reply(n * 2); }
      (async () => console.log(await f(1), f(2).label(), await f(1)))();`;
    assertHas(await run(code), { calls: 3 });
  });

  it("does not keep the rejection of another library's promise", async () => {
    const code = `let up = false;
      function f(n) { const wasUp = up; return { then: (ok, no) => (wasUp ? ok(n) : no('down')) }; }
      (async () => { try { await f(1); } catch (error) { up = true; console.log(error, await f(1)); } })();`;
    assertHas(await run(code), { hits: 0, misses: 2 });
  });

  it('lets a call retry itself, and names the deadlock that a cache would cause', async () => {
    const code = `let failures = 1;
      async function flaky(n) { if (failures-- > 0) throw new Error('busy'); return n; }
      async function f(n) { try { return await flaky(n); } catch { return f(n); } }
      f(1).then(console.log);`;
    assertHas((await run(code)).safety!.reasons[0], { kind: 'awaits-itself' });
  });

  it('says that keys cut from large strings may hold them', async () => {
    const code = `function f(id) { return id.toUpperCase(); }
      for (let i = 0; i < 100; i++) {
        const id = Buffer.alloc(1e6, 'id-' + i + '-').toString('latin1').replace('i', 'j').slice(0, 24);
        f(id); f(id);
      }`;
    assert.match((await run(code, { mode: 'observe' })).notes!.join(), /slice|large/);
  });

  it('says that cached promises hold their async context', async () => {
    const code = `const request = new (require('async_hooks').AsyncLocalStorage)(); async function f(n) { return n * 2; }
      (async () => { for (let i = 0; i < 50; i++) await request.run({}, () => f(i % 25)); })();`;
    assert.match((await run(code, { mode: 'observe' })).notes!.join(), /context/);
  });
});
