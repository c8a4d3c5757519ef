import assert from 'node:assert/strict';
import { References } from '../../../src/runtime/core/references';

describe('numbers for objects', () => {
  it('last while fewer others than a generation come between two uses, and are never given twice', () => {
    const references = new References(10);
    const [used, idle] = [{}, {}];
    const ids = [references.idOf(used), references.idOf(idle)];
    for (let round = 0; round < 20; round++) {
      for (let other = 0; other < 9; other++) ids.push(references.idOf({}));
      assert.equal(references.idOf(used), ids[0]);
    }
    ids.push(references.idOf(idle));
    assert.equal(new Set(ids).size, ids.length);
  });
});
