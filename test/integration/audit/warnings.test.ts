import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { withBudget } from '../../../src/present/budget';
import { CACHE_FIXTURES, audited, useCacheProjects, type Audited } from '../../support/audit';
import { memoscope } from '../../support/cli';

const FAULTS = readFileSync(join(CACHE_FIXTURES, 'faults.mjs'), 'utf8');

const COMPONENTS = `
import { createElement, useMemo } from 'react';
import { act, create } from 'react-test-renderer';
globalThis.IS_REACT_ACT_ENVIRONMENT = true;
function List({ items, filter }) {
  const visible = useMemo(() => items.filter((item) => item > filter.least), [items, filter]);
  const total = useMemo(() => items.length, [items]);
  return visible.length + '/' + total;
}
const items = [1, 2, 3];
const lists = () => [1, 2].map((key) => createElement(List, { key, items, filter: { least: 1 } }));
let tree;
act(() => void (tree = create(lists())));
for (let round = 0; round < 9; round++) act(() => tree.update(lists()));
console.log(tree.toJSON());
`;

describe('what an audit says is wrong', () => {
  const project = useCacheProjects();
  let outcome: Audited;
  const warning = (name: string): string => outcome.cache(name).warnings![0].message;

  before(async () => {
    const flags = ['--fail-on', 'thrashing,growing', '--budget', '1MB'];
    outcome = await audited(project({ 'main.mjs': FAULTS }), ['main.mjs'], flags);
  });

  it('is one warning for each fault, and none for a healthy cache', () => {
    const measured = outcome.report.functions.filter(({ calls }) => calls);
    assert.deepEqual(
      Object.fromEntries(measured.map(({ name, warnings }) => [name, warnings!.map(({ kind }) => kind)])),
      {
        ...{ format: ['incomplete-key'], labels: ['incomplete-key'], leaking: ['growing'], small: ['thrashing'] },
        ...{ local: ['recreated'], styled: ['fresh-argument'], unique: ['costly'], huge: ['oversized'] },
        ...{ fitting: [], settling: [], constant: [], expiring: [], halves: [], linked: [], symbols: [] },
      },
    );
    assert.deepEqual(
      measured.slice(2, 8).map(({ name }) => name),
      ['leaking', 'small', 'local', 'styled', 'unique', 'huge'],
    );
  });

  it('names the cause', () => {
    assert.match(warning('styled'), /because `style` is new each time/);
    assert.match(warning('format'), /leaves out `currency`/);
    assert.match(warning('labels'), /leaves out `locale`/);
    assert.match(warning('local'), /on every call of `render`: 100 instances/);
    assert.equal(outcome.cache('small').recommendation!.maxsize, 30);
    assert.match(outcome.cache('constant').notes!.join(), /leaves out `currency`/);
  });

  it('marks the curve of a cache that expires, or is no LRU, as an estimate', () => {
    const estimated = outcome.report.functions.filter(({ recommendation }) => recommendation?.estimated);
    assert.deepEqual(estimated.map(({ name }) => name).sort(), ['expiring', 'halves']);
    assert.equal(outcome.cache('expiring').ttlMs, 3_600_000);
  });

  it('gives no counts for what it did not measure', () => {
    const others = outcome.report.functions.filter(({ calls }) => !calls);
    assert.deepEqual(
      others.map(({ problem, hits, misses }) => [problem?.kind, hits, misses]),
      [
        ['never-called', undefined, undefined],
        ['refused', undefined, undefined],
      ],
    );
    assert.match(outcome.stderr, /Not measured:\n {2}idle /);
  });

  it('does not charge a cache for the structure that its values link into', () => {
    assert.ok(outcome.cache('linked').entryBytes! < 200, `${outcome.cache('linked').entryBytes}`);
    assert.match(outcome.cache('linked').notes!.join(), /link into a larger structure/);
  });

  it('stays within a budget, in which a cache that cannot be resized counts as it is', () => {
    const { usedBytes } = outcome.report.budget!;
    const shares = outcome.report.functions.flatMap(({ budgeted }) => budgeted ?? []);
    assert.equal(
      usedBytes,
      shares.reduce((sum, { bytes }) => sum + bytes, 0),
    );
    const { budgeted, currsize, entryBytes } = outcome.cache('leaking');
    assert.deepEqual([budgeted!.fixed, budgeted!.maxsize, budgeted!.bytes], [true, null, currsize! * entryBytes!]);

    const within = (bytes: number) => withBudget(outcome.report, bytes);
    const fixedBytes = shares.reduce((sum, { fixed, bytes }) => sum + (fixed ? bytes : 0), 0);
    const tight = within(fixedBytes + 8000).budget!.usedBytes - fixedBytes;
    assert.ok(tight > 4000 && tight <= 8000, `${tight}`);
    for (const { budgeted, maxsize } of within(fixedBytes / 2).functions)
      assert.equal(budgeted?.maxsize ?? maxsize, maxsize);
  });

  it('is shown again from a saved report, and merged', async () => {
    const root = project({ 'a.json': JSON.stringify(outcome.report), 'b.json': JSON.stringify(outcome.report) });
    assert.match(
      (await memoscope(root, 'show a.json')).stdout,
      /^small +main.mjs:17 +lru-cache +0 +600 .* too small$/m,
    );
    assert.match(
      (await memoscope(root, 'merge a.json b.json')).stdout,
      /^small +main.mjs:17 +lru-cache +0 +1,200 .* too small$/m,
    );
  });

  it('fails the run for the warnings in --fail-on, and for no others', async () => {
    assert.equal(outcome.code, 1);
    assert.deepEqual(outcome.stderr.match(/(?<=^failed: )\w+/gm), ['leaking', 'small']);
    const root = project({ 'main.mjs': FAULTS, 'failing.mjs': `import './main.mjs'; process.exitCode = 7;` });
    assert.equal((await audited(root, ['main.mjs'], ['--fail-on', 'unstable-dependency'])).code, 0);
    assert.equal((await audited(root, ['failing.mjs'], ['--fail-on', 'any'])).code, 7);
  });

  it('names the dependency of a useMemo that keeps changing', async () => {
    const { cache, stdout } = await audited(project({ 'main.mjs': COMPONENTS }), ['main.mjs']);
    assert.equal(stdout, "[ '2/3', '2/3' ]\n");
    assert.deepEqual([cache('visible').calls, cache('visible').misses, cache('total').misses], [20, 20, 2]);
    assert.match(cache('visible').warnings![0].message, /`filter` changed on 100% .* new object with the same content/);
    assert.deepEqual(cache('total').warnings, []);
  });

  it('says what it looked for when it finds no cache', async () => {
    const { stderr, code } = await audited(project({ 'main.js': 'const memoize = (f) => f; memoize(() => 1)();' }), [
      'main.js',
    ]);
    assert.equal(code, 0);
    assert.match(stderr, /No cache was found in the 1 file [^]*lru-cache[^]*a Map or an object/);
  });

  it('refuses a wrong flag before anything runs', async () => {
    const root = project({ 'main.js': 'console.log("ran")' });
    for (const [flag, value] of [
      ['--fail-on', 'slow'],
      ['--budget', 'plenty'],
    ]) {
      const { code, stdout, stderr } = await memoscope(root, ['audit', flag, value, '--', process.execPath, 'main.js']);
      assert.deepEqual([code, stdout], [2, '']);
      assert.match(stderr, new RegExp(value));
    }
  });
});
