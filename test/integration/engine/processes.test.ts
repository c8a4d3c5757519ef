import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { readReport } from '../../../src/reports';
import { isAlive } from '../../../src/runs/timing/usage';
import { useProjects } from '../../support/projects';
import { start } from '../../support/cli';
import { Session, assertHas, profile, target, until } from '../../support/engine';

const LIB = 'exports.f = function f(x) { return x; };';
const WORK = "const { f } = require('./lib'); f(1); f(1); f(2);";

describe('processes and threads', () => {
  const project = useProjects();
  const run = (main: string) => {
    const root = project({ 'lib.js': LIB, 'work.js': WORK, 'main.js': main });
    return profile(root, { targets: [target(root, 'lib.js#f')] });
  };

  it('sums children, workers and nested workers', async () => {
    const { fn } = await run(`${WORK}
      const { Worker } = require('worker_threads');
      require('child_process').fork('work.js');
      require('child_process').execFileSync(process.execPath, ['work.js']);
      new Worker('./work.js', { env: {} });
      new Worker("new (require('worker_threads').Worker)('./work.js')", { eval: true });`);
    assertHas(fn, { hits: 5, misses: 10, currsize: 10, caches: 5 });
    assertHas(fn.recommendation, { lossless: 1 });
  });

  it('sums a cluster', async () => {
    const { fn } = await run(`const cluster = require('cluster');
      if (cluster.isPrimary) { cluster.fork(); cluster.fork(); } else { ${WORK} process.disconnect(); }`);
    assertHas(fn, { hits: 2, misses: 4, caches: 2 });
  });

  it('follows a child that is given an environment of its own', async () => {
    const { fn, stdout } = await run(`const { spawn, execFileSync, fork } = require('child_process');
      spawn(process.execPath, ['work.js'], { env: { A: '1' } });
      execFileSync(process.execPath, ['work.js'], { env: { NODE_OPTIONS: '--no-warnings' } });
      fork('work.js', { env: { ...process.env, NODE_OPTIONS: '' } });
      execFileSync(process.execPath, ['-p', 'JSON.stringify(process.env)'], { env: { A: '1' }, stdio: 'inherit' });`);
    assert.equal(stdout, '{"A":"1"}\n');
    assertHas(fn, { hits: 3, misses: 6, caches: 3 });
  });

  it('keeps the calls of a worker that is terminated, or outlived', async () => {
    const { fn } = await run(`const { Worker } = require('worker_threads');
      const busy = () => new Worker(${JSON.stringify(`${WORK} require('worker_threads').parentPort.postMessage(0); for (;;);`)}, { eval: true });
      const first = busy();
      first.on('message', () => first.terminate().then(() => busy().on('message', () => process.exit())));`);
    assertHas(fn, { hits: 2, misses: 4 });
  });

  it('sums 50 short-lived processes', async () => {
    const { fn } = await run(`const { spawn } = require('child_process'); let left = 50;
      const next = () => left-- > 0 && spawn(process.execPath, ['work.js']).on('exit', next); next(); next();`);
    assertHas(fn, { hits: 50, misses: 100, caches: 50 });
  });

  it('sends commands to every process and thread, and keeps two runs apart', async () => {
    const root = project({
      'lib.js': LIB,
      'work.js': `${WORK} setInterval(() => {}, 1000); process.on('disconnect', process.exit);`,
      'main.js': `require('./work'); require('child_process').fork('work.js'); new (require('worker_threads').Worker)('./work.js');`,
    });
    const chosen = target(root, 'lib.js#f');
    const sessions = await Promise.all([0, 1].map(() => Session.start(root, { targets: [chosen], live: true })));
    for (const session of sessions) await session.shows({ hits: 3, currsize: 6 });
    sessions[0].run.setTargets([{ ...chosen, maxsize: 1 }]);
    await sessions[0].shows({ currsize: 3 });
    for (const { child } of sessions) child.kill();
    const ended = await Promise.all(sessions.map((session) => session.end()));
    assert.deepEqual(
      ended.map(({ fn }) => fn.currsize),
      [3, 6],
    );
  });

  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    it(`gives the counts without the verdict on ${signal}, once the program has ended`, async () => {
      // The program never loads these, and the check takes many seconds to read them.
      const tables = Array.from({ length: 12 }, (_, index) => `table${index}.js`);
      const root = project({
        ...Object.fromEntries(tables.map((name) => [name, `exports.all = [${'{ a: [1, 2] },'.repeat(100_000)}];`])),
        'main.js': `function f(x) { return x > 0 ? x : ${tables.map((name) => `require('./${name}').all.length`).join('+')}; }
          f(1); f(1); console.log(process.pid);`,
      });
      const cli = start(root, 'run --observe main.js#f --json out.json -- node main.js');
      const closed = once(cli, 'close');
      const pid = Number(String(await once(cli.stdout, 'data')));
      await until(
        () => !isAlive(pid),
        () => 'the program to end',
      );
      cli.kill(signal);
      assert.deepEqual(await closed, [0, null]);
      const [{ calls, safety }] = readReport(`${root}/out.json`).functions;
      assert.deepEqual([calls, safety?.reasons[0].kind], [2, 'unchecked']);
    });
  }

  for (const signal of ['SIGKILL', 'SIGSTOP'] as const) {
    it(`runs to its end after the collector gets ${signal}, and leaves no file`, async () => {
      const root = project({
        'tmp/.keep': '',
        'main.js': `function f(x) { return x; } f(1); console.log('ready');
          const timer = setInterval(() => {
            if (!require('fs').existsSync('go')) return;
            clearInterval(timer);
            for (let i = 0; i < 3e6; i++) f(i);
            setTimeout(() => console.log('done'), 300);
          }, 10);`,
      });
      const { writeFileSync } = await import('node:fs');
      const before = process.env.TMPDIR;
      process.env.TMPDIR = `${root}/tmp`;
      const cli = start(root, 'run --observe main.js#f -- node main.js');
      if (before === undefined) delete process.env.TMPDIR;
      else process.env.TMPDIR = before;
      let [stdout, stderr] = ['', ''];
      cli.stdout.on('data', (chunk) => (stdout += chunk));
      cli.stderr.on('data', (chunk) => (stderr += chunk));
      await until(
        () => stdout.includes('ready'),
        () => 'the start',
      );
      cli.kill(signal);
      writeFileSync(`${root}/go`, '');
      await until(
        () => stdout.includes('done'),
        () => 'the end',
      );
      cli.kill('SIGCONT');
      await until(
        () => readdirSync(`${root}/tmp`).length === 1,
        () => 'the folder to go',
      );
      if (signal === 'SIGSTOP')
        await until(
          () => /some are missing|Some calls are missing/.test(stderr),
          () => `a note of the gap in ${stderr}`,
        );
    });
  }
});
