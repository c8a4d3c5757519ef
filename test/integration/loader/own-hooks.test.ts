import assert from 'node:assert/strict';
import { assertHas, assertSameRun, plain, profile, target } from '../../support/engine';
import { nodeOf, nodesAmong } from '../../support/nodes';
import { useProjects } from '../../support/projects';

const CALLS = `const { twice } = await import('virtual:twice.mjs');
  const { half, kind } = await import('./half.cjs');
  console.log(twice(1), twice(1), half(2), half(2), kind);`;
const FILES = {
  'hooks.cjs': `require('node:module').registerHooks({
    resolve: (specifier, context, next) => next(specifier.replace('virtual:', './'), context),
    load(url, context, next) {
      const loaded = next(url, context);
      return loaded.source ? { ...loaded, source: String(loaded.source).replace('FACTOR', '2') } : loaded;
    },
  });`,
  'twice.mjs': 'export function twice(n) { return n * FACTOR; }',
  'half.cjs': 'exports.half = function half(n) { return n / FACTOR; }; exports.kind = typeof require.cache;',
  'main.mjs': `import './hooks.cjs'; ${CALLS}`,
  'main.cjs': `require('./hooks.cjs'); (async () => { ${CALLS} })();`,
};

describe('a program that uses registerHooks', () => {
  const project = useProjects();

  // On 22.17 we have a loader thread when it does.
  for (const version of nodesAmong(22.17, 22, 26)) {
    for (const entry of ['main.mjs', 'main.cjs']) {
      it(`runs as always from ${entry} on Node ${version}, and is counted`, async () => {
        const root = project(FILES);
        const how = { node: await nodeOf(version), args: [entry] };
        const targets = ['twice.mjs#twice', 'half.cjs#half'].map((name) => target(root, name));
        const [expected, actual] = await Promise.all([plain(root, how), profile(root, { targets, ...how })]);
        assert.equal(expected.code, 0, expected.stderr);
        assertSameRun(actual, expected);
        for (const fn of actual.report.functions) assertHas(fn, { hits: 1, misses: 1 });
      });
    }
  }
});
