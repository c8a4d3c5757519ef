import assert from 'node:assert/strict';
import { cpSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { listFunctions } from '../../../src/source/functions';
import { parseSource } from '../../../src/source/parse';
import { MODULES, assertSameRun, plain, profile, target } from '../../support/engine';
import { useProjects } from '../../support/projects';

/** How many functions the workload must reach, and those that the library's own build leaves out. */
const OBSERVED = [
  ['immer', '100', 70, ['clearPlugin', 'never_used']],
  ['marked', '4', 50, []],
] as const;

describe('libraries from npm', () => {
  const project = useProjects('memoscope library ');

  function copyOf(...libraries: string[]): string {
    const root = project({ 'workloads.mjs': readFileSync(join(__dirname, '../../fixtures/toolchains/workloads.mjs')) });
    for (const library of libraries)
      cpSync(join(MODULES, library), join(root, 'node_modules', library), { recursive: true });
    return root;
  }

  /** marked ships its TypeScript only inside its source map. */
  function unpackSources(mapFile: string): void {
    const { sources, sourcesContent } = JSON.parse(readFileSync(mapFile, 'utf8'));
    cpSync(join(__dirname, '../../fixtures/toolchains/.npmrc'), join(dirname(mapFile), '../src/.keep'));
    for (const [index, source] of sources.entries())
      writeFileSync(join(dirname(mapFile), source), sourcesContent[index]);
  }

  for (const [library, rounds, least, dropped] of OBSERVED) {
    it(`${library} gives equal results with every function observed`, async () => {
      const root = copyOf('immer', 'marked', 'semver', 'date-fns-tz');
      unpackSources(join(root, 'node_modules/marked/lib/marked.esm.js.map'));
      const folder = `node_modules/${library}/src`;
      const files = readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' }).filter((file) =>
        /(?<!\.d)\.ts$/.test(file),
      );
      const targets = files.flatMap((file) =>
        listFunctions(parseSource(readFileSync(join(root, folder, file), 'utf8'), file))
          .filter(({ refusal }) => !refusal)
          .map(({ name }) => target(root, `${folder}/${file}#${name}`, { mode: 'observe' })),
      );
      const args = ['workloads.mjs', library, rounds];
      const observed = await profile(root, { targets, args, isHurried: true });
      assertSameRun(observed, await plain(root, { args }));
      assert.ok(observed.report.profiled >= least, `${observed.report.profiled} ran`);
      const unreached = observed.report.functions.filter(({ problem }) => problem && problem.kind !== 'never-called');
      assert.deepEqual(unreached.map(({ name }) => name).sort(), dropped);
    });
  }
});
