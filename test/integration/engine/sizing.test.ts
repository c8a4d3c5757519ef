import assert from 'node:assert/strict';
import type { Settings } from '../../../src/protocol/settings';
import { useProjects } from '../../support/projects';
import { assertHas, profile, target } from '../../support/engine';

// Waiting uses no processor, so a busy machine can only make these calls seem slower.
const SLOW = 'const pause = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);';
const FIB = 'function f(n) { return n < 2 ? n : f(n - 1) + f(n - 2); }';
const cycle = (keys: number, calls: number) => `const f = (x) => x; for (let i = 0; i < ${calls}; i++) f(i % ${keys});`;

describe('sizing', () => {
  const project = useProjects();
  async function run(code: string, settings: Partial<Settings> = {}, at: number[] = []) {
    const root = project({ 'main.js': code });
    const ended = await profile(root, { targets: [target(root, 'f', { mode: 'observe', ...settings })], at });
    assert.equal(ended.stderr, '');
    return ended;
  }
  const kinds = ({ warnings = [] }: { warnings?: { kind: string }[] }) => warnings.map(({ kind }) => kind);

  it('predicts small sizes of a recursion from a trial that skipped most of it', async () => {
    const { fn } = await run(`${FIB} f(30);`, { mode: 'try' });
    assertHas(fn.curve![1], { maxsize: 2, hits: 8656, misses: 41641, estimated: undefined });
  });

  it('says "more than" where a recursion explodes', async () => {
    const { fn } = await run(`${FIB} f(100);`, { mode: 'try' });
    assertHas(fn.curve![0], { maxsize: 1, moreThan: true });
    assertHas(fn.recommendation, { maxsize: 3, worthwhile: true });
  });

  it('is exact at a size of 100,000', async () => {
    const { fn } = await run(cycle(100_000, 1_200_000), {}, [99_999, 100_000]);
    const at = (size: number) => fn.curve!.find(({ maxsize }) => maxsize === size);
    assertHas(at(99_999), { hits: 0, estimated: undefined });
    assertHas(at(100_000), { hits: 1_100_000, estimated: undefined });
  });

  it('recommends no size when no call repeats', async () => {
    const { fn } = await run(cycle(999, 999));
    assertHas(fn.recommendation, { maxsize: null, lossless: null, worthwhile: false });
    assert.deepEqual(kinds(fn), ['growing']);
  });

  for (const mode of ['try', 'observe'] as const) {
    it(`${mode}: counts an async call until it settles`, async () => {
      const code = `async function f(x) { await new Promise((done) => setTimeout(done, 20)); return x; }
        (async () => { for (const x of [1, 2, 1, 2, 1]) await f(x); })();`;
      const { recommendation } = (await run(code, { mode })).fn;
      assert.ok(recommendation!.worthwhile && recommendation!.waitingMs! > 0, recommendation!.reason);
    });
  }

  it('warns of thrashing below a cliff, of waste and of a short run', async () => {
    assert.deepEqual(kinds((await run(cycle(100, 1000), { maxsize: 99 })).fn), ['thrashing', 'cliff']);
    assert.deepEqual(kinds((await run(cycle(5, 1000), { maxsize: 5000 })).fn), ['oversized']);
    assert.deepEqual(kinds((await run(cycle(2, 6), { maxsize: 2 })).fn), ['short-run']);
  });

  it('names the argument that spoils identity keys, and recommends structural ones', async () => {
    const { fn } = await run(`${SLOW} function f(id, options) { pause(2); return id + JSON.stringify(options); }
      for (let i = 0; i < 60; i++) f(i % 3, { deep: [true] });`);
    assertHas(fn.recommendation, { key: 'structural', maxsize: 3, worthwhile: true });
    assert.match(fn.warnings!.at(-1)!.message, /`options` is a new object on every call/);
  });

  for (const policy of ['fifo', 'lfu', 'mru'] as const) {
    it(`gives a trial of ${policy} the predicted counts`, async () => {
      const code = `const f = (x) => x; for (let i = 1, s = 1; i < 5000; i++) f(((s = (s * 75) % 65537) % 9) * (s % 7));`;
      const { fn } = await run(code, { mode: 'try', policy, maxsize: 7 });
      assertHas(
        fn.policies![policy].find(({ maxsize }) => maxsize === 7),
        { hits: fn.hits, misses: fn.misses },
      );
    });
  }

  it('keeps arguments out of a report that did not ask for previews', async () => {
    const { report } = await run('let n = 0; const f = (x) => x + n++; f("hunter2"); f("hunter2");');
    assert.doesNotMatch(JSON.stringify(report), /hunter2/);
  });
});

describe('safety seen in a run', () => {
  const project = useProjects();
  const CASES = {
    'different-result': ['observe', 'const f = (x) => eval("Math.random()"); f(1); f(1);'],
    'argument-changed': ['observe', 'const f = (list) => eval("list.push(1)"); f([]);'],
    'result-changed': ['try', 'const f = (n) => Array.from({ length: n }); f(2).pop(); f(2);'],
    'stale-argument': ['try', 'const f = (list) => list.length; const a = []; f(a); a.push(0); f(a);'],
  } as const;

  for (const [kind, [mode, code]] of Object.entries(CASES)) {
    it(`shows a counterexample for ${kind}`, async () => {
      const root = project({ 'main.js': code });
      const { safety } = (await profile(root, { targets: [target(root, 'f', { mode })], previews: true })).fn;
      assert.equal(safety!.verdict, 'unsafe');
      assertHas(safety!.reasons[0], { kind, file: 'main.js', line: 1 });
      assert.match(safety!.reasons[0].counterexample!, /^f\(/);
    });
  }
});
