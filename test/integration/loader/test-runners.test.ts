import assert from 'node:assert/strict';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { MODULES, profile } from '../../support/engine';
import { useProjects } from '../../support/projects';

/** The probes of the arrow, of the `await` and of `same` all move a column of a snapshot's call. */
const snapshots = (a = '', b = '', c = ''): string => `test('snapshots', async () => {
  expect(await Promise.resolve('a')).toMatchInlineSnapshot(${a});
  expect('b').toMatchInlineSnapshot(${b});
  const same = (text) => text;
  return expect([same('c')].map((text) => text)[0]).toMatchInlineSnapshot(${c});
});
`;

const jest = (name: string, config: object): string[] => [
  `${MODULES}/${name}/bin/jest.js`,
  ...['--no-cache', '--ci=false', '--config', JSON.stringify({ prettierPath: null, ...config })],
];
const RUNNERS: Record<string, [file: string, args: string[]]> = {
  Vitest: ['a.test.ts', [`${MODULES}/vitest/vitest.mjs`, 'run', '--globals', '--no-cache', '--update']],
  'Jest 30': ['a.test.js', jest('jest', {})],
  'Jest 29 without a compiler': ['a.test.js', jest('jest29', { transform: {} })],
};

describe('test runners, with every function probed', () => {
  const project = useProjects('memoscope runner ');
  const suggest = (root: string, args: string[]) =>
    profile(root, { suggest: { folders: [root], include: [], exclude: [] }, args });

  for (const [title, [file, args]] of Object.entries(RUNNERS)) {
    it(`write each inline snapshot to its own call: ${title}`, async () => {
      const root = project({ 'package.json': '{}', [file]: snapshots() });
      symlinkSync(MODULES, join(root, 'node_modules'), 'junction');
      const { code, stdout, stderr, report } = await suggest(root, args);
      assert.equal(code, 0, stdout + stderr);
      assert.equal(readFileSync(join(root, file), 'utf8'), snapshots('`"a"`', '`"b"`', '`"c"`'));
      assert.equal(report.profiled, 3);
    });
  }

  const TEST = `require('node:test')('twice', () => ((n) => n * 2)(1));`;
  const COVERAGE: Record<string, [args: string[], isWrong: boolean, main?: string]> = {
    "from Node's test runner": [['--test', '--experimental-test-coverage', 'main.js'], true],
    'through the inspector, as Vitest and Jest take it': [
      ['main.js'],
      true,
      `const session = new (require('node:inspector').Session)();
      session.connect();
      session.post('Profiler.startPreciseCoverage');${TEST}`,
    ],
    'only if it is taken': [['--test', 'main.js'], false],
  };
  for (const [title, [args, isWrong, main = TEST]] of Object.entries(COVERAGE)) {
    it(`are told that coverage is wrong ${title}`, async () => {
      const { report, code, stderr } = await suggest(project({ 'main.js': main }), args);
      assert.equal(code, 0, stderr);
      assert.equal(/coverage is wrong/.test(JSON.stringify(report)), isWrong);
    });
  }
});
