import assert from 'node:assert/strict';
import { timeByTurns } from '../../../src/collector/record/timing-by-turns';

describe('timing by turns, on an injected clock', () => {
  function time(...costs) {
    let nowNs = 0;
    const tasks = costs.map((cost) => ({ calls: 100, call: () => (nowNs += cost(nowNs)) }));
    const { times, isSettled } = timeByTurns(tasks, () => nowNs / 1e6);
    return { times: times.map(Math.round), isSettled };
  }

  it('waits for a task that is optimized late', () => {
    const late = (nowNs) => (nowNs < 5e6 ? 3000 : 200);
    assert.deepEqual(
      time(() => 50, late),
      { times: [50, 200], isSettled: true },
    );
  });

  it('is not misled by a pause in two rounds of three', () => {
    let calls = 0;
    const paused = () => (calls++ % 300 < 200 ? 40_000 : 200);
    assert.deepEqual(time(paused).times, [200]);
  });
});
