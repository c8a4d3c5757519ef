import assert from 'node:assert/strict';
import { useProjects } from '../../support/projects';
import { Session, assertHas, assertSameRun, plain, profile, target } from '../../support/engine';

const F = 'function f(x) { return x; }\n';

/** Each observes `f`, and makes this many calls to it. */
const PROGRAMS: Record<string, [calls: number, code: string]> = {
  'process.exit': [2, `${F} f(1); f(1); process.exit(7);`],
  'process.reallyExit': [2, `${F} f(1); f(1); process.reallyExit(7);`],
  'an uncaught error': [2, `${F} f(1); f(1);\nthrow 'boom';`],
  'work in exit handlers': [
    3,
    `${F} f(1); process.on('exit', () => f(1)); process.on('exit', () => console.log(f(2)));`,
  ],
  'a first call in an exit handler': [1, `${F} process.on('exit', () => console.log(f(1)));`],
  'an exit handler that exits': [2, `${F} f(1); process.on('exit', () => { f(1); process.exit(3); });`],
  'beforeExit, once': [2, `${F} f(1); process.on('beforeExit', () => console.log(f(2)));`],
  'a signal to itself': [2, `${F} f(1); f(1); process.kill(process.pid, 'SIGTERM'); setTimeout(() => {}, 9999);`],
  'listeners and handles': [
    1,
    `${F} f(1); console.log(['exit', 'SIGINT', 'uncaughtException'].map((name) => process.listenerCount(name)),
      process.getActiveResourcesInfo(), Object.keys(require.cache).includes(__filename), Object.keys(globalThis));`,
  ],
  'getters and proxy traps': [
    8,
    `${F} const loud = new Proxy({}, new Proxy({}, { get: (_, trap) => console.log(trap) }));
    const lazy = { get a() { console.log('getter'); }, toString() { console.log('text'); }, toJSON() { console.log('json'); } };
    class Odd extends Map { get size() { console.log('size'); } [Symbol.iterator]() { console.log('iterator'); } }
    for (const value of [loud, lazy, [Object.create(loud), loud], new Odd([[1, lazy]])]) { f(value); f(value); }`,
  ],
  'a thenable': [2, `${F} const t = { get then() { console.log('then'); } }; f(t); f(t);`],
  'the order of promises': [
    4,
    `async function f(x) { console.log('in', x); await x; return x > 1 ? Promise.resolve(x) : x; }
    let chain = Promise.resolve();
    for (let tick = 0; tick < 9; tick++) chain = chain.then(() => console.log('tick', tick));
    for (const x of [1, 1, 2, 2]) f(x).then((y) => console.log('out', y));`,
  ],
  'a returned promise, and its identity': [
    2,
    `${F} const p = Promise.resolve(1); console.log(f(p) === p); f(p).then(() => console.log('a')); p.then(() => console.log('b'));`,
  ],
  'unhandled rejections': [
    3,
    `function f(x) { return Promise.reject(x); } process.on('unhandledRejection', (x) => console.log('unhandled', x));
    f(1); f(2).catch(() => {}); f(1);`,
  ],
  'fake timers': [
    2,
    `for (const name of ['setTimeout', 'setImmediate', 'setInterval', 'queueMicrotask']) globalThis[name] = () => console.log(name);
    Date.now = performance.now = process.hrtime = process.nextTick = () => { throw new Error('clock'); };
    ${F} f(1); f(1);`,
  ],
  'names, lengths and text': [
    1,
    `const f = ({ a }, b = 1, ...c) => a + b; console.log(f({ a: 1 }), f.name, f.length, String(f));`,
  ],
  'lines in stack traces': [
    1,
    `function f(x) {\n  return new Error(x).stack.split('\\n').slice(0, 3);\n}\nconsole.log(f('here'));`,
  ],
  'frozen built-ins': [
    2,
    `${F} for (const c of [Object, Array, Function, Map, Promise, Error]) Object.freeze(c.prototype); f({ a: 1 }); f([1]);`,
  ],
  'a changed folder and environment': [2, `${F} process.chdir('/'); process.env = {}; f(1); f(1);`],
  'released objects': [
    50,
    `${F} const refs = Array.from({ length: 50 }, (_, i) => new WeakRef(f({ i })));
    setTimeout(() => { gc(); console.log(refs.filter((ref) => ref.deref()).length); }, 20);`,
  ],
};

describe('an observed program', () => {
  const project = useProjects();

  for (const [title, [calls, code]] of Object.entries(PROGRAMS)) {
    it(`runs as always with ${title}`, async () => {
      const root = project({ 'main.js': code });
      const args = ['--expose-gc', 'main.js'];
      const targets = [target(root, 'f', { mode: 'observe' })];
      const [expected, actual] = await Promise.all([
        plain(root, { args }),
        profile(root, { targets, args, previews: true }),
      ]);
      assertSameRun(actual, expected);
      assertHas(actual.fn, { calls });
    });
  }

  it('survives a stack overflow, and counts on', async () => {
    const root = project({
      'main.js': 'function f(n) { return n && f(n - 1) + 1; } try { f(1e7); } catch (e) { console.log(e.name, f(3)); }',
    });
    const { stdout, code } = await profile(root, { targets: [target(root, 'f', { mode: 'observe' })] });
    assert.deepEqual([stdout, code], ['RangeError 3\n', 0]);
  });

  it('hides no unhandled rejection of a trial, and adds none', async () => {
    const root = project({
      'main.js': `${'async function f(x) { throw x; } function g(x) { return Promise.reject(x); }'}
        process.on('unhandledRejection', (x) => console.log(x));
        f('f handled').catch(() => {}); f('f'); g('g handled').catch(() => {}); g('g');`,
    });
    const { stdout } = await profile(root, { targets: [target(root, 'f'), target(root, 'g')] });
    assert.equal(stdout, 'f\ng\n');
  });

  for (const signal of ['SIGINT', 'SIGKILL'] as const) {
    it(`dies of ${signal} in a busy loop, and its figures stay`, async () => {
      const root = project({ 'main.js': `${F} f(1); f(1); f(2); for (;;);` });
      const session = await Session.start(root, { targets: [target(root, 'f')], live: true });
      await session.shows({ calls: 3 });
      session.child.kill(signal);
      const ended = await session.end();
      assert.equal(ended.signal, signal);
      assertHas(ended.fn, { hits: 1, misses: 2 });
    });
  }

  it('runs on when the collector goes away', async () => {
    const root = project({
      'main.js': `${F} f(1); process.stdin.once('data', () => { let sum = 0; for (let i = 0; i < 1e6; i++) sum += f(i & 1); console.log(sum); });`,
    });
    const session = await Session.start(root, { targets: [target(root, 'f')], live: true });
    await session.shows({ calls: 1 });
    await session.run.finish();
    session.child.stdin.end('go');
    assertHas(await session.end(), { stdout: '500000\n', stderr: '', code: 0 });
  });

  it('ends a trial when the collector goes away', async () => {
    const root = project({
      'main.js': `let bodies = 0; const f = () => ++bodies; f(); f();
        process.stdin.once('data', () => { while (f() === 1); console.log(f()); });`,
    });
    const session = await Session.start(root, { targets: [target(root, 'f')], live: true });
    await session.shows({ hits: 1 });
    await session.run.finish();
    session.child.stdin.end('go');
    assertHas(await session.end(), { stdout: '3\n', code: 0 });
  });

  it("keeps the user's NODE_OPTIONS", async () => {
    const root = project({ 'main.js': `${F} console.log(f(globalThis.first));`, 'first.js': 'globalThis.first = 1;' });
    const { stdout, fn } = await profile(root, {
      targets: [target(root, 'f')],
      env: { NODE_OPTIONS: '-r ./first.js' },
    });
    assert.deepEqual([stdout, fn.calls], ['1\n', 1]);
  });
});
