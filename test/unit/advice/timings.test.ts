import assert from 'node:assert/strict';
import { StackDistances } from '../../../src/advice/record/stack-distances';
import { Timings } from '../../../src/advice/record/timings';

describe("A trial's saving", () => {
  it('does not price the hits of a common key by its one slow call at the start', () => {
    const timings = new Timings();
    const distances = new StackDistances(timings);
    for (let key = 1; key <= 1000; key++) {
      const ns = key <= 5 ? 1e7 : 2e5;
      timings.add(ns);
      distances.use(0, key, ns);
    }
    for (let hit = 0; hit < 1000; hit++) distances.use(0, 1, NaN);
    const perHit = distances.savedNs.reduce((sum, ns) => sum + ns) / 1000;
    assert.ok(perHit >= 2e5 && perHit < 3e5, `${perHit} ns`);
  });
});
