import assert from 'node:assert/strict';
import { BATCHES, judgeBatch, type Judged } from '../../support/labelled';

for (const batch of BATCHES) {
  describe(`safety of the model-labelled functions: ${batch}`, () => {
    let all: Judged[];
    before(() => (all = judgeBatch(batch)));

    it('gives each its verdict', () => {
      assert.ok(all.length >= 80, `only ${all.length} were found`);
      assert.deepEqual(
        all.map(({ name, safety }) => `${name} ${safety.verdict}`),
        all.map(({ name, expected }) => `${name} ${expected}`),
      );
    });

    it('gives the labelled kind of reason', () => {
      const wrong = all.filter(
        ({ kind, safety }) =>
          kind && safety.verdict === 'unsafe' && !safety.reasons.some((reason) => reason.kind === kind),
      );
      assert.deepEqual(wrong, []);
    });

    it('gives the same answers whatever was checked before', () => {
      assert.deepEqual(judgeBatch(batch, (items) => items.toReversed()).toReversed(), all);
    });
  });
}
