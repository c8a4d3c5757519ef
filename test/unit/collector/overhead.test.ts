import assert from 'node:assert/strict';
import { useProjects } from '../../support/projects';
import { simulate } from '../../support/simulation';

describe('the closer looks at chosen functions, on an injected clock', () => {
  const project = useProjects();

  /** A probe asks of each object whether it is a proxy, which here takes a tenth of a millisecond. */
  function lookingMs(count: number): number {
    const names = Array.from({ length: count }, (_, index) => `f${index}`);
    const chosen = Object.fromEntries(names.map((name) => [name, { mode: 'observe' }]));
    const { probed, spent } = simulate(project({}), { chosen, isProxy: () => ((spent.probeNs += 1e5), false) });
    for (const name of names) {
      const fn = probed(name, ['options'], ({ x }) => x);
      for (let x = 0; x < 500; x++) fn({ x });
    }
    return spent.probeNs / 1e6;
  }

  it('cost about as much for 64 functions as for 8', () => {
    const [one, few, many] = [1, 8, 64].map(lookingMs);
    assert.ok(few > 6 * one && many < 2 * few, `${one}, ${few} and ${many} ms`);
  });
});
