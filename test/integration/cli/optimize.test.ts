import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isAlive } from '../../../src/runs/timing/usage';
import { bookTime, memoscope, onStagedClock, reported, start } from '../../support/cli';
import { useProjects } from '../../support/projects';

/** Each function has its own copy of the work, so that no shared callee can take the cache instead. */
const work = (steps: number): string =>
  `let sum = 0; for (let i = 0; i < ${steps}; i++) sum = (sum * 31 + i + n) % 1009;`;

const TRAPS = `const fs = require('node:fs');
const log = fs.openSync('log', 'w');
function writes(n) { ${work(3e5)} if (n === 1) fs.writeSync(log, 'x'); return sum; }
function readsClock(n) { ${work(3e5)} return Date.now() > 0 ? sum : 0; }
function list(n) { ${work(1e3)} return [sum]; }
let total = 0;
for (let i = 0; i < 40; i++) total += writes(i % 2) + readsClock(i % 2);
for (let i = 0; i < 12000; i++) {
  const items = list(i % 2);
  total += items[0];
  if (i === 9999) items.push(0);
}
console.log(total);
`;

const GAIN = `function slow(n) {
  if (n < 0) console.error('negative');
  ${work(1e5)}
  return sum;
}
`;

describe('memoscope optimize', () => {
  const project = useProjects();
  const read = (root: string, file: string): string => readFileSync(join(root, file), 'utf8');

  it('writes a verified cache with its conditions, although the program prints timings', async () => {
    const main = `${GAIN}let total = 0;
      for (let i = 0; i < 300; i++) total += slow(i % 3);
      ${bookTime('slow')}
      console.log(total);
      console.log(new Date().toISOString(), 'done in', performance.now(), 'ms');`;
    const root = project({ 'a.js': main });
    const total = (): string =>
      execFileSync(process.execPath, ['a.js'], { cwd: root, encoding: 'utf8' }).split('\n')[0];
    const [expected, { code, stderr, report }, edited] = await onStagedClock(
      root,
      async () =>
        [
          total(),
          await reported(root, 'optimize --accept verified --write --json out.json -- node a.js'),
          total(),
        ] as const,
    );
    assert.match(stderr, /^Optimize runs the command many times[^]*Kept:[^]*as fast with 1 cache[^]*Peak memory/);
    const [{ name, safety }, ...others] = report.optimization!.kept;
    assert.deepEqual([code, name, safety?.verified, others, report.comparison?.stdout], [0, 'slow', true, [], 'equal']);
    assert.match(read(root, 'a.js'), /\/\/ Assumes that /);
    assert.equal(edited, expected);
    assert.match((await memoscope(root, 'show out.json')).stdout, /as fast with 1 cache/);
  });

  it('takes the calls of one dependency at several places as one candidate, with one cache', async () => {
    const rules = [1, 2, 3].map((n) => `function rule${n}(line, target) { return line + supports('f${n}', target); }`);
    const root = project({
      'node_modules/features/index.js': `exports.supports = (feature, target) => { const n = (feature + target).length; ${work(1e5)} return sum; };`,
      'a.js': `const { supports } = require('features');
        ${rules.join('\n')}
        let total = 0;
        for (let line = 0; line < 200; line++) for (const rule of [rule1, rule2, rule3]) total += rule(line, 'old');
        ${bookTime("/cached/.test(rule1) ? '.get(' : ''")}
        console.log(total);`,
    });
    const call = 'optimize --only a.js#rule2 --write --json out.json -- node a.js';
    const { report } = await onStagedClock(root, () => reported(root, call));
    assert.deepEqual(
      report.optimization!.kept.map(({ name }) => name),
      ['@supports'],
    );
    assert.equal(read(root, 'a.js').match(/cachedSupports\('f/g)!.length, 3);
  });

  it('falls for no hidden effect, no harmless-looking clock and no rare change of a result', async () => {
    const root = project({ 'a.js': TRAPS });
    const { code, report } = await reported(root, 'optimize --accept verified --json out.json -- node a.js');
    const { kept, refused } = report.optimization!;
    const shared = kept.filter(({ name, result }) => name !== 'list' || result !== 'copy');
    assert.deepEqual([code, shared, read(root, 'a.js')], [0, [], TRAPS]);
    assert.deepEqual(
      ['writes', 'readsClock'].map((name) => refused.find((cache) => cache.name === name)?.why),
      ['unsafe', 'unsafe'],
    );
  });

  it('offers a cache that expires for a look-up in files, and does not take it by default', async () => {
    const root = project({
      'a.js': `function has(n) { ${work(1e5)} return require('node:fs').existsSync(__filename + n) || sum; }
        for (let i = 0; i < 300; i++) has(i % 3);
        ${bookTime('has')}`,
    });
    const { report } = await onStagedClock(root, () => reported(root, 'optimize --json out.json -- node a.js'));
    const { kept, refused } = report.optimization!;
    const { why, ttlMs, safety } = refused.find(({ name }) => name === 'has')!;
    assert.deepEqual([kept, why, ttlMs, safety?.verified], [[], 'not-accepted', 5000, true]);
  });

  it('times the load of a server, prints a diff, and takes only safe caches by default', async () => {
    const root = project({
      'server.js': `${GAIN}function pure(n) { ${work(2e5)} return sum; }
        const server = require('node:http').createServer(({ url }, response) => {
          if (url === '/0') ${bookTime('pure', 'slow')}
          response.end(pure(url.length) + ' ' + slow(1));
        });
        server.listen(0, '127.0.0.1', () => require('node:fs').writeFileSync('port', server.address().port + ' ' + process.pid));`,
      'load.mjs': `import { readFileSync } from 'node:fs';
        const port = parseInt(readFileSync('port', 'utf8'));
        for (let i = 0; i < 100; i++) console.log(await (await fetch('http://127.0.0.1:' + port + '/' + i)).text());`,
    });
    const call = ['optimize', '--load', 'node load.mjs', '--json', 'out.json', '--', 'node', 'server.js'];
    const { stdout, report } = await onStagedClock(root, () => reported(root, call));
    const { kept, refused } = report.optimization!;
    assert.deepEqual(
      kept.map(({ name }) => name),
      ['pure'],
    );
    assert.equal(refused.find(({ name }) => name === 'slow')?.why, 'not-accepted');
    assert.match(stdout, /^\+.*pureResults\.get\(key\)/m);
    assert.deepEqual(
      [existsSync(join(root, 'memoize.js')), isAlive(Number(read(root, 'port').split(' ')[1]))],
      [false, false],
    );
  });

  const FAULTS: Record<string, [source: string, flags: string[], code: number, message: RegExp]> = {
    'that fails alone': [
      `console.error('no input'); process.exit(3);`,
      [],
      1,
      /Without any cache.*exit code 3[^]*no input/,
    ],
    'whose runs differ': ['console.log(Math.random());', [], 1, /the output differs from run to run/],
    'with nothing to gain': [
      'const f = (x) => x; console.log(f(1));',
      ['--write'],
      0,
      /Nothing to gain[^]*No file was changed/,
    ],
    'that serves, without a load': [
      `require('net').createServer().listen(0, '127.0.0.1');`,
      [],
      1,
      /does not end.*--load/,
    ],
    'that ends before its load': [
      `throw new Error('no port');`,
      ['--load', 'node -v'],
      1,
      /Before it listened[^]*no port/,
    ],
  };
  for (const [title, [source, flags, expected, message]] of Object.entries(FAULTS)) {
    it(`explains a command ${title}`, async () => {
      const root = project({ 'a.js': source });
      const { code, stdout, stderr } = await memoscope(root, ['optimize', ...flags, '--', 'node', 'a.js']);
      assert.match(stderr, message);
      assert.deepEqual([code, stdout, readdirSync(root)], [expected, '', ['a.js']]);
    });
  }

  it('gives the results so far on an interrupt, and leaves no process and no edit', async function () {
    if (process.platform === 'win32') this.skip();
    // Once the cache is loaded, the program interrupts Optimize and hangs.
    const main = `${GAIN}for (let i = 0; i < 600; i++) slow(i % 3);
      if (/computeSlow/.test(slow)) {
        require('fs').writeFileSync('pid', String(process.pid));
        process.kill(process.ppid, 'SIGINT');
        setInterval(() => {}, 1000);
      }`;
    const root = project({ 'a.js': main });
    const child = start(root, 'optimize --accept verified --write --json out.json -- node a.js');
    child.stdin.end();
    assert.deepEqual(await once(child, 'exit'), [null, 'SIGINT']);
    const { stopped, refused } = JSON.parse(read(root, 'out.json')).optimization;
    assert.deepEqual([stopped, refused[0].why], ['cancelled', 'not-timed']);
    assert.deepEqual([read(root, 'a.js'), isAlive(Number(read(root, 'pid')))], [main, false]);
  });
});
