import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readReport } from '../../../src/reports';
import { useProjects } from '../../support/projects';
import { FIB, memoscope, reported, start } from '../../support/cli';

describe('memoscope run', () => {
  const project = useProjects();

  it('tries a cache, leaves the source and stdout alone, and reports on stderr and as JSON', async () => {
    const root = project({ 'src/fib.js': FIB });
    const { code, stdout, stderr, report } = await reported(
      root,
      'run --try src/fib.js#fib --json out.json -- node src/fib.js 100',
    );
    assert.deepEqual([code, stdout], [0, '354224848179262000000\n']);
    assert.equal(readFileSync(join(root, 'src/fib.js'), 'utf8'), FIB);
    assert.match(stderr, /199 calls: 98 hits, 101 misses, hit rate 49\.2%, currsize 101 of 128/);
    assert.match(stderr, /^ +3 +98 +101 .* recommended, lossless$/m);
    const [{ file, name, line, mode, calls, hits, misses, maxsize, currsize, ...fn }] = report.functions;
    assert.deepEqual([report.version, report.profiled, file, name, line, mode], [1, 1, 'src/fib.js', 'fib', 1, 'try']);
    assert.deepEqual([calls, hits, misses, maxsize, currsize], [199, 98, 101, 128, 101]);
    const { lossless, worthwhile, key } = fn.recommendation!;
    assert.deepEqual([fn.recommendation!.maxsize, lossless, worthwhile, key], [3, 3, true, 'identity']);
    assert.deepEqual(fn.safety, { verdict: 'safe', reasons: [] });
  });

  it('finds functions by line and by dotted name, and tries some while it observes others', async () => {
    const source = `class Disc {
      area(r) { return r * r; }
    }
    function outer() {
      const inner = (x) => x;
      return inner(1) + inner(1);
    }
    function twice(x) {
      return 2 * x;
    }
    new Disc().area(1), outer(), twice(1), twice(1), twice(1);`;
    const call = 'run --try a.js#Disc.area --try a.js:9 --observe a.js#outer.inner --json out.json -- node a.js';
    const { report } = await reported(project({ 'a.js': source }), call);
    assert.deepEqual(report.functions.map((fn) => [fn.name, fn.line, fn.mode, fn.calls, fn.hits]).sort(), [
      ['Disc.area', 2, 'try', 1, 0],
      ['outer.inner', 5, 'observe', 2, 1],
      ['twice', 8, 'try', 3, 2],
    ]);
  });

  it('takes the size, the policy and more sizes for every curve', async () => {
    const root = project({ 'a.js': `const f = (x) => x; for (const x of 'abacabac') f(x);` });
    const call = 'run --try a.js#f --maxsize 2 --policy fifo --at 0,77 --at 1001 --json out.json -- node a.js';
    const { report, stderr } = await reported(root, call);
    const [{ hits, misses, curve, policies }] = report.functions;
    assert.deepEqual([hits, misses], [2, 6]);
    assert.equal(curve!.find((point) => point.maxsize === 2)!.hits, 3);
    assert.deepEqual(Object.keys(policies!), ['lru', 'fifo', 'lfu', 'mru', 'optimal']);
    for (const points of [curve!, ...Object.values(policies!)]) {
      assert.deepEqual(
        [0, 77, 1001].map((size) => points.find((point) => point.maxsize === size)?.hits),
        [0, 5, 5],
      );
    }
    assert.match(stderr, /^ +1,001 +5 +3 /m);
    assert.match(stderr, /hit rate at 2: lru 37\.5%, fifo 25%/);
  });

  it('takes structural keys and an unbounded size', async () => {
    const root = project({ 'a.js': `const f = (o) => o.n; for (let i = 0; i < 600; i++) f({ n: i % 200 });` });
    const { report } = await reported(
      root,
      'run --try a.js#f --key structural --maxsize unbounded --json out.json -- node a.js',
    );
    const [{ hits, maxsize, currsize }] = report.functions;
    assert.deepEqual([hits, maxsize, currsize], [400, null, 200]);
  });

  it('covers every process and worker that any command starts', async () => {
    const root = project({
      'package.json': '{ "scripts": { "all": "node f.js && node main.js" } }',
      'f.js': 'const f = (x) => x; f(1); f(1);',
      'main.js': `require('child_process').fork('f.js'); new (require('worker_threads').Worker)('./f.js');`,
    });
    const { report, stderr } = await reported(root, 'run --try f.js#f --json out.json -- npm run --silent all');
    const [{ hits, misses, currsize, caches }] = report.functions;
    assert.deepEqual([hits, misses, currsize, caches], [3, 3, 3, 3]);
    assert.match(stderr, /6 calls in 3 processes or threads/);
  });

  it('gives the command its stdin, its own options and its exit code', async () => {
    const source = `const shout = (text) => text.toUpperCase();
      console.log(shout(require('fs').readFileSync(0, 'utf8')), process.argv.slice(2).join());
      process.exit(7);`;
    const { code, stdout } = await memoscope(
      project({ 'a.js': source }),
      'run --try a.js#shout -- node a.js --json --help --',
      'in',
    );
    assert.deepEqual([code, stdout], [7, 'IN --json,--help,--\n']);
  });

  it('passes a signal on, reports, and ends as the command did', async function () {
    if (process.platform === 'win32') this.skip();
    const root = project({ 'a.js': 'const f = (x) => x; f(1); f(1); console.log(); setInterval(() => {}, 1000);' });
    const child = start(root, 'run --try a.js#f --json out.json -- node a.js');
    await once(child.stdout, 'data');
    child.kill('SIGTERM');
    assert.deepEqual(await once(child, 'exit'), [null, 'SIGTERM']);
    assert.equal(readReport(join(root, 'out.json')).functions[0].hits, 1);
  });

  const TICKETS = `let n = 0;\nconst ticket = (owner) => n++;
    console.log(ticket('secret\\x1b[2J'), ticket('secret\\x1b[2J'));`;

  it('tries an unsafe function, with a warning and without its values', async () => {
    const root = project({ 'a.js': TICKETS });
    const { code, stdout, stderr } = await memoscope(root, 'run --try a.js#ticket --json out.json -- node a.js');
    assert.deepEqual([code, stdout], [0, '0 0\n']);
    assert.match(stderr, /safety: unsafe\n +a\.js:2: `n\+\+` changes state/);
    assert.doesNotMatch(stderr + readFileSync(join(root, 'out.json'), 'utf8'), /secret/);
  });

  it('shows a counterexample when previews are asked for, as text', async () => {
    const { stderr, report } = await reported(
      project({ 'a.js': TICKETS }),
      'run --observe a.js#ticket --previews --json out.json -- node a.js',
    );
    assert.match(stderr, /ticket\("secret\\u001b\[2J"\) gave 0, then 1\./);
    assert.equal(report.functions[0].recentCalls?.length, 2);
  });

  it('says why a function has no figures', async () => {
    const root = project({ 'a.js': 'function idle() {}', 'b.js': 'function away() {}' });
    const { stderr, report } = await reported(root, 'run --try a.js#idle --try b.js#away --json out.json -- node a.js');
    assert.deepEqual(
      report.functions.map((fn) => fn.problem?.kind),
      ['never-called', 'never-loaded'],
    );
    for (const { problem } of report.functions) assert.ok(stderr.includes(problem!.message));
    assert.doesNotMatch(stderr, /0 hits/);
  });
});
