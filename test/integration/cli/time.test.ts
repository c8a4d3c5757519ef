// The programs spin on the clock, so their shares hold on a busy machine too.
import assert from 'node:assert/strict';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { memoscope, reported } from '../../support/cli';
import { MODULES } from '../../support/engine';
import { useProjects } from '../../support/projects';

const spin = (ms: number | string): string => `for (const end = Date.now() + ${ms}; Date.now() < end; );`;

describe('where the time goes, under memoscope optimize', () => {
  const project = useProjects();
  const optimize = (root: string, command = 'node main.js') =>
    reported(root, `optimize --json out.json --profile out.cpuprofile -- ${command}`);

  it("names a dependency's repeats and the way to them, and offers no edit", async () => {
    const root = project({
      'package.json': '{ "name": "app" }',
      'node_modules/@scope/compiler/index.js': `const PRELUDE = 'declare x; '.repeat(50);
        function parse(text, onError) { ${spin('text.length / 20')} return { length: text.length }; }
        exports.compile = (source) => [parse(PRELUDE, () => {}), parse(source, () => {})];`,
      'main.js': `const { compile } = require('@scope/compiler');
        function build(source) { return compile(source).length; }
        for (let i = 0; i < 40; i++) build('let x' + i);`,
    });
    const { code, stdout, stderr, report } = await optimize(root);
    const { packages, functions, repeats, startup, garbageCollection, waiting } = report.time!;
    assert.deepEqual([code, stdout, report.optimization!.outcome], [0, '', 'turned-down']);
    assert.equal(packages[0].name, '@scope/compiler');
    const whole = packages.reduce((sum, { share }) => sum + share, startup + garbageCollection + waiting);
    assert.ok(Math.abs(whole - 1) < 1e-6, `${whole}`);
    assert.deepEqual([functions[0].name, functions[0].why], ['build', 'never-repeats']);
    assert.deepEqual(
      repeats.map(({ name, reachedFrom }) => [name, reachedFrom]),
      [['parse', { file: 'main.js', name: 'build', line: 2 }]],
    );
    assert.match(stderr, /% of the run is `parse` in @scope\/compiler, on inputs that repeat; you reach it from build/);
    assert.doesNotMatch(stderr, /Nothing to gain/);
    assert.match((await memoscope(root, 'show out.json')).stdout, /% .* @scope\/compiler$/m);
  });

  it('covers a worker and a child that are ended on their answer, and counts no parent as waiting', async () => {
    const root = project({
      'worker.js': `function inWorker() { ${spin(400)} return 1; }
        require('worker_threads').parentPort.postMessage(inWorker()); setInterval(() => {}, 1000);`,
      'child.js': `class Job { constructor() { ${spin(400)} } } process.send(new Job()); setInterval(() => {}, 1000);`,
      'main.js': `const worker = new (require('worker_threads').Worker)('./worker.js');
        worker.on('message', () => worker.terminate());
        const child = require('child_process').fork('./child.js');
        child.on('message', () => child.kill('SIGKILL'));`,
    });
    const { report } = await optimize(root);
    const named = (name: string) => report.time!.functions.find((fn) => fn.name === name)!;
    assert.equal(named('inWorker').file, 'worker.js');
    assert.equal(named('Job.constructor').why, 'not-cacheable');
    assert.ok(named('inWorker').share * report.time!.totalMs > 300);
  });

  it('shows waiting, and says "nothing to gain" only when nothing repeats', async () => {
    const waits = 'function pause(ms) { return new Promise((done) => setTimeout(done, ms)); } pause(700);';
    const { report, stderr } = await optimize(project({ 'main.js': waits }));
    assert.ok(report.time!.waiting * report.time!.totalMs > 300);
    assert.deepEqual([report.optimization!.outcome, /Nothing to gain/.test(stderr)], ['nothing-repeats', true]);
  });

  it('says that it could not measure a command in which no function runs', async () => {
    const { report, stderr } = await optimize(project({ 'main.js': spin(200) }));
    assert.deepEqual([report.optimization!.outcome, report.time!.functions[0].name], ['not-measured', '(top level)']);
    assert.match(stderr, /Could not be measured/);
  });

  it('says the same where the time is in a file that was left out', async () => {
    const root = project({
      'heavy.js': `exports.heavy = (ms) => { ${spin('ms')} return ms; };`,
      'main.js': `function start(ms) { return require('./heavy').heavy(ms); } start(2000);`,
    });
    const { report } = await reported(root, 'optimize --exclude heavy.js --json out.json -- node main.js');
    assert.deepEqual([report.optimization!.outcome, report.time!.functions[0].why], ['not-measured', 'not-measured']);
  });

  it('places code that was compiled in memory in its source, in the report and in the profile', async () => {
    const root = project({
      'main.ts': `interface Options {\r\n  ms: number;\r\n}\r\nconst Pages = {\r\n  render({ ms }: Options): number { ${spin('ms')} return ms; },\r\n};\r\nPages.render({ ms: 600 });`,
    });
    symlinkSync(MODULES, join(root, 'node_modules'), 'junction');
    const { report } = await optimize(root, 'node -r @swc-node/register main.ts');
    const { file, name, line } = report.time!.functions[0];
    assert.deepEqual([file, name, line], ['main.ts', 'Pages.render', 5]);
    const { nodes, samples, timeDeltas } = JSON.parse(readFileSync(join(root, 'out.cpuprofile'), 'utf8'));
    const { callFrame } = nodes.find((node) => node.callFrame.functionName === 'render');
    assert.deepEqual([callFrame.url, callFrame.lineNumber], [pathToFileURL(join(root, 'main.ts')).href, 4]);
    assert.equal(samples.length, timeDeltas.length);
  });

  it('refuses a profile that cannot be written before anything runs', async () => {
    const { code, stderr } = await memoscope(project({}), 'optimize --profile missing/a.cpuprofile -- node main.js');
    assert.equal(code, 2);
    assert.match(stderr, /Cannot write the profile to missing\/a.cpuprofile: its folder does not exist/);
  });
});
