import assert from 'node:assert/strict';
import { useProjects } from '../../support/projects';
import { simulate } from '../../support/simulation';

function assertNear(actual, expected, tolerance) {
  assert.ok(Math.abs(actual / expected - 1) < tolerance, `${actual} is not near ${expected}`);
}

describe("a saving, on a page's clock", () => {
  const project = useProjects();
  function start(mode, tickNs = 1e5) {
    const chosen = mode === 'suggest' ? {} : { f: { mode } };
    const page = simulate(project({}), { chosen, purity: 'deterministic', tickNs });
    let dice = 1;
    // Work of uneven length keeps the calls from falling in step with the ticks.
    const pause = () => page.work((dice = (Math.imul(dice, 1664525) + 1013904223) >>> 0) / 2 ** 20);
    return { ...page, pause };
  }

  for (const mode of ['suggest', 'observe', 'try']) {
    for (const [ns, calls, tickNs] of [
      [2000, 60_000, 1e5],
      [30_000, 3000, 1e5],
      [250_000, 300, 1e5],
      [30_000, 20_000, 1e6],
    ]) {
      it(`${mode}: is right for ${calls} calls of ${ns} ns, with ticks of ${tickNs} ns`, () => {
        const { probed, work, pause, end } = start(mode, tickNs);
        const f = probed('f', ['x'], (x) => (work(ns), x));
        for (let i = 0; i < calls; i++) pause(f(i % 10));
        assertNear(end().adviceFor('f').time.missNs, ns, 0.2);
      });
    }

    it(`${mode}: is too small to advise for a call that is quicker than a lookup`, () => {
      const { probed, work, pause, end } = start(mode);
      const f = probed('f', ['x'], (x) => (work(2), x));
      for (let i = 0; i < 60_000; i++) pause(f(i % 10));
      const { adviceFor, suggested } = end();
      assert.ok(suggested ? suggested.length === 0 : !adviceFor('f').recommendation.worthwhile);
    });
  }

  it('does not credit cheap repeats with the time of costly calls that never repeat', () => {
    const { probed, work, pause, end } = start('observe');
    const f = probed('f', ['x'], (x) => (work(x < 0 ? 2000 : 60_000), x));
    for (let i = 0; i < 9000; i++) pause(f(i), f(-1));
    assertNear(end().adviceFor('f').time.missNs, 2000, 0.25);
  });

  it('counts the time of a recursion once', () => {
    const { probed, work, pause, end } = start('observe');
    const f = probed('f', ['n'], (n) => (work(20_000), n < 2 ? n : f(n - 1) + f(n - 2)));
    for (let i = 0; i < 10; i++) pause(f(10));
    assertNear(end().adviceFor('f').time.uncachedMs, 1770 * 0.02, 0.2);
  });
});
