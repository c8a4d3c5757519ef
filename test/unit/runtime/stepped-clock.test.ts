import assert from 'node:assert/strict';
import { SteppedClock } from '../../../src/runtime/node/stepped-clock';

describe('The clock of a debugged thread', () => {
  function setUp() {
    const time = { ns: 0, readingNs: 50, fineReadings: 0 };
    const readFine = (): number => {
      time.fineReadings++;
      return (time.ns += time.readingNs);
    };
    return { time, clock: new SteppedClock(readFine, () => Math.floor(time.ns / 1e6)) };
  }

  it('stays fine through long work between its readings', () => {
    const { time, clock } = setUp();
    for (let call = 0; call < 10; call++) {
      time.ns += 5e6;
      assert.equal(clock.now(), time.ns);
      assert.equal(clock.isStepped, false);
    }
  });

  it('is seldom read while a debugger steps through it, and is fine again afterwards', () => {
    const { time, clock } = setUp();
    time.readingNs = 2e6;
    const readings = Array.from({ length: 50 }, clock.now);
    assert.equal(time.fineReadings, 4);
    time.readingNs = 50;
    readings.push(...Array.from({ length: 50 }, clock.now));
    assert.equal(readings.at(-1), time.ns);
    assert.equal(clock.isStepped, false);
    assert.deepEqual(
      readings,
      readings.toSorted((a, b) => a - b),
    );
  });
});
