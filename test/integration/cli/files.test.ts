import assert from 'node:assert/strict';
import { keptText } from '../../unit/reports/samples';
import { useProjects } from '../../support/projects';
import { memoscope, reported } from '../../support/cli';

describe('memoscope check', () => {
  const project = useProjects();

  it('fills in only identity and safety, and runs nothing', async () => {
    const root = project({
      'c# lib/a.ts':
        'console.log("ran");\nexport class A { #twice(n: number) { return 2 * n; } }\nconst now = () => Date.now();',
    });
    const { code, stdout, report } = await reported(root, [
      'check',
      'c# lib/a.ts#A.#twice',
      'c# lib/a.ts:3',
      '--json',
      'out.json',
    ]);
    const file = 'c# lib/a.ts';
    const reason = { kind: 'clock', message: '`Date.now()` depends on the clock.', file, line: 3 };
    assert.deepEqual(report.functions, [
      { file, name: 'A.#twice', line: 2, safety: { verdict: 'safe', reasons: [] } },
      { file, name: 'now', line: 3, safety: { verdict: 'unsafe', reasons: [reason] } },
    ]);
    const lines = [`A.#twice  ${file}:2`, '  safety: safe', '', `now  ${file}:3`, '  safety: unsafe'];
    assert.deepEqual([code, stdout], [0, `${lines.join('\n')}\n    ${file}:3: ${reason.message}\n`]);
  });

  it('leaves stdout to the JSON when that goes there', async () => {
    const { stdout, stderr } = await memoscope(
      project({ 'a.js': 'function f() {}' }),
      'check a.js#f --json /dev/stdout',
    );
    assert.equal(JSON.parse(stdout).functions[0].safety.verdict, 'safe');
    assert.match(stderr, /safety: safe/);
  });
});

describe('memoscope show, merge and diff', () => {
  const project = useProjects();
  const runs = () => project({ 'a.json': keptText(), 'b.json': Buffer.from(`\uFEFF${keptText()}`, 'utf16le') });

  it('shows a saved run', async () => {
    assert.match((await memoscope(runs(), 'show b.json')).stdout, /^fib {2}src\/fib\.js:1 .*\n {2}199 calls: 98 hits/);
  });

  it('merges runs into a report that can be set beside one of them', async () => {
    const root = runs();
    const { report, stdout } = await reported(root, 'merge a.json b.json --json out.json');
    assert.equal(report.functions[0].hits, 196);
    assert.match(stdout, /398 calls in 2 processes or threads: 196 hits/);
    const difference = (await memoscope(root, 'diff a.json out.json')).stdout;
    assert.match(difference, /^ {2}Hits +98 +196 +\*$/m);
    assert.match(difference, /^ {2}Hit rate +49\.2% +49\.2%$/m);
  });

  it('does not count one file twice', async () => {
    const { code, stderr } = await memoscope(runs(), 'merge a.json ./a.json');
    assert.deepEqual([code, stderr], [2, 'memoscope: ./a.json is named twice, so its run would count twice.\n']);
  });
});
