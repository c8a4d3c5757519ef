import assert from 'node:assert/strict';
import { chmodSync, mkdirSync, readdirSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pruneRewrites, rewriteFolder } from '../../../src/collector/rewrite-folder';
import { instrument } from '../../../src/instrument';
import { RewriteCache } from '../../../src/runtime/loader/rewrite-cache';
import { assertHas, profile, target } from '../../support/engine';
import { useProjects } from '../../support/projects';

describe('rewritten files', () => {
  const project = useProjects();

  /** Gives whether the cache had the answer. */
  function isKept(folder: string, code: string, chosen = 'f', version = '1'): boolean {
    const request = {
      code,
      file: '/a.js',
      sources: [{ file: '/a.js', chosen: [chosen], marks: [] }],
      mapToItself: false,
    };
    let kept = true;
    const answer = new RewriteCache(folder, version).obtain(request, () => {
      kept = false;
      return instrument(request);
    });
    assert.equal(answer.code, instrument(request).code);
    return kept;
  }

  for (const text of ['a', 'é', '☃\ud800']) {
    it(`are kept for the same request only, with ${JSON.stringify(text)} in the code`, () => {
      const folder = project({});
      const code = `function f() { return '${text}' + 1; } function g() {}`;
      assert.deepEqual([isKept(folder, code), isKept(folder, code)], [false, true]);
      assert.deepEqual([isKept(folder, code, 'g'), isKept(folder, code)], [false, true]);
      assert.equal(isKept(folder, code, 'f', '2'), false);
      assert.equal(isKept(folder, code.replace('1', '2'), 'f', '2'), false);
    });
  }

  it('are made anew when their entry was cut short', () => {
    const folder = project({});
    for (const length of [0, 20, 400]) {
      isKept(folder, 'function f() {}');
      truncateSync(join(folder, readdirSync(folder)[0]), length);
      assert.equal(isKept(folder, 'function f() {}'), false);
    }
  });

  it('go in the order of their last use', () => {
    const folder = project({});
    const names = ['a', 'b', 'c'].map((letter) => letter.repeat(16));
    for (const [index, name] of names.entries()) {
      writeFileSync(join(folder, name), '12345');
      utimesSync(join(folder, name), 1000 + index, 1000 + index);
    }
    pruneRewrites(folder, 10);
    assert.deepEqual(readdirSync(folder), names.slice(1));
  });

  it('are not kept in a folder that others can write to', () => {
    const { env } = process;
    const home = project({});
    mkdirSync(join(home, 'rewrites'));
    chmodSync(join(home, 'rewrites'), 0o777);
    process.env = { ...env, MEMOSCOPE_CACHE: home };
    try {
      assert.equal(rewriteFolder(), undefined);
    } finally {
      process.env = env;
    }
  });

  it("may be larger than the program's heap could parse", async () => {
    const table = `function unused() { return [${'1,'.repeat(520_000)}]; }`;
    const root = project({ 'main.js': `${table}\nfunction f(n) { return n; }\nconsole.log(f(1), f(1));` });
    const args = ['--max-old-space-size=32', 'main.js'];
    const { fn, stdout, stderr } = await profile(root, { targets: [target(root, 'f')], args });
    assert.equal(stdout, '1 1\n', stderr);
    assertHas(fn, { hits: 1, misses: 1 });
  });
});
