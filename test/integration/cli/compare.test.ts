import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { describeComparison } from '../../../src/present/comparison';
import type { Comparison } from '../../../src/protocol/comparison';
import { reportOf } from '../../unit/reports/samples';
import { useProjects } from '../../support/projects';
import { reported, start } from '../../support/cli';

describe('memoscope compare', () => {
  const project = useProjects();
  const compare = (root: string, options = '', input = '') =>
    reported(root, `compare a.js#f ${options}--rounds 2 --json out.json -- node a.js`, input);

  it('runs the command in turns with and without the cache, on the same input, and echoes it once', async () => {
    const source = `const fs = require('fs');
      let bodies = 0;
      const f = (x) => (bodies++, x);
      const input = fs.readFileSync(0, 'utf8');
      console.log([...input].map(f).join(''));
      fs.appendFileSync('.cache/log', input + bodies + ' ');
      process.exitCode = 4;`;
    const root = project({ 'a.js': source, '.cache/log': '' });
    const { code, stdout, stderr, report } = await compare(root, '--maxsize 1 ', 'aabba');
    assert.deepEqual([code, stdout, readFileSync(join(root, 'a.js'), 'utf8')], [4, 'aabba\n', source]);
    assert.equal(readFileSync(join(root, '.cache/log'), 'utf8'), 'aabba5 aabba5 aabba3 aabba3 aabba5 ');
    assert.match(
      stderr,
      /Measured: .* over 2 rounds.*\n +Predicted: .*\n +Wall time: .*\n +Processor time: .*\n +Peak memory: .*\n +Equal in every run: stdout, stderr and the exit code/,
    );

    const { baselineMs, cachedMs, speedup, predictedSavedMs } = report.comparison!;
    const ratios = [0, 1].map((round) => baselineMs[round] / cachedMs[round]).sort((a, b) => a - b);
    assert.deepEqual(speedup, { low: ratios[0], median: (ratios[0] + ratios[1]) / 2, high: ratios[1] });
    assert.equal(predictedSavedMs, report.functions[0].curve!.find((point) => point.maxsize === 1)!.savedMs);
  });

  it('counts once what a caller and its callee would both save', async () => {
    const source = `function g(n) { let sum = 0; for (let i = 0; i < 1e6; i++) sum = (sum + i * n) % 1009; return sum; }
      function f(n) { return g(n) + 1; }
      for (let i = 0; i < 20; i++) console.log(f(i % 2));`;
    const { report } = await compare(project({ 'a.js': source }), 'a.js#g --maxsize 2 ');
    const [f, g] = report.functions.map(({ curve }) => curve!.find(({ maxsize }) => maxsize === 2)!.savedMs!);
    assert.deepEqual(report.functions[1].beneath, [{ file: 'a.js', name: 'f', share: 1 }]);
    assert.equal(report.comparison!.predictedSavedMs!.toFixed(6), (f + g * (1 - 18 / 20)).toFixed(6));
  });

  it('tells a change by the cache from output that never repeats', async () => {
    const source =
      'let n = 0; const f = () => ++n; f(); console.log(f()); console.error(Math.random()); process.exitCode = n;';
    const { report, stderr } = await compare(project({ 'a.js': source }), '--maxsize unbounded --policy fifo ');
    const { stdout, stderr: errors, exitCode, predictedSavedMs } = report.comparison!;
    assert.deepEqual(
      [stdout, errors, exitCode, typeof predictedSavedMs],
      ['different', 'unstable', 'different', 'number'],
    );
    assert.match(stderr, /^The cache changed stdout and the exit code$/m);
  });

  it('counts the files that the command writes as output, and leaves them as a plain run does', async () => {
    const root = project({
      'a.js': `const fs = require('fs'); let n = 0; const f = () => ++n; f(); f();
        fs.writeFileSync('count.txt', \`made \${new Date().toISOString()}: \${n}\`);
        fs.appendFileSync('counts.txt', n + '\\n');
        if (n === 2) fs.writeFileSync('both.txt', '');
        fs.writeFileSync('steady.txt', 'at ' + Date.now());
        fs.writeFileSync('seed.txt', String(Math.random()));`,
    });
    const { report, stderr } = await compare(root);
    const { equal, different, unstable } = report.comparison!.files!;
    assert.deepEqual([equal, different.sort(), unstable], [1, ['both.txt', 'count.txt', 'counts.txt'], ['seed.txt']]);
    assert.match(stderr, /^The cache changed \w+\.txt and 2 other files$/m);
    assert.match(readFileSync(join(root, 'count.txt'), 'utf8'), /: 2$/);
  });

  it('neither leaves the edit in a compiler’s cache that goes by time, nor lets that hide it', async () => {
    const root = project({
      'lib.js': 'let n = 0; exports.f = function f() { return ++n; };',
      'a.js': `const fs = require('fs');
        const load = require.extensions['.js'];
        require.extensions['.js'] = (module, file) => {
          module._compile = (code) => {
            const kept = '.cache/' + fs.statSync(file).mtimeMs;
            if (!fs.existsSync(kept)) fs.writeFileSync(kept, code);
            delete module._compile;
            module._compile(fs.readFileSync(kept, 'utf8'), file);
          };
          load(module, file);
        };
        if (process.argv[2]) fs.utimesSync('lib.js', new Date(), new Date());
        const { f } = require('./lib.js');
        console.log(f(), f());`,
      '.cache/empty': '',
    });
    for (const touches of ['', ' touch']) {
      const { report } = await reported(root, `compare lib.js:1 --rounds 2 --json out.json -- node a.js${touches}`);
      assert.equal(report.comparison!.stdout, 'different');
    }
    const kept = readdirSync(join(root, '.cache')).map((name) => readFileSync(join(root, '.cache', name), 'utf8'));
    assert.deepEqual(new Set(kept), new Set(['', readFileSync(join(root, 'lib.js'), 'utf8')]));
  });

  it('times the text that Apply would write', async () => {
    const root = project({
      'a.js': `function f() {} f(); require('fs').appendFileSync('.cache/log', /computeF/.test(f) + ' ');`,
      '.cache/log': '',
    });
    const { report } = await compare(root);
    assert.equal(readFileSync(join(root, '.cache/log'), 'utf8'), 'false false true true false ');
    assert.deepEqual([report.notes, readdirSync(root).sort()], [[], ['.cache', 'a.js', 'out.json']]);
  });

  it('times a trial where the program runs built code, and says so', async () => {
    const root = project({ 'a.ts': 'let n = 0; function f(): number { return ++n; } console.log(f(), f());' });
    buildSync({ absWorkingDir: root, entryPoints: ['a.ts'], outdir: 'out', sourcemap: true });
    const { report } = await reported(root, 'compare a.ts#f --rounds 2 --json out.json -- node out/a.js');
    assert.equal(report.comparison!.stdout, 'different');
    assert.match(report.notes!.join(), /^Timed as a trial/);
  });

  it('stops after one run if the function is never called', async () => {
    const root = project({ 'a.js': `function f() {} require('fs').appendFileSync('log', 'x');` });
    const { report, stderr } = await compare(root);
    assert.deepEqual([report.comparison, readFileSync(join(root, 'log'), 'utf8')], [undefined, 'x']);
    assert.match(stderr, /never called.*Nothing to compare/s);
  });

  it('stops all that the command started when it is interrupted', async function () {
    if (process.platform === 'win32') this.skip();
    const root = project({
      'a.js': `function f() {} require('child_process').fork('b.js');`,
      'b.js': `process.on('SIGTERM', () => { require('fs').writeFileSync('log', 'stopped'); process.exit(); });
        console.log(); setTimeout(() => {}, 30_000);`,
    });
    const child = start(root, 'compare a.js#f -- node a.js');
    await once(child.stdout, 'data');
    child.kill('SIGINT');
    assert.deepEqual(await once(child, 'exit'), [null, 'SIGINT']);
    assert.equal(readFileSync(join(root, 'log'), 'utf8'), 'stopped');
  });
});

describe('a comparison in words', () => {
  const describeOf = ([low, median, high]: number[], more: Partial<Comparison> = {}) => {
    const times = { baselineMs: [300, 290, 310, 300, 300], cachedMs: [150, 140, 160, 150, 150] };
    const equal = { stdout: 'equal', stderr: 'equal', exitCode: 'equal' } as const;
    return describeComparison({
      ...reportOf({ calls: 9 }),
      comparison: { ...times, ...equal, speedup: { low, median, high }, ...more },
    });
  };

  it('sets the measured speed-up and its spread beside the predicted one', () => {
    assert.deepEqual(describeOf([1.9, 2, 2.1], { predictedSavedMs: 140, predictedSpeedup: 1.875 }), {
      good: true,
      headline: '2.00× as fast with the cache',
      details: [
        'Measured: 2.00× (1.90× to 2.10× over 5 rounds).',
        'Predicted: about 1.88×, with 140 ms saved.',
        'Wall time: 300 ms (290 ms to 310 ms) before, 150 ms (140 ms to 160 ms) after.',
        'Equal in every run: stdout, stderr and the exit code.',
      ],
    });
  });

  it('claims a gain only if every round shows one and the program behaves the same', () => {
    const verdicts = [
      describeOf([0.99, 1.2, 1.4]),
      describeOf([0.4, 0.5, 0.9]),
      describeOf([2, 2, 2], { stdout: 'different' }),
    ];
    assert.deepEqual(
      verdicts.map(({ good, headline }) => [good, headline]),
      [
        [false, 'No clear difference in speed'],
        [false, 'Slower with the cache: it takes 2.00× the time'],
        [false, 'The cache changed stdout'],
      ],
    );
  });
});
