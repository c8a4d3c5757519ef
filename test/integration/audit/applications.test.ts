import { buildSync } from 'esbuild';
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { audited, useCacheProjects, type Audited } from '../../support/audit';

const HELPERS = `const stores = new WeakMap();
export function memoize(fn) {
  const results = new Map();
  const memoized = (key) => {
    if (!results.has(key)) results.set(key, fn(key));
    return results.get(key);
  };
  stores.set(memoized, results);
  return memoized;
}
export const forget = (memoized) => stores.get(memoized).clear();

export const registry = new Set();
export function memoizeLast(fn) {
  let last;
  const memoized = (key) => (last?.key === key ? last : (last = { key, value: fn(key) })).value;
  if (fn.length === 0) registry.add(memoized);
  return memoized;
}
export const sharedCache = new Map();
export const unusedCache = {};
`;

const MAIN = `import DataLoader from 'dataloader';
import Keyv from 'keyv';
import mem from 'mem';
import { forget, memoize, memoizeLast, registry, sharedCache } from './helpers.mjs';

let runs = 0;
const work = (key) => (runs++, 'value ' + key);
const first = memoize((key) => work(key));
const second = memoize((key) => work(key % 2));
const last = memoizeLast((key) => work(key));
const listed = memoizeLast(() => work(0));
const foreign = mem((key) => work(key));
const loader = new DataLoader(async (keys) => keys.map(work));

const remote = new Keyv();
async function viaRemote(key) {
  const hit = await remote.get('k' + key);
  if (hit) return hit;
  const value = work(key);
  await remote.set('k' + key, value);
  return value;
}
const rows = new Map();
function load(key) {
  const row = work(key);
  rows.set(key, row);
  return row;
}
const tables = new Map();
function viaTables(key) {
  const hit = tables.get(key % 2)?.get(key);
  if (hit) return hit;
  const value = work(key);
  if (!tables.has(key % 2)) tables.set(key % 2, new Map());
  tables.get(key % 2).set(key, value);
  return value;
}
class Order {
  get total() {
    return (this.sum ??= work(1));
  }
  get label() {
    if (this.text === undefined) this.text = work(2);
    return this.text;
  }
}
const orders = Array.from({ length: 7 }, () => new Order());
const callers = {
  ...{ first, second, last, foreign, remote: viaRemote, tables: viaTables },
  loader: (key) => loader.load(key),
  rows: (key) => rows.get(key) ?? load(key),
  sharedCache: (key) => sharedCache.get(key) ?? sharedCache.set(key, work(key)).get(key),
  sum: (key) => orders[key].total,
  text: (key) => orders[key].label,
};
async function main() {
  const counts = {};
  for (const [name, call] of Object.entries(callers)) {
    runs = 0;
    for (let at = 0; at < 100; at++) await call((at >> 1) % 7);
    counts[name] = { calls: 100, misses: runs };
  }
  forget(first);
  mem.clear(foreign);
  if (!registry.has(listed)) throw new Error('It is another function');
  console.log(JSON.stringify(counts));
}
main();
`;

const DECORATED = `function memo(method: any) {
  const results = new Map();
  return function (this: unknown, key: unknown) {
    if (!results.has(key)) results.set(key, method.call(this, key));
    return results.get(key);
  };
}
class Shop {
  constructor(private tenant: string) {}
  @memo price(sku: number) { return this.tenant + sku; }
  @memo weight(sku: number) { return sku * 2; }
}
for (let at = 0; at < 100; at++) new Shop(at % 2 ? 'a' : 'b').price(at % 5), new Shop('a').weight(at % 3);
`;

function assertOwnCounts({ stdout, stderr, report }: Audited): void {
  assert.ok(stdout, stderr);
  const measured = report.functions
    .filter(({ calls }) => calls)
    .map(({ name, calls, misses }) => [name, { calls, misses }]);
  assert.deepEqual(Object.fromEntries(measured), JSON.parse(stdout), stderr);
}

describe('an audit of the caches that applications have', () => {
  const project = useCacheProjects();
  const files = { 'helpers.mjs': HELPERS, 'main.mjs': MAIN };

  it('counts what the program counts, and lists what it cannot measure', async () => {
    const outcome = await audited(project(files), ['main.mjs']);
    assertOwnCounts(outcome);
    const refused = outcome.report.functions.filter(({ problem }) => problem?.kind === 'refused');
    assert.deepEqual(refused.map(({ name }) => name).sort(), ['listed', 'unusedCache']);
  });

  it('does so in a minified bundle', async () => {
    const root = project(files);
    const options = {
      bundle: true,
      minifyIdentifiers: true,
      minifyWhitespace: true,
      sourcemap: true,
      preserveSymlinks: true,
    };
    const paths = { absWorkingDir: root, entryPoints: ['main.mjs'], outfile: 'out/bundle.cjs' };
    buildSync({ ...options, ...paths, packages: 'external', platform: 'node', target: 'es2020' });
    assertOwnCounts(await audited(root, ['out/bundle.cjs']));
  });

  it("gives a row to each method under the project's own decorator", async () => {
    const root = project({ 'main.ts': DECORATED });
    buildSync({ absWorkingDir: root, entryPoints: ['main.ts'], outfile: 'main.js', sourcemap: true, target: 'es2022' });
    const { report } = await audited(root, ['main.js']);
    assert.deepEqual(
      report.functions.map(({ name, misses, warnings }) => [name, misses, warnings!.map(({ kind }) => kind)]),
      [
        ['Shop.price', 5, ['incomplete-key']],
        ['Shop.weight', 3, []],
      ],
    );
  });

  it("leaves a recursion through the project's own memoizer its depth", async () => {
    const main = `import { memoize } from './helpers.mjs';
const sum = memoize((n) => (n === 0 ? 0 : n + sum(n - 1)));
console.log(sum(3000));`;
    const root = project({ ...files, 'main.mjs': main });
    const { stdout, cache } = await audited(root, ['main.mjs']);
    assert.equal(stdout, execFileSync(process.execPath, ['main.mjs'], { cwd: root, encoding: 'utf8' }));
    assert.equal(cache('sum').misses, 3001);
  });
});
