// docs/architecture.md shows this pair. UPDATE_GOLDEN=1 writes the expected file anew.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { instrument } from '../../../src/instrument';
import { TRAILER, unmark } from '../../../src/protocol/markers';

const FOLDER = join(__dirname, '../../fixtures/golden');

describe('a function and its probe', () => {
  const before = readFileSync(join(FOLDER, 'before.js'), 'utf8');
  const file = '/area.js';
  const { code } = instrument({
    code: before,
    file,
    sources: [{ file, chosen: ['area'], marks: [] }],
    mapToItself: false,
  });

  it('look as the golden file does', () => {
    if (process.env.UPDATE_GOLDEN) writeFileSync(join(FOLDER, 'after.js'), `${code}\n`);
    assert.equal(`${code}\n`, readFileSync(join(FOLDER, 'after.js'), 'utf8'));
  });

  it('are what the architecture page shows', () => {
    const page = readFileSync(join(__dirname, '../../../docs/architecture.md'), 'utf8');
    assert.ok(page.includes(before) && page.includes(code!.split('\n\n')[0]));
  });

  it('give the source text back', () => {
    assert.equal(unmark(code!.slice(0, code!.indexOf(TRAILER))), before);
  });
});
