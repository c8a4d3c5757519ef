import assert from 'node:assert/strict';
import { useProjects } from '../../support/projects';
import { Session, assertHas, profile, target } from '../../support/engine';

/** The body of a function that takes about `microseconds` once it is optimized. */
const work = (microseconds: number, seed = 'x') =>
  `let sum = ${seed}; for (let i = 0; i < ${microseconds * 200}; i++) sum = Math.sqrt(sum + i); return sum;`;

describe('suggest', () => {
  const project = useProjects();
  async function suggest(files: Record<string, string>, include: string[] = [], exclude: string[] = []) {
    const root = project(files);
    const ended = await profile(root, { suggest: { folders: [root], include, exclude } });
    assert.equal(ended.stderr, '');
    return { ...ended, names: ended.report.functions.map(({ name }) => name) };
  }

  it('leaves out what the run disproves, and says why', async () => {
    const { names, report } = await suggest({
      'main.js': `function next(state) { state.pos++; ${work(100, 'state.pos')} }
        function hot(x) { ${work(200)} }
        for (const state = { pos: 0 }; state.pos < 500; hot(1)) next(state);`,
    });
    assert.deepEqual(names, ['hot']);
    assertHas(report.passedOver![0], { name: 'next', why: 'disproved' });
  });

  it('disproves each layer of a parser, although its results are slow to inspect', async () => {
    const layers = Array.from(
      { length: 40 },
      (_, at) => `function parse${at}() { return { at: pos, in: parse${at + 1}() }; }`,
    );
    const { names, report } = await suggest({
      'main.js': `let pos = 0;
        const table = Array.from({ length: 400 }, (_, index) => ({ index }));
        function scan(x) { ${work(20)} }
        function parse40() { return { at: pos, value: scan(pos++), table }; }
        ${layers.join('\n')}
        while (pos < 5000) parse0();`,
    });
    assert.deepEqual(names, []);
    assert.equal(report.passedOver!.filter(({ why }) => why === 'disproved').length, 41);
  });

  it('suggests no structural key for a class instance that changes between calls', async () => {
    const { names, report } = await suggest({
      'main.js': `class Cursor { at = 0; }
        function print(cursor, options) { ${work(100, 'cursor.at').replace('return sum', 'return sum + cursor.at')} }
        for (const cursor = new Cursor(), options = { width: 80 }; cursor.at < 500; cursor.at++) print(cursor, options);`,
    });
    assert.deepEqual(names, []);
    assertHas(report.passedOver![0], { name: 'print', why: 'disproved' });
  });

  it('suggests no structural key for changing state that was too large to compare', async () => {
    const { names, report } = await suggest({
      'main.js': `function next(lexer) { ${work(10, 'lexer.at').replace('return sum', 'return sum + lexer.at')} }
        const lexer = { at: 0, rules: Array.from({ length: 100_000 }, (_, index) => index) };
        for (; lexer.at < 10_000; lexer.at++) next(lexer);`,
    });
    assert.deepEqual(
      names.filter((name) => name === 'next'),
      [],
    );
    assertHas(
      report.passedOver!.find(({ name }) => name === 'next'),
      { why: 'disproved' },
    );
  });

  it('finds distant repeats in a late phase, after a function without any', async () => {
    const { named } = await suggest({
      'main.js': `function early({ n }) { ${work(2, 'n')} }
        function late(x) { ${work(200)} }
        for (let n = 0; n < 300_000; n++) early({ n });
        for (let n = 0; n < 2000; n++) late(n % 200);`,
    });
    assert.ok(named('late').recommendation!.maxsize! >= 200);
  });

  it('sizes a recursion without recording all of it', async () => {
    const { fn } = await suggest({
      'main.js': 'function fib(n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); } fib(32);',
    });
    assertHas(fn, { name: 'fib', calls: 7_049_155 });
    assertHas(fn.recommendation, { maxsize: 3 });
  });

  it('shows a caller and its callee as alternatives', async () => {
    const { named } = await suggest({
      'main.js': `function inner(x) { ${work(500)} } const outer = (x) => inner(x) + 1; for (let i = 0; i < 200; i++) outer(i % 4);`,
    });
    assert.deepEqual(named('outer').alternatives, [{ file: 'main.js', name: 'inner' }]);
  });

  it('keys a value object by its fields, and lists no expression that would save the same', async () => {
    const { names, named } = await suggest({
      'main.js': `class Money {
          constructor(cents) { this.cents = cents; }
          format() { return new Intl.NumberFormat('en', { maximumFractionDigits: this.cents }).format(1 / 3); }
        }
        for (let i = 0; i < 3000; i++) new Money(i % 5).format();`,
    });
    assertHas(named('Money.format').recommendation, { keyBy: ['this.cents'], maxsize: 5 });
    assert.ok(!names.includes('Money.format@format'), names.join());
  });

  it('finds the expression that repeats in a function that does not', async () => {
    const { fn } = await suggest({
      'main.js': `function receipt(id, locale) { return new Intl.NumberFormat(locale).format(id); }
        for (let i = 0; i < 3000; i++) receipt(i, i % 2 ? 'en' : 'de');`,
    });
    assertHas(fn, { name: 'receipt@Intl.NumberFormat', calls: 3000 });
    assertHas(fn.recommendation, { maxsize: 2 });
  });

  it('passes over a function whose results have state of their own', async () => {
    const { names, report } = await suggest({
      'main.js': `function defer(x) { ${work(500).replace('return sum;', '')} let done; const promise = new Promise((resolve) => { done = resolve; }); return { promise, done }; }
        (async () => { for (let i = 0; i < 100; i++) { const { promise, done } = defer(1); done(1); await promise; } })();`,
    });
    assert.deepEqual(names, []);
    assert.equal(report.passedOver!.find(({ name }) => name === 'defer')!.why, 'unsuitable');
  });

  it('passes over a function that has a cache', async () => {
    const { names, report } = await suggest({
      'main.js': `const cache = new Map();
        function parse(source) {
          const key = source.replace(/\\s+/g, ' ');
          if (!cache.has(key)) cache.set(key, JSON.parse(source));
          return cache.get(key);
        }
        for (let i = 0; i < 3000; i++) parse('[' + '1,  '.repeat(300) + (i % 8) + ']');`,
    });
    assert.deepEqual(names, []);
    assert.equal(report.passedOver!.find(({ name }) => name === 'parse')!.why, 'already-cached');
  });

  it('never suggests an unsafe function without its warning', async () => {
    const { fn } = await suggest({
      'main.js': `function loud(x) { console.log(x); ${work(500)} } for (let i = 0; i < 99; i++) loud(1);`,
    });
    assert.equal(fn.safety?.verdict, 'unsafe');
  });

  it('reaches into node_modules only when asked, and honours exclusions', async () => {
    const heavy = (name: string) => `function ${name}(x) { ${work(500)} } for (let i = 0; i < 60; i++) ${name}(1);`;
    const files = {
      'main.js': 'require("./src/own"); require("./gen/made"); require("lib");',
      ...{ 'src/own.js': heavy('own'), 'gen/made.js': heavy('made'), 'node_modules/lib/index.js': heavy('installed') },
    };
    assert.deepEqual((await suggest(files, [], ['gen'])).names, ['own']);
    assert.deepEqual((await suggest(files, ['**/*.js'])).names.sort(), ['made', 'own']);
    assert.deepEqual((await suggest(files, ['node_modules/lib/**'])).names, ['installed']);
  });

  it('finds the one function among 5,000', async () => {
    const files: Record<string, string> = {};
    for (let file = 0; file < 100; file++) {
      const functions = Array.from({ length: 50 }, (_, index) => `function f${index}(x) { return x + ${index}; }`);
      files[`m${file}.js`] = `module.exports = [${functions.join(',\n')}];`;
    }
    files['main.js'] = `function needle(x) { ${work(2000)} }
      for (let file = 0; file < 100; file++) { needle(1); for (const f of require('./m' + file)) { f(1); f(1); } }`;
    const { report, names } = await suggest(files);
    assert.deepEqual([report.profiled, names[0]], [5001, 'needle']);
  });

  it('starts a trial in the run that found the function', async () => {
    const root = project({ 'main.js': `function hot(x) { ${work(500)} } setInterval(hot, 2, 1);` });
    const session = await Session.start(root, { suggest: { folders: [root], include: [], exclude: [] }, live: true });
    await session.shows({ name: 'hot' });
    assert.equal(await session.run.needsRestart(target(root, 'hot')), false);
    session.run.setTargets([target(root, 'hot')]);
    await session.shows({ mode: 'try', misses: 1, currsize: 1 });
    session.child.kill();
    await session.end();
  });
});
