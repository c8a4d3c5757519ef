import assert from 'node:assert/strict';
import { useProjects } from '../../support/projects';
import { simulate } from '../../support/simulation';

const CALLS = 60_000;
const WARM_NS = 5000;
const TRUE_MS = (CALLS * WARM_NS) / 1e6;

function assertNear(actual, expected, tolerance = 0.1) {
  assert.ok(Math.abs(actual / expected - 1) < tolerance, `${actual} is not near ${expected}`);
}

describe('a saving, on an injected clock', () => {
  const project = useProjects();
  const start = (mode, { purity } = { purity: 'deterministic' }) =>
    simulate(project({}), mode === 'suggest' ? {} : { chosen: { f: { mode } }, purity });

  for (const mode of ['suggest', 'observe', 'try']) {
    it(`${mode}: is priced warm, though the first calls are 40 times slower`, () => {
      const { probed, work, end } = start(mode);
      let runs = 0;
      const f = probed('f', ['x'], (x) => (work(runs++ < 20 ? 40 * WARM_NS : WARM_NS), x));
      for (let i = 0; i < CALLS; i++) f(i % 2);
      assertNear(end().adviceFor('f').recommendation.savedMs, TRUE_MS);
    });

    it(`${mode}: leaves out the time in which other processes ran`, () => {
      const { probed, work, loseProcessor, end } = start(mode);
      let runs = 0;
      const f = probed('f', ['x'], (x) => (work(WARM_NS), ++runs % 300 === 0 && loseProcessor(4e6), x));
      for (let i = 0; i < CALLS; i++) f(i % 2);
      assertNear(end().adviceFor('f').recommendation.savedMs, TRUE_MS);
    });

    it(`${mode}: is too small to advise for a call that is quicker than a lookup`, () => {
      const { probed, work, end } = start(mode);
      const f = probed('f', ['x'], (x) => (work(2), x));
      for (let i = 0; i < CALLS; i++) f(i % 10);
      const { adviceFor, suggested } = end();
      if (suggested) assert.deepEqual(suggested, []);
      else assert.match(adviceFor('f').recommendation.reason, /^Do not memoize/);
    });
  }

  it('is undecided in a trial that may not run the body again', () => {
    const { probed, work, end } = start('try', { purity: undefined });
    const f = probed('f', ['x'], (x) => (work(3e5), x));
    for (let i = 0; i < 3000; i++) f(i % 2);
    const { undecided, savedMs } = end().adviceFor('f').recommendation;
    assert.deepEqual([undecided, savedMs], [true, undefined]);
  });

  it('is undecided in a trial whose misses are many but rare, and measured where they are common', () => {
    const isUndecided = (callsPerKey) => {
      const { probed, work, end } = start('try', { purity: undefined });
      const f = probed('f', ['x'], (x) => (work(25_000), x));
      for (let i = 0; i < 3000 * callsPerKey; i++) f(Math.floor(i / callsPerKey) % 200);
      return end().adviceFor('f').recommendation.undecided;
    };
    assert.deepEqual([40, 10].map(isUndecided), [true, undefined]);
  });

  it('is no larger in a trial for keys that were compared only while the code was cold', () => {
    // Asking whether an object is a proxy is made slow, so that only the first keys are compared by structure.
    const isProxy = () => ((spent.probeNs += 20_000), false);
    const { probed, work, spent, end } = simulate(project({}), { chosen: { f: { mode: 'try' } }, isProxy });
    const options = Array.from({ length: 10_000 }, (_, index) => ({ size: index % 4 }));
    let runs = 0;
    const f = probed('f', ['options'], ({ size }) => (work(runs++ < 400 ? 400_000 : 20_000), size));
    for (const each of options) for (let again = 0; again < 3; again++) f(each);
    const { recommendation, time } = end().adviceFor('f');
    assert.equal(recommendation.key, 'structural');
    assert.ok(recommendation.savedMs <= time.uncachedMs, `${recommendation.savedMs} of ${time.uncachedMs} ms`);
  });

  it('shows waiting apart from processor time', () => {
    const { probed, work, wait, end } = start('observe');
    const f = probed('f', ['x'], (x) => (work(1e6), wait(9e6), x));
    for (let i = 0; i < 101; i++) f(1);
    const { adviceFor, busyMs } = end();
    assertNear(adviceFor('f').recommendation.savedMs, 1000);
    assertNear(adviceFor('f').recommendation.waitingMs, 900);
    assertNear(busyMs, 101);
  });

  it('counts nested calls once', () => {
    const { probed, work, end } = start('observe');
    const f = probed('f', ['n'], (n) => (n ? f(n - 1) : (work(5e7), 0)));
    for (const n of [40, 40]) f(n);
    assertNear(end().adviceFor('f').time.uncachedMs, 100);
  });

  it('leaves out a call that the debugger paused', () => {
    const { probed, work, wait, pauses, end } = start('observe');
    const f = probed('f', ['stops'], (stops) => (work(1e9), stops && wait(5e9), stops));
    pauses.begin(5000);
    pauses.end(10_000);
    for (const stops of [false, false, false, false, true]) f(stops);
    assertNear(end().adviceFor('f').time.uncachedMs, 5000);
  });

  it('never exceeds the run, though every sampled call is slow', () => {
    const { probed, work, spent, end } = start('suggest');
    let probeNs = 0;
    const f = probed('f', ['x'], (x) => {
      work(spent.probeNs === probeNs ? 300 : 3000);
      probeNs = spent.probeNs;
      return x;
    });
    for (let i = 0; i < 1e6; i++) f(1);
    assert.ok(end().adviceFor('f').recommendation.savedMs <= spent.ownNs / 1e6);
  });
});
