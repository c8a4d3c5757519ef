import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { memoscope, reported } from '../../support/cli';
import { assertHas, assertSameRun, plain, profile, target, type Launch } from '../../support/engine';
import { useProjects } from '../../support/projects';
import { QUIET, runtimesIn } from '../../support/runtimes';
import { formsOf } from './forms';

const { bun: BUN, deno: DENO } = runtimesIn(join(__dirname, '../../..'));

const RUNTIMES = {
  Bun: { node: BUN, run: ['--no-install'], test: ['test', '--no-install'], define: "(await import('bun:test')).test" },
  Deno: { node: DENO, run: ['run', '-A'], test: ['test', '-A', '--no-check'], define: 'Deno.test' },
};
const TWICE = 'export function twice(n: number) { return n * 2; }\n';
const SLOW = `import { twice } from './twice.ts';
function slow(n: number) { let h = 0; for (let i = 0; i < 2e5; i++) h = (h * 31 + n) | 0; return h; }
let sum = 0;
for (let i = 0; i < 1000; i++) sum += slow(i % 3);
console.log(twice(sum));
`;

describe('other runtimes', () => {
  const project = useProjects('memoscope runtime ');
  const everything = (root: string) => ({ folders: [root], include: [], exclude: [] });
  before(() => Object.assign(process.env, QUIET));

  for (const [title, { node, run, test, define }] of Object.entries(RUNTIMES)) {
    const running = (file: string): Launch => ({ node, args: [...run, file] });

    describe(title, () => {
      it('counts every form of function', async () => {
        const { source, counts } = formsOf(true);
        const root = project({
          'forms.ts': source,
          'main.ts': "import { run } from './forms.ts'; run().then(console.log);",
        });
        const targets = Object.keys(counts).map((name) => target(root, `forms.ts#${name}`));
        const { report, stderr, code } = await profile(root, { targets, ...running('main.ts') });
        assert.equal(code, 0, stderr);
        const found = report.functions.map((fn) => [fn.name, fn.problem?.message ?? [fn.hits, fn.misses]]);
        assert.deepEqual(Object.fromEntries(found), counts);
      });

      it('counts in CommonJS', async () => {
        const root = project({
          'twice.cjs': 'exports.twice = function twice(n) { return n * 2; };',
          'main.cjs': "const { twice } = require('./twice.cjs'); console.log(twice(1), twice(1));",
        });
        const { fn, stdout } = await profile(root, {
          targets: [target(root, 'twice.cjs#twice')],
          ...running('main.cjs'),
        });
        assert.equal(stdout, '2 2\n');
        assertHas(fn, { hits: 1, misses: 1 });
      });

      it('sums the calls of its test runner', async () => {
        const file = `import { twice } from './twice.ts'; ${define}('doubles', () => { for (let i = 0; i < 5000; i++) twice(1); });`;
        const root = project({ 'twice.ts': TWICE, 'a.test.ts': file, 'b.test.ts': file });
        const targets = [target(root, 'twice.ts#twice', { mode: 'observe' })];
        const { fn, code, stdout, stderr } = await profile(root, { targets, node, args: test });
        assert.equal(code, 0, stdout + stderr);
        assertHas(fn, { calls: 10_000 });
      });

      for (const ending of ['throw new Error()', 'process.exit(1)', 'Promise.reject(new Error())']) {
        it(`counts up to ${ending}`, async () => {
          const root = project({ 'main.ts': `${TWICE}for (let i = 0; i < 5000; i++) twice(1);\n${ending};` });
          const { fn, code } = await profile(root, { targets: [target(root, 'main.ts#twice')], ...running('main.ts') });
          assert.equal(code, 1);
          assertHas(fn, { hits: 4999, misses: 1 });
        });
      }

      it("leaves a program's output and its functions' text as they are", async () => {
        const root = project({
          'main.ts': `export const pick = ({ query }: { query: string }, n = 1) => query + n;
            class Shape { static area(side: number) { return [side].map((n) => n * n); } }
            async function* all() { yield () => pick({ query: 'a' }); }
            for (const fn of [pick, Shape, Shape.area, all]) console.log(String(fn).replace(/\\s/g, ''));
            console.log(pick({ query: 'a' }), Shape.area(2), await (async () => 1)());`,
        });
        const how = running('main.ts');
        const [expected, actual] = await Promise.all([
          plain(root, how),
          profile(root, { suggest: everything(root), ...how }),
        ]);
        assertSameRun(actual, expected);
        assert.ok(actual.report.profiled >= 3);
      });

      it('loads an overlay in the place of a file', async () => {
        const root = project({
          'twice.ts': TWICE,
          'main.ts': "import { twice } from './twice.ts'; console.log(twice(1));",
        });
        const overlay = { [join(root, 'twice.ts')]: TWICE.replace('2', '3') };
        assertHas(await profile(root, { loader: { overlay }, ...running('main.ts') }), { stdout: '3\n', stderr: '' });
      });

      it('suggests a cache, and runs the applied edit', async () => {
        const root = project({ 'main.ts': SLOW, 'twice.ts': TWICE });
        const { report, stdout } = await reported(root, [
          'suggest',
          '--json',
          'out.json',
          '--',
          node,
          ...run,
          'main.ts',
        ]);
        assertHas(report.functions[0], { name: 'slow', calls: 1000 });
        await memoscope(root, 'apply main.ts#slow --maxsize 3 --write');
        assert.notEqual(readFileSync(join(root, 'main.ts'), 'utf8'), SLOW);
        assertHas(await plain(root, running('main.ts')), { stdout, stderr: '' });
      });
    });
  }

  it("counts in Bun's workers", async () => {
    const root = project({
      'twice.ts': TWICE,
      'worker.ts': "import { twice } from './twice.ts'; postMessage(twice(1) + twice(1));",
      'main.ts': 'new Worker(`${import.meta.dir}/worker.ts`).onmessage = () => process.exit();',
    });
    const { fn } = await profile(root, {
      targets: [target(root, 'twice.ts#twice')],
      node: RUNTIMES.Bun.node,
      args: ['main.ts'],
    });
    assertHas(fn, { hits: 1, misses: 1 });
  });

  it('lets Bun write inline snapshots where they belong', async () => {
    const file = (snapshot: string) =>
      `import { expect, test } from 'bun:test';\ntest('a', () => { expect(1).toMatchInlineSnapshot(${snapshot}); });\n`;
    const root = project({ 'a.test.ts': file('') });
    await profile(root, { suggest: everything(root), node: RUNTIMES.Bun.node, args: ['test'], env: { CI: 'false' } });
    assert.equal(readFileSync(join(root, 'a.test.ts'), 'utf8'), file('`1`'));
  });

  it("keeps the columns of Deno's stack traces", async () => {
    const place = "export const place = (n) => n && new Error().stack.split('\\n')[1]; console.log(place(1));";
    const root = project({ 'a.js': place, 'main.ts': `import './a.js';\n${place}` });
    const how = { node: DENO, args: ['run', '-A', 'main.ts'] };
    assertSameRun(await profile(root, { suggest: everything(root), ...how }), await plain(root, how));
  });

  it('leaves Deno running without permissions, and names them', async () => {
    const root = project({ 'main.ts': `${TWICE}console.log(twice(1));` });
    const args = ['run', '--try', 'main.ts#twice', '--json', 'out.json', '--', DENO, 'run', '--allow-read', 'main.ts'];
    const { report, stdout } = await reported(root, args);
    assert.equal(stdout, '2\n');
    assert.match(report.functions[0].problem!.message, /^Deno ran unmeasured.*--allow-env/);
  });

  it("says that Deno's workers are not counted", async () => {
    const root = project({
      'worker.ts': `${TWICE}twice(1); self.close();`,
      'main.ts': "new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });",
    });
    const { fn } = await profile(root, {
      targets: [target(root, 'worker.ts#twice')],
      node: DENO,
      args: ['run', '-A', 'main.ts'],
    });
    assert.match(fn.problem!.message, /Deno's workers/);
  });
});
