import assert from 'node:assert/strict';
import { symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { nodeOf, nodesAmong } from '../../support/nodes';
import { useProjects } from '../../support/projects';
import { assertHas, assertSameRun, plain, profile, target, type Launch } from '../../support/engine';

const TSX = ['--import', join(__dirname, '../../../node_modules/tsx/dist/loader.mjs')];
const JS = '// café\nfunction f(x) {\n  return `é${x}`;\n}\nconsole.log(f(1), f(1), f(2));\n';
const TS = JS.replace('(x)', '(x: number)');
const JSX = `const React = { createElement: (tag, _, child) => tag + child };\n${JS.replace(/`.*`/, '<b>{x}</b>')}`;

const FILES: Record<string, string | Buffer> = {
  'a.mts': TS,
  'a.cts': TS,
  'a.tsx': JSX,
  'a.jsx': JSX,
  'a.mjs': JS,
  'bom.cjs': `\uFEFF${JS}`,
  'bom.mjs': `\uFEFF${JS}`,
  'bom.ts': `\uFEFF${TS}`,
  'crlf.js': JS.replaceAll('\n', '\r\n'),
  'crlf.ts': TS.replaceAll('\n', '\r\n'),
  'shebang.js': `#!/usr/bin/env node\n${JS}`,
  'shebang.mts': `#!/usr/bin/env node\n${TS}`,
  'latin1.js': Buffer.from(JS, 'latin1'),
  'latin1.ts': Buffer.from(TS, 'latin1'),
  'no-line-end.js': `${JS}// the end`,
  '50% #2/naïve 名.mjs': JS,
  '50% #2/%41.ts': TS,
};

describe('files as people save them', () => {
  const project = useProjects();

  for (const [file, contents] of Object.entries(FILES)) {
    it(file, async () => {
      const root = project({ [file]: contents });
      const args = [...(/\.[cm]?js$/.test(file) ? [] : TSX), file];
      const targets = [target(root, `${file}#f`)];
      const [expected, actual] = await Promise.all([plain(root, { args }), profile(root, { targets, args })]);
      assertSameRun(actual, expected);
      assertHas(actual.fn, { file, hits: 1, misses: 2 });
    });
  }

  it('a package that a monorepo links into node_modules', async () => {
    const root = project({ 'packages/a/index.js': JS, 'node_modules/.keep': '', 'main.js': 'require("a");' });
    symlinkSync(join(root, 'packages/a'), join(root, 'node_modules/a'), 'junction');
    for (const args of [['main.js'], ['--preserve-symlinks', 'main.js']]) {
      assertHas((await profile(root, { targets: [target(root, 'packages/a/index.js#f')], args })).fn, { hits: 1 });
    }
  });
});

describe('a function that never reports', () => {
  const project = useProjects();
  const compiled = (sourcemap: boolean | 'inline', sourcesContent = true) =>
    transformSync(TS, { loader: 'ts', sourcefile: 'a.ts', sourcemap, sourcesContent }).code;

  async function expectProblem(root: string, spec: string, kind: string, remedy: RegExp, how: Launch = {}) {
    const { fn, code, stderr } = await profile(root, { targets: [target(root, spec)], ...how });
    assert.equal(code, 0, stderr);
    assert.equal(fn.problem?.kind, kind);
    assert.match(fn.problem.message, remedy);
  }

  it('was never loaded', () =>
    expectProblem(project({ 'main.js': '', 'a.ts': TS }), 'a.ts#f', 'never-loaded', /imports it/));

  it('was never called', () =>
    expectProblem(project({ 'main.js': 'function f() {}' }), 'f', 'never-called', /calls it/));

  it('has no source map', () =>
    expectProblem(
      project({ 'a.ts': TS, 'a.js': compiled(false), 'main.js': 'require("./a")' }),
      'a.ts#f',
      'no-source-map',
      /sourceMap/,
    ));

  it('is missing from a stale build', () =>
    expectProblem(
      project({ 'a.ts': `${TS}function g() {}`, 'main.js': compiled('inline') }),
      'a.ts#g',
      'stale-build',
      /Rebuild/,
    ));

  it('has moved since a build whose map holds no source', async () => {
    const root = project({ 'main.js': compiled('inline', false) });
    utimesSync(join(root, 'main.js'), 1, 1);
    writeFileSync(join(root, 'a.ts'), `// new\nfunction g(x: number) {\n  return 1;\n}\n${TS}`);
    await expectProblem(root, 'a.ts#g', 'stale-build', /Rebuild/);
  });

  it('lies in a source that cannot be parsed', () => {
    const root = project({ 'a.ts': `${TS} }{`, 'main.js': compiled('inline', false) });
    utimesSync(join(root, 'a.ts'), 1, 1);
    return expectProblem(root, 'a.ts#f', 'unparsable', /syntax/);
  });

  it('ran in no Node process', () =>
    expectProblem(project({ 'main.js': JS }), 'f', 'unsupported-runtime', /No process joined/, {
      node: 'git',
      args: ['--version'],
    }));

  for (const version of nodesAmong(20)) {
    it('lies beneath an ES module that Node 20 required', async () => {
      const root = project({ 'main.js': 'require("./b.mjs")', 'b.mjs': 'import "./a.mjs";', 'a.mjs': JS });
      const node = await nodeOf(version);
      await expectProblem(root, 'a.mjs#f', 'never-loaded', /b\.mjs leads to it/, { node });
    });
  }
});
