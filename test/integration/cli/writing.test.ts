import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheSettingsOf } from '../../../src/protocol/settings';
import { Budget } from '../../../src/runs/optimize/budget';
import { contenderOf } from '../../../src/runs/optimize/ledger';
import { Tests } from '../../../src/runs/optimize/tests';
import { writeAndRun } from '../../../src/runs/optimize/write';
import { Runner } from '../../../src/runs/timing/runner';
import { Variants } from '../../../src/runs/timing/variants';
import { checkSafety } from '../../../src/safety';
import { memoscope, reported } from '../../support/cli';
import { useProjects } from '../../support/projects';

const DIST = join(__dirname, '../../../dist');
const SLOW = 'let sum = 0; for (let i = 0; i < 3e5; i++) sum = (sum * 31 + i + n) % 1009;';
const read = (root, file) => readFileSync(join(root, file), 'utf8');

function cacheOn(root, file, name) {
  const settings = cacheSettingsOf({ primitivesOnly: true });
  return contenderOf(root, { file, name, line: 1 }, settings, checkSafety(join(root, file), name, settings));
}

describe('the run on the edited files', () => {
  const project = useProjects();
  async function write(main) {
    const root = project({ 'lib/a.js': 'exports.f = function f(n) { return n + 1; };', 'main.js': main });
    const runner = new Runner(DIST, { command: [process.execPath, 'main.js'], cwd: root });
    const variants = new Variants(runner, { root, cache: 'small' });
    try {
      await variants.time([]);
      await variants.time([]);
      const changes = variants.changesFor([cacheOn(root, 'lib/a.js', 'f')]);
      const objection = await writeAndRun(changes, { variants, limitMs: 100_000 });
      const isWritten = changes.map(({ file, after }) => existsSync(file) && readFileSync(file, 'utf8') === after);
      return { root, objection, isWritten };
    } finally {
      variants.close();
      runner.close();
    }
  }

  it('keeps an edit with which the command does the same, although a build copies it', async () => {
    const { objection, isWritten } = await write(`require('fs').copyFileSync('lib/a.js', 'built.js');
      console.log(require('./lib/a.js').f(1));`);
    assert.deepEqual([objection, isWritten], [undefined, [true, true]]);
  });

  it('puts all back if only the real files make a difference, and writes the output again', async () => {
    const { root, objection, isWritten } = await write(`const fs = require('fs');
      fs.writeFileSync('size.txt', String(fs.statSync('lib/a.js').size));`);
    assert.deepEqual([objection, isWritten, read(root, 'size.txt')], ['It changed size.txt.', [false, false], '44']);
  });
});

describe('the tests of a project', () => {
  const project = useProjects();
  const LIB = `const settings = (exports.settings = { step: 1 });
    exports.f = function f(n) { return n + settings.step; };
    exports.change = () => settings.step++;`;
  async function withTests(test, work) {
    const root = project({ 'a.js': LIB, 'test.js': `const { f, change } = require('./a.js'); ${test}` });
    const tests = new Tests(DIST, 'node test.js', new Budget(), { root, cwd: root });
    try {
      await tests.begin();
      await work(tests, cacheOn(root, 'a.js', 'f'));
    } finally {
      tests.close();
    }
  }

  it('must pass without a cache', async () => {
    await assert.rejects(withTests(`throw new Error('red')`, assert.fail), /Without any cache, the tests[^]*red/);
  });

  it('disprove a cache on their own calls, and fail with its edit', async () => {
    await withTests(`f(1); change(); require('assert').equal(f(1), 3);`, async (tests, cache) => {
      assert.match(await tests.findingAgainst([cache], []), /In this run/);
      assert.match(await tests.failureWith([cache]), /exit code 1[^]*2 == 3/);
    });
  });

  it('pass a cache that they do not disturb, and say if they never call it', async () => {
    await withTests('change();', async (tests, cache) => {
      assert.deepEqual(
        [await tests.findingAgainst([cache], []), await tests.failureWith([cache])],
        [undefined, undefined],
      );
      assert.deepEqual([...tests.notes], ['The tests never call f.']);
    });
  });
});

describe('memoscope apply --from', () => {
  const project = useProjects();
  const FILES = {
    'package.json': '{ "private": true }',
    'rate.js': 'let rate = 1; exports.rate = () => rate; exports.setRate = (to) => { rate = to; };',
    'a.js': `const { rate } = require('./rate.js');
exports.twice = function twice(n) { return n * 2; };
exports.price = function price(n) { return n * rate(); };
exports.now = function now() { return Date.now(); };
`,
  };
  function optimized(keeps = true) {
    const root = project(FILES);
    const entry = (name) => {
      const { safety, ...cache } = cacheOn(root, 'a.js', name);
      const gain = { savedMs: 1, speedup: { median: 2, low: 2, high: 2 } };
      return { file: 'a.js', name, line: 1, ...cacheSettingsOf(cache), maxsize: 37, safety, ...gain };
    };
    const refused = [
      { ...entry('price'), why: 'not-accepted', message: '' },
      { ...entry('now'), why: 'unsafe', message: 'It reads the clock.', speedup: undefined },
    ];
    const optimization = { accept: 'safe', kept: keeps ? [entry('twice')] : [], refused, runs: 1 };
    writeFileSync(join(root, 'out.json'), JSON.stringify({ version: 1, profiled: 3, functions: [], optimization }));
    return root;
  }
  const cachedIn = (root) =>
    ['twice', 'price'].filter(
      (name) => !read(root, 'a.js').includes(FILES['a.js'].split('\n').find((line) => line.includes(name))!),
    );

  it('writes the kept caches, those named, or all that are verified', async () => {
    const picks = {
      '': ['twice'],
      ' a.js#price': ['price'],
      ' price a.js:2': ['twice', 'price'],
      ' --accept verified': ['twice', 'price'],
    };
    for (const [pick, expected] of Object.entries(picks)) {
      const root = optimized();
      const { code, stderr } = await memoscope(root, `apply --from out.json${pick} --write`);
      assert.deepEqual([code, cachedIn(root)], [0, expected], stderr);
      assert.match(read(root, 'a.js'), /\b37\b/);
      assert.equal(read(root, 'a.js').includes('Assumes'), expected.includes('price'));
    }
  });

  it('refuses what was not picked, was turned down, or has changed since', async () => {
    const root = optimized(false);
    const refusal = async (rest) => {
      const { code, stderr } = await memoscope(root, `apply --from out.json${rest} --write`);
      assert.deepEqual([code, read(root, 'a.js')], [2, FILES['a.js']]);
      return stderr;
    };
    assert.match(await refusal(''), /rest on conditions.*a\.js#price/);
    assert.match(await refusal(' now'), /turned now down\. It reads the clock/);
    assert.match(await refusal(' price --maxsize 3'), /cannot be used with/);
    writeFileSync(join(root, 'rate.js'), FILES['rate.js'].replace('=> rate;', '=> rate * Math.random();'));
    assert.match(await refusal(' price'), /has changed since Optimize checked a\.js#price.*Math\.random/);
  });
});

describe('build output', () => {
  const project = useProjects();
  const MAIN = `function f(n) { ${SLOW} return sum; }\nfor (let i = 0; i < 100; i++) f(i % 2);\n`;

  it('gets no cache from Optimize, which says how to reach the source', async () => {
    const root = project({ 'tsconfig.build.json': '{ "compilerOptions": { "outDir": "out" } }', 'out/a.js': MAIN });
    const { report } = await reported(root, 'optimize --write --json out.json -- node out/a.js');
    assert.match(report.optimization!.refused[0].message, /^out is tsc's outDir: rebuild with --sourceMap/);
    assert.equal(read(root, 'out/a.js'), MAIN);
  });

  it('is told by git and by a source beside it, and needs --force to be edited', async () => {
    const files = { '.gitignore': 'made\nplay', 'made/a.js': MAIN, 'b.js': MAIN, 'b.ts': MAIN, 'play/c.js': MAIN };
    const root = project(files);
    execFileSync('git', ['init', '--quiet'], { cwd: root });
    const apply = (folder, rest) => memoscope(join(root, folder), `apply --maxsize 2 ${rest}`);
    assert.match((await apply('', 'made/a.js#f')).stderr, /Git ignores made\/a\.js/);
    assert.match((await apply('', 'b.js#f')).stderr, /b\.js is compiled from b\.ts/);
    assert.deepEqual([(await apply('', 'made/a.js#f --force')).code, (await apply('play', 'c.js#f')).code], [0, 0]);
  });
});
