import assert from 'node:assert/strict';
import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import { useProjects } from '../../support/projects';
import { noteOverrun, wouldOverrun } from '../../../src/collector/overruns';
import { Patience, isWorthReading } from '../../../src/collector/patience';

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

describe('a check that used up the wait', () => {
  const project = useProjects();

  it('is tried again only for a much larger saving, or once its file has changed', () => {
    const root = project({ 'a.js': '', 'b.js': '' });
    const file = join(root, 'a.js');
    const overruns = (): number[] => [0.005, 0.02, 0.2].filter((share) => wouldOverrun(file, share));
    assert.deepEqual(overruns(), []);
    noteOverrun(file, 0.01);
    assert.deepEqual(overruns(), [0.005, 0.02]);
    assert.equal(wouldOverrun(join(root, 'b.js'), 0.01), false);
    utimesSync(file, 0, 0);
    assert.deepEqual(overruns(), []);
  });
});

describe("a candidate's source", () => {
  const project = useProjects();

  it('is read for any saving in a small file, but only for a large one in a bundle, in a large program or on a hint', () => {
    const root = project({ 'small.js': '', 'bundle.js': ' '.repeat(400_000) });
    const shares = (file: string, isHint: boolean, functions = 20): number[] =>
      [0.01, 0.04, 0.5].filter((share) => isWorthReading(join(root, file), share, isHint, functions));
    assert.deepEqual(shares('small.js', false), [0.01, 0.04, 0.5]);
    assert.deepEqual(shares('gone.js', false), [0.01, 0.04, 0.5]);
    assert.deepEqual(shares('small.js', true), [0.04, 0.5]);
    assert.deepEqual(shares('small.js', false, 2000), [0.04, 0.5]);
    assert.deepEqual(shares('bundle.js', false), [0.5]);
    assert.deepEqual(shares('bundle.js', true), []);
  });
});
