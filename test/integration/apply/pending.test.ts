import assert from 'node:assert/strict';
import { findApplied } from '../../../src/apply';
import { lines, Workspace } from '../../support/apply';
import { assertHas, profile, target } from '../../support/engine';

const LOADS = lines(
  'let runs = 0;',
  'async function load(id) {',
  '  const run = ++runs;',
  '  await new Promise((resolve) => setTimeout(resolve, 5));',
  "  if (id === 0) throw new Error('none');",
  '  return run;',
  '}',
  '(async () => {',
  '  for (const ids of [[1, 1, 2, 1], [1, 0, 0], [2]]) {',
  '    const outcomes = await Promise.allSettled(ids.map((id) => load(id)));',
  "    console.log(outcomes.map(({ value }) => value ?? '-').join());",
  '  }',
  '})();',
);
const SHARED = '1,1,2,1\n3,-,-\n5\n';

describe('A cache for pending promises', () => {
  it('is shared by concurrent calls in a trial, and keeps nothing', async () => {
    const { root } = new Workspace({ 'main.js': LOADS });
    const { fn, stdout } = await profile(root, { targets: [target(root, 'load', { ttlMs: 0 })] });
    assertHas(fn, { hits: 3, misses: 5, currsize: 0 });
    assert.equal(stdout, SHARED);
  });

  it('is predicted exactly, and offered where no lifetime is set', async () => {
    const { root } = new Workspace({ 'main.js': LOADS });
    const observe = async (ttlMs?: number) =>
      (await profile(root, { targets: [target(root, 'load', { mode: 'observe', ttlMs })] })).fn;
    assertHas(await observe(0), { hits: 3, misses: 5, currsize: 0 });
    const { concurrentCalls, notes } = await observe();
    assert.equal(concurrentCalls, 3);
    assert.match(notes!.join(), /3 calls began while one with the same key was still under way/);
  });

  it('is offered by suggest for a function whose results must not be kept', async () => {
    const { root } = new Workspace({ 'main.js': LOADS.replace(', 5)', ', 60)') });
    const { report } = await profile(root, { suggest: { folders: [root], include: [], exclude: [] } });
    const said = [...report.functions.map(({ notes }) => notes), ...report.passedOver!.map(({ message }) => message)];
    assert.match(said.join(), /With the lifetime `pending`/);
  });

  for (const cache of ['inline', 'small', 'fast'] as const) {
    it(`is written as the ${cache} kind, read back and removed`, () => {
      const workspace = new Workspace({ 'a.js': LOADS });
      const changed = workspace.apply(['a.js#load'], { cache, ttlMs: 0 });
      assert.equal(changed.length, cache === 'inline' ? 1 : 2);
      assert.equal(workspace.node('a.js'), SHARED);
      assertHas(findApplied(workspace.read('a.js'), 'a.js')[0], { name: 'load', ttlMs: 0 });
      workspace.remove(['a.js#load']);
      assert.equal(workspace.read('a.js'), LOADS);
    });
  }

  it('stores no result that is not a promise', () => {
    const source = 'let runs = 0;\nconst f = (x) => (x ? ++runs : Promise.resolve());\nconsole.log(f(1), f(1));\n';
    const workspace = new Workspace({ 'a.js': source });
    workspace.apply(['a.js#f'], { ttlMs: 0 });
    assert.equal(workspace.node('a.js'), '1 2\n');
  });
});
