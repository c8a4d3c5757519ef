import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE_FIXTURES, audited, useCacheProjects } from '../../support/audit';

describe('an audit of hand-written caches', () => {
  const project = useCacheProjects();

  it('counts the misses that the program counts, and finds nothing else', async () => {
    const root = project({ 'main.mjs': readFileSync(join(CACHE_FIXTURES, 'handwritten.mjs'), 'utf8') });
    const { stdout, report, cache } = await audited(root, ['main.mjs']);
    const measured = report.functions.map(({ name, calls, misses }) => [name, { calls, misses }]);
    assert.deepEqual(Object.fromEntries(measured), JSON.parse(stdout));
    for (const name of ['recent', 'refreshed']) {
      const { maxsize, recommendation } = cache(name);
      assert.deepEqual([maxsize, recommendation!.lossless, recommendation!.estimated], [4, 7, undefined], name);
    }
    assert.ok(cache('stamped').recommendation!.estimated, 'it drops entries in its own way');
  });
});
