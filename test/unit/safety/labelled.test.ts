import assert from 'node:assert/strict';
import { BATCHES, judgeBatch, type Judged } from '../../support/labelled';

for (const batch of BATCHES) {
  describe(`safety of the model-labelled functions, ${batch} batch`, () => {
    let all: Judged[];
    const named = (label: string, verdict: string): string[] =>
      all.filter((fn) => fn.label === label && fn.safety.verdict === verdict).map(({ name }) => name);
    const definite = (label: string): number =>
      named(label, label).length / all.filter((fn) => fn.label === label).length;
    before(() => (all = judgeBatch(batch)));

    it('has at least 80', () => assert.ok(all.length >= 80, `only ${all.length}`));
    it('calls none that is unsafe safe', () => assert.deepEqual(named('unsafe', 'safe'), []));
    it('calls none that is safe unsafe', () => assert.deepEqual(named('safe', 'unsafe'), []));
    it('is sure of 90% of the safe', () => assert.ok(definite('safe') >= 0.9, named('safe', 'unknown').join()));
    it('is sure of 80% of the unsafe', () => assert.ok(definite('unsafe') >= 0.8, named('unsafe', 'unknown').join()));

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
