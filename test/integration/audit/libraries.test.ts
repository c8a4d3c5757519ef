import { buildSync } from 'esbuild';
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { CACHE_FIXTURES, audited, useCacheProjects, type Audited } from '../../support/audit';

const ESM = readFileSync(join(CACHE_FIXTURES, 'libraries.mjs'), 'utf8');
const COMMONJS = ESM.replace(/^import (?:\* as )?(.+) from '(.+)';$/gm, (_, names: string, specifier: string) => {
  const loaded = `require('${specifier}')`;
  const hasDefault = !names.startsWith('{') && ['p-memoize', 'quick-lru', 'memoize-one'].includes(specifier);
  return `const ${names.replace(' as ', ': ')} = ${loaded}${hasDefault ? '.default' : ''};`;
});

/** Those that are no LRU, so their curve is an estimate. */
const ESTIMATED = ['quick'];

function assertOwnCounts({ stdout, stderr, report, cache }: Audited): void {
  assert.ok(stdout, stderr);
  const own = JSON.parse(stdout) as Record<string, { calls: number; misses: number }>;
  const measured = report.functions
    .filter(({ calls }) => calls)
    .map(({ name, calls, misses }) => [name, { calls, misses }]);
  assert.deepEqual(Object.fromEntries(measured), own);
  for (const name of Object.keys(own)) {
    const { maxsize, curve, misses, recommendation } = cache(name);
    assert.equal(Boolean(recommendation!.estimated), ESTIMATED.includes(name), `${name}: ${cache(name).notes}`);
    if (ESTIMATED.includes(name)) continue;
    assert.equal(
      (maxsize === null ? curve!.at(-1) : curve!.find((point) => point.maxsize === maxsize))!.misses,
      misses,
      name,
    );
  }
}

describe("audit, against each library's own count", () => {
  const project = useCacheProjects();

  it('in an ES module, whose output stays the same', async () => {
    const root = project({ 'main.mjs': ESM });
    const outcome = await audited(root, ['main.mjs'], ['--at', '25']);
    assertOwnCounts(outcome);
    assert.equal(outcome.stdout, execFileSync(process.execPath, ['main.mjs'], { cwd: root, encoding: 'utf8' }));
    const { file, line, mode, library, maxsize, currsize } = outcome.cache('lru11');
    const declared = ESM.split('\n').findIndex((text) => text.startsWith('const lru11')) + 1;
    assert.deepEqual(
      [file, line, mode, library, maxsize, currsize],
      ['main.mjs', declared, 'audit', 'lru-cache', 10, 10],
    );
    assert.equal(outcome.cache('#field').caches, 2);

    const larger = project({ 'main.mjs': ESM.replace(/(max: |maxSize: |maxSize\(|Six\()10/g, '$125') });
    const real = JSON.parse(execFileSync(process.execPath, ['main.mjs'], { cwd: larger, encoding: 'utf8' }));
    for (const { name, curve } of outcome.report.functions.filter(
      (each) => each.maxsize === 10 && !ESTIMATED.includes(each.name),
    )) {
      assert.equal(curve!.find((point) => point.maxsize === 25)!.misses, real[name].misses, `${name} at 25`);
    }
  });

  it('in CommonJS', async () => {
    assertOwnCounts(await audited(project({ 'main.cjs': COMMONJS }), ['--no-warnings', 'main.cjs']));
  });

  it('in TypeScript under tsx', async () => {
    const tsx = pathToFileURL(require.resolve('tsx')).href;
    assertOwnCounts(await audited(project({ 'main.mts': ESM }), ['--import', tsx, 'main.mts']));
  });

  for (const target of ['esnext', 'es2019']) {
    it(`in a minified bundle for ${target}`, async () => {
      const root = project({ 'main.mjs': ESM });
      const options = {
        bundle: true,
        minify: true,
        sourcemap: true,
        platform: 'node',
        preserveSymlinks: true,
      } as const;
      buildSync({
        ...options,
        target,
        absWorkingDir: root,
        entryPoints: ['main.mjs'],
        outfile: 'out/bundle.cjs',
        logLevel: 'error',
      });
      assertOwnCounts(await audited(root, ['out/bundle.cjs']));
    });
  }
});
