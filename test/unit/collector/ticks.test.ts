import assert from 'node:assert/strict';
import { measureTicks } from '../../../src/runtime/browser/ticks';

describe("the step of a page's clock", () => {
  /** A reading takes 50 ns, and each of the first loses the processor for one of `stalls`. */
  function measured(tickNs: number, stalls: number[] = []) {
    let time = 0;
    return measureTicks(() => ((time += 50 + (stalls.shift() ?? 0)), time - (time % tickNs)));
  }

  it('is found with the cost of a reading', () => {
    for (const tickNs of [5000, 1e5, 1e6]) assert.deepEqual(measured(tickNs), { tickNs, readingNs: 50 });
  });

  it('is found although the first readings lose the processor', () => {
    assert.equal(measured(1e5, [0, 2e5, 4e6, 3e5, 2e5]).tickNs, 1e5);
  });
});
