import assert from 'node:assert/strict';
import { Patience } from '../../../src/collector/patience';

describe('the wait for verdicts', () => {
  function goesOn(awaitedShare: number, spentMs: number): boolean {
    let [waits, processorMs] = [true, 10_000];
    const patience = new Patience(
      () => (waits = false),
      () => processorMs,
    );
    processorMs += spentMs;
    patience.noteAwaited(awaitedShare);
    const outcome = waits;
    patience.end();
    return outcome;
  }

  it('goes on for small savings while it has cost little', () => assert.equal(goesOn(0.01, 1000), true));
  it('ends for small savings once it has cost much', () => assert.equal(goesOn(0.01, 5000), false));
  it('goes on for a large saving', () => assert.equal(goesOn(0.2, 5000), true));
});
