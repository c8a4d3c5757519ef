import assert from 'node:assert/strict';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { OverlayRun } from '../../../src/runs/overlay';
import { DIST, MODULES, assertHas, plain, profile, target, type Launch } from '../../support/engine';
import { nodeOf, nodesAmong } from '../../support/nodes';
import { useProjects } from '../../support/projects';

const TSX = join(__dirname, '../../../node_modules/tsx/dist/cli.mjs');
const JEST = [`${MODULES}/jest/bin/jest.js`, '--no-cache', '--config', '{"transform":{".ts$":"@swc/jest"}}'];

/** The package's type, the extension of the files, that of their imports, and the command. */
const CASES: Record<string, [type: string, extension: string, imported: string, args: string[], node?: number]> = {
  'ES modules': ['module', '.js', '.js', ['main.js']],
  'ES modules on Node 24': ['module', '.js', '.js', ['main.js'], 24],
  'tsx with ES modules': ['module', '.ts', '.js', [TSX, 'main.ts']],
  'tsx with CommonJS': ['commonjs', '.ts', '', [TSX, 'main.ts']],
  'tsx with CommonJS on Node 26': ['commonjs', '.ts', '', [TSX, 'main.ts'], 26],
  'type stripping': ['module', '.ts', '.ts', ['main.ts'], 22],
  Vitest: ['module', '.ts', '', [`${MODULES}/vitest/vitest.mjs`, 'run', '--globals', '--no-cache']],
  Jest: ['commonjs', '.ts', '', JEST],
};

describe('an overlay', () => {
  const project = useProjects('memoscope overlay ');

  async function runWith(root: string, texts: Record<string, string>, how: Launch, check: (run: OverlayRun) => void) {
    const run = new OverlayRun(DIST, Object.fromEntries(Object.entries(texts).map(([k, v]) => [join(root, k), v])));
    try {
      const outcome = await plain(root, { ...how, env: run.environment() });
      check(run);
      return outcome;
    } finally {
      run.remove();
    }
  }

  for (const [title, [type, extension, imported, args, major = parseInt(process.versions.node)]] of Object.entries(
    CASES,
  )) {
    if (nodesAmong(major).length === 0) continue;
    it(`is loaded in the place of a file, with a new file beside it, under ${title}`, async () => {
      const main = `import { word } from './lib${imported}';\nconsole.log('says', word);`;
      const root = project({
        'package.json': JSON.stringify({ type }),
        [`lib${extension}`]: `export const word = 'old';`,
        [`main${extension}`]: main,
        'main.test.ts': `${main}\nit('runs', () => {});`,
      });
      symlinkSync(MODULES, join(root, 'node_modules'), 'junction');
      const texts = {
        [`lib${extension}`]: `export { word } from './helper${imported}';`,
        [`helper${extension}`]: `export const word = 'new';`,
      };
      const { stdout, stderr } = await runWith(root, texts, { args, node: await nodeOf(major) }, (run) =>
        assert.ok(Object.keys(texts).every((name) => run.wasServed(join(root, name)))),
      );
      assert.match(stdout, /says new/, stderr);
    });
  }

  it('leaves the file as it is to a program that reads it', async () => {
    const root = project({
      'lib.js': '1',
      'main.js': `console.log(require('fs').readFileSync(__dirname + '/lib.js', 'utf8'))`,
    });
    const { stdout } = await runWith(root, { 'lib.js': '2' }, {}, (run) =>
      assert.ok(!run.wasServed(join(root, 'lib.js'))),
    );
    assert.equal(stdout, '1\n');
  });

  it('names the built file that ran instead of a source', async () => {
    const root = project({ 'main.ts': 'console.log(1);' });
    buildSync({ absWorkingDir: root, entryPoints: ['main.ts'], outdir: 'out', sourcemap: true });
    await runWith(root, { 'main.ts': 'console.log(2);' }, { args: ['out/main.js'] }, (run) =>
      assert.equal(run.builtFormOf(join(root, 'main.ts')), join(root, 'out/main.js')),
    );
  });

  it('takes probes in a recorded run', async () => {
    const root = project({ 'main.js': 'function f(x) { return x; } f(1);' });
    const file = join(root, 'main.js');
    const overlay = { [file]: `\n${readFileSync(file, 'utf8')} f(1);` };
    const { fn } = await profile(root, { targets: [target(root, 'f')], loader: { overlay } });
    assertHas(fn, { hits: 1, misses: 1 });
  });
});
