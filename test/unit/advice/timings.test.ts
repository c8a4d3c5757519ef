// The price of a miss, from injected timings.
import assert from 'node:assert/strict';
import { CallTrace, Kind, WINDOW } from '../../../src/advice/record/call-trace';
import { Timings } from '../../../src/advice/record/timings';
import { CachePredictor } from '../../../src/advice/replay/predictor';
import { TraceSnapshot } from '../../../src/advice/replay/snapshot';
import { complete } from '../../../src/advice/work';

function recording() {
  const trace = new CallTrace({ roots: WINDOW, nodes: WINDOW });
  const call = (key, ns, kind = Kind.Runs) => {
    trace.enter(0, key, kind, 0);
    if (kind !== Kind.Hit) trace.exit(ns, false);
  };
  const figures = () => {
    const predictor = new CachePredictor([new TraceSnapshot(trace)]);
    return { ...complete(predictor.at(Infinity)), ...complete(predictor.timing()) };
  };
  return { trace, call, figures };
}

describe('timings', () => {
  function meanOf(values) {
    const timings = new Timings();
    for (const value of values) timings.add(value);
    return timings.totalNs / timings.count;
  }

  it('cut down a pause among quick calls', () => assert.ok(meanOf([...Array(20).fill(100), 8e6]) < 2000));

  it('believe slow calls that keep coming', () => {
    assert.ok(meanOf([...Array(100).fill(100), ...Array(30).fill(8e6)]) > 1e6);
  });
});

describe('a saving', () => {
  it('does not price the hits of a common key by its one slow call at the start', () => {
    const { call, figures } = recording();
    for (let key = 1; key <= 1000; key++) call(key, key <= 5 ? 1e7 : 2e5);
    for (let hit = 0; hit < 1000; hit++) call(1, NaN, Kind.Hit);
    assert.equal(figures().savedNs, 1000 * 2e5);
  });

  it('is not measured when two cold misses would stand for thousands of hits', () => {
    const { call, figures } = recording();
    for (const key of [1, 2]) call(key, 3e5);
    for (let hit = 0; hit < 3000; hit++) call(1, NaN, Kind.Hit);
    assert.equal(figures().isMeasured, false);
  });

  it('is priced by the hits whose body ran again', () => {
    const { call, figures } = recording();
    call(1, 3e5);
    for (let hit = 0; hit < 5000; hit++) call(1, 1000, Kind.Rerun);
    for (let hit = 0; hit < 95_000; hit++) call(1, NaN, Kind.Hit);
    const { isMeasured, savedNs, hits } = figures();
    assert.deepEqual([isMeasured, hits, savedNs], [true, 100_000, 1e8]);
  });

  it('takes skipped calls to be like the warm burst after them, not the cold one before', () => {
    const { trace, call, figures } = recording();
    for (let index = 0; index < 12; index++) call(1, 15_000);
    trace.skip(100_000);
    for (let index = 0; index < 100; index++) call(1, 100);
    assert.ok(Math.abs(figures().savedNs - 1e7) < 3e5);
  });

  it('leaves out a slow first call that a sample of the calls has missed', () => {
    const [all, sample] = [recording(), recording()];
    all.call(0, 2e8);
    sample.trace.skip(1);
    for (let index = 1; index < 24; index++) {
      all.call(index, 1000);
      sample.call(1, 1000);
    }
    const { savedNs } = complete(new CachePredictor([new TraceSnapshot(sample.trace, [], all.trace)]).at(Infinity));
    assert.ok(Math.abs(savedNs - 22_000) < 3000, `${savedNs} ns`);
  });
});
