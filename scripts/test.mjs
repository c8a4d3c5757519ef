// Sets up a fresh clone and runs every test. `npm test -- engine cache` runs only those folders of test/.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { cacheFolder, root } from './setup.mjs';

const tests = ['unit', 'integration', 'editor']
  .flatMap((folder) => readdirSync(join(root, 'test', folder), { recursive: true }).map((name) => `${folder}/${name}`))
  .filter((name) => name.endsWith('.test.ts'))
  .map((name) => `test/${name.replaceAll('\\', '/')}`);

const folders = process.argv.slice(2);
const isIn = (folder, file) => file.includes(`/${folder}/`);
const unknown = folders.find((folder) => !tests.some((file) => isIn(folder, file)));
if (unknown) {
  const known = new Set(tests.flatMap((file) => file.split('/').slice(1, -1)));
  console.error(`There are no tests in a folder named ${unknown}. Choose from: ${[...known].join(', ')}.`);
  process.exit(2);
}
const chosen = tests.filter((file) => folders.length === 0 || folders.some((folder) => isIn(folder, file)));
const editorTests = chosen.filter((file) => isIn('editor', file));
const needsBrowser = chosen.some(
  (file) => isIn('editor', file) || isIn('browser', file) || file.endsWith('/pages.test.ts'),
);

/** The longest files, which would otherwise run alone at the end. */
const startsEarly = (file) => isIn('toolchains', file) || isIn('packaging', file) || isIn('browser', file);
// Reading certificates doubles the time that Node takes to start, and only the tests that install need them.
const { NODE_EXTRA_CA_CERTS, ...inherited } = process.env;
const env = { ...inherited, REGISTRY_CA_CERTS: NODE_EXTRA_CA_CERTS };

function mocha(files, options) {
  if (files.length === 0) return { passed: 0, failed: 0 };
  const countsFile = join(cacheFolder, `counts-${process.pid}.json`);
  const reporter = [
    '--reporter',
    join(root, 'scripts/counting-reporter.cjs'),
    '--reporter-option',
    `file=${countsFile}`,
  ];
  const program = join(root, 'node_modules/mocha/bin/mocha.js');
  const args = [program, '--forbid-only', '--forbid-pending', ...reporter, ...options, ...files];
  const { status } = spawnSync(process.execPath, args, { cwd: root, env, stdio: 'inherit' });
  try {
    const { passes, failures } = JSON.parse(readFileSync(countsFile, 'utf8'));
    return { passed: passes, failed: failures || Number(status !== 0) };
  } catch {
    // Mocha ended before its tests did.
    return { passed: 0, failed: 1 };
  } finally {
    rmSync(countsFile, { force: true });
  }
}

/** Each step has a process of its own, since the downloads would otherwise wait for each other. */
async function setUp(module, calls) {
  const code = `const setup = await import(${JSON.stringify(new URL(module, import.meta.url))}); ${calls}`;
  const [status] = await once(
    spawn(process.execPath, ['--input-type=module', '-e', code], { stdio: 'inherit' }),
    'exit',
  );
  if (status !== 0) throw new Error('The tests could not be set up.');
}

mkdirSync(cacheFolder, { recursive: true });
await Promise.all([
  setUp('./setup.mjs', 'setup.ensureBuilt();'),
  setUp('./setup.mjs', '[20, 22.17, 22, 24, 26].forEach(setup.ensureNode);'),
  setUp('./setup.mjs', 'setup.ensureInstalled(`${setup.root}/test/fixtures/toolchains`);'),
  setUp('./setup.mjs', 'setup.ensureInstalled(`${setup.root}/test/fixtures/caches`);'),
  setUp('./setup.mjs', 'setup.ensureInstalled(`${setup.root}/test/fixtures/runtimes`);'),
  setUp('./setup.mjs', 'setup.ensureInstalled(`${setup.root}/test/fixtures/browsers`);'),
  ...(editorTests.length > 0 ? ['newest', 'oldest'] : []).map((release) =>
    setUp('./code-server.mjs', `setup.ensureCodeServer('${release}');`),
  ),
  // Left to the tests, two of them would run apt-get at once, and the second would fail.
  needsBrowser && setUp('./chromium.mjs', 'setup.installChromium();'),
]);

// A test often waits for the program that it runs, so one more than there are processors keeps them busy.
const jobs = String(Math.min(availableParallelism() + 1, 8));
const others = chosen.filter((file) => !isIn('editor', file));
const results = [
  mocha(
    [...others.filter(startsEarly), ...others.filter((file) => !startsEarly(file))],
    ['--parallel', '--jobs', jobs],
  ),
  // A window of VS Code needs the machine to itself.
  mocha(editorTests, []),
];
const [passed, failed] = ['passed', 'failed'].map((name) => results.reduce((sum, result) => sum + result[name], 0));
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
