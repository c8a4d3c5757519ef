import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { FunctionReport } from '../../../src/protocol/report';
import { CACHE_FIXTURES, audited, useCacheProjects } from '../../support/audit';

/** Each cache's warnings, something that the first of them says, and fields of its report. */
type Expected = [kinds: string[], says?: RegExp, fields?: Partial<FunctionReport>];

const TENANT: Expected = [['incomplete-key'], /leaves out `(session\.|this\.)?tenant`/];
const PROGRAMS: Record<string, Record<string, Expected>> = {
  'async-store.cjs': { prices: [['expiring'], /gone before they are used/, { hits: 0, misses: 200 }] },
  'dataloader.cjs': { users: [['growing', 'fresh-argument'], undefined, { hits: 0, misses: 2000 }] },
  'decorator.ts': {
    'Planner.plan': [['fresh-argument'], /`options` is new/, { misses: 2000 }],
    fast: [['costly']],
    small: [['incomplete-key'], /`unit`/, { misses: 5 }],
  },
  'falsy.mjs': {
    verdicts: [['taken-for-absent'], /`false`/, { hits: 0, currsize: 5 }],
    byName: [['taken-for-absent'], /`false`/, { hits: 0, currsize: 5 }],
  },
  'key-mismatch.mjs': {
    documents: [['key-mismatch']],
    hosts: [['key-mismatch'], undefined, { misses: 500, currsize: 5 }],
  },
  'key-omits-field.mjs': { plain: TENANT, field: TENANT, destructured: TENANT, ofThis: TENANT },
  'key-omits-rest.mjs': { role: TENANT },
  'lru-force-fetch.mjs': { users: [[], undefined, { hits: 1800, misses: 200, currsize: 200 }] },
  'lru-max-size.mjs': { weighed: [['thrashing'], /weight of its entries lets it hold 10/, { resizable: false }] },
  'lru6-weighed-budget.cjs': { pages: [[], undefined, { misses: 40, resizable: false }] },
  'nested-and-coalesced.cjs': {
    plain: [[], undefined, { misses: 3 }],
    coalesced: [[], undefined, { misses: 3 }],
    nested: [['fresh-argument'], /`options` is new/, { misses: 300 }],
  },
  'other-lru.cjs': {
    tiny: [['thrashing'], /at 10 it evicts/, { maxsize: 10 }],
    own: [['thrashing'], /at 10 it evicts/, { maxsize: 10 }],
    roomy: [[]],
    timed: [[]],
  },
  'p-memoize-clear.mjs': { load: [[], undefined, { hits: 1, misses: 2 }] },
  'past-replay-limit.cjs': { cache: [[], undefined, { misses: 4000, recommendation: undefined }] },
  'reselect-creator.mjs': {
    sizeOne: [['thrashing'], undefined, { maxsize: 1 }],
    sizeFifty: [[], undefined, { maxsize: 50 }],
  },
  'reselect-weak-leak.mjs': { byQuery: [['growing']] },
  'reselect-weak-maxsize.mjs': { label: [['thrashing'], undefined, { maxsize: 10 }] },
  'reselect40-set-size.cjs': { square: [['thrashing'], undefined, { resizable: false }] },
  'shared-helper.mjs': { logLine: [['growing', 'costly']], pad: [[], undefined, { caches: 11, misses: 33 }] },
  'short-ttl.mjs': { rates: [['expiring'], /stale before they are used/, { misses: 200 }] },
  'slow-hits.cjs': { catalogues: [['costly'], /copies or serializes/] },
  'variations.mts': {
    ...{ cache: [['incomplete-key'], /`this.#tenant`/], byReq: [['incomplete-key'], /`req.locale`/], okReq: [[]] },
    ...{ rest: [['incomplete-key'], /`a\[1\]`/], resolved: [['incomplete-key'], /`s.tenant`/], mapped: [[]] },
    ...{ sub: [['thrashing'], /at 5 it/], env: [['thrashing'], /at 4 it/], arr: [['fresh-argument']] },
    ...{ zero: [['taken-for-absent'], /`0`/], nulls: [['taken-for-absent'], /`null`/], redis: [['key-mismatch']] },
    ...{ ttl: [['expiring'], /after 1 ms/], timer: [['expiring']], pending: [[]] },
    ...{ thenStore: [['stampede']], herd: [['stampede']], loader: [[], undefined, { misses: 8 }] },
    'Repo.find': [[], undefined, { calls: undefined }],
  },
  'stampede.mjs': { profiles: [['stampede'], /290 of 300/, { misses: 300 }] },
};

describe('an audit of caches that are broken as people report them', () => {
  const project = useCacheProjects();
  const projectOf = (file: string): string =>
    project({
      [file]: readFileSync(join(CACHE_FIXTURES, 'reported', file), 'utf8'),
      'tsconfig.json': JSON.stringify({
        compilerOptions: { target: 'es2022', experimentalDecorators: file === 'decorator.ts' },
      }),
    });

  for (const [file, expected] of Object.entries(PROGRAMS)) {
    it(`names what is wrong in ${file}, which runs as it does alone`, async () => {
      const root = projectOf(file);
      const args = file.endsWith('ts') ? ['--import', pathToFileURL(require.resolve('tsx')).href, file] : [file];
      const { report, cache, stdout, stderr, code } = await audited(root, args);
      assert.deepEqual(
        [code, stdout],
        [0, execFileSync(process.execPath, args, { cwd: root, encoding: 'utf8' })],
        stderr,
      );
      assert.deepEqual(report.functions.map(({ name }) => name).sort(), Object.keys(expected).sort());
      for (const [name, [kinds, says, fields = {}]] of Object.entries(expected)) {
        // Whether a quick function is worth its lookup depends on the machine.
        const warnings = (cache(name).warnings ?? []).filter(({ kind }) => kind !== 'costly' || kinds.includes(kind));
        assert.deepEqual(
          warnings.map(({ kind }) => kind),
          kinds,
          stderr,
        );
        if (says) assert.match(warnings[0].message, says);
        for (const [field, value] of Object.entries(fields))
          assert.equal(cache(name)[field as 'hits'], value, `${name}.${field}`);
      }
    });
  }

  it("goes by the store that has replaced lodash's own", async () => {
    const { report, cache } = await audited(projectOf('lodash-weakmap.cjs'), ['lodash-weakmap.cjs']);
    assert.equal(report.functions.length, 1);
    assert.ok(!cache('area').warnings!.some(({ kind }) => kind === 'growing'));
  });
});
