// Runs a layer of tests, and sets up only what that needs. docs/architecture.md describes the layers.
// `npm test -- engine cache` runs those folders of test/, and `--full` adds every Node version and platform.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { cacheFolder, root } from './setup.mjs';
import { canRunWine } from './wine.mjs';

const tests = ['unit', 'integration', 'editor']
  .flatMap((folder) => readdirSync(join(root, 'test', folder), { recursive: true }).map((name) => `${folder}/${name}`))
  .filter((name) => name.endsWith('.test.ts') && (canRunWine || !name.includes('windows')))
  .map((name) => `test/${name.replaceAll('\\', '/')}`);

const isFull = process.argv.includes('--full');
const folders = process.argv.slice(2).filter((word) => word !== '--full');
const isIn = (folder, file) => file.includes(`/${folder}/`);
const unknown = folders.find((folder) => !tests.some((file) => isIn(folder, file)));
if (unknown) {
  const known = new Set(tests.flatMap((file) => file.split('/').slice(1, -1)));
  console.error(`There are no tests in a folder named ${unknown}. Choose from: ${[...known].join(', ')}.`);
  process.exit(2);
}
const needsPages = (file) => readFileSync(join(root, file), 'utf8').includes('/support/pages');
const MAIN_JOURNEY = { file: 'test/editor/installed.test.ts', title: 'does its main job' };
/** These go through other people's platforms, which are slow to install and to run. */
const isInMatrix = (file) =>
  ['editor', 'toolchains', 'packaging', 'windows'].some((folder) => isIn(folder, file)) || needsPages(file);
const isEveryday = !isFull && folders.length === 0;

const chosen = isEveryday
  ? [...tests.filter((file) => !isInMatrix(file)), MAIN_JOURNEY.file]
  : tests.filter((file) => folders.length === 0 || folders.some((folder) => isIn(folder, file)));
const wantsEditor = chosen.some((file) => isIn('editor', file));
/** code-server is set up for Linux. Elsewhere the extension's own suite runs in desktop VS Code. */
const isOnDesktop = process.platform !== 'linux';
const editorTests = isOnDesktop ? [] : chosen.filter((file) => isIn('editor', file));
const hasIntegration = chosen.some((file) => !isIn('unit', file));
const hasMatrix = !isEveryday && chosen.some(isInMatrix);

/** The longest files, which would otherwise run alone at the end. */
const startsEarly = (file) => ['windows', 'toolchains', 'packaging', 'browser'].some((folder) => isIn(folder, file));
// Reading certificates doubles the time that Node takes to start, and only the tests that install need them.
const { NODE_EXTRA_CA_CERTS, ...inherited } = process.env;
const env = { ...inherited, REGISTRY_CA_CERTS: NODE_EXTRA_CA_CERTS, TEST_ONE_NODE: isFull ? '' : '1' };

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
  // Windows has no signals, so their tests are skipped there.
  const strictness = ['--forbid-only', ...(process.platform === 'win32' ? [] : ['--forbid-pending'])];
  const args = [program, ...strictness, ...reporter, ...options, ...files];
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

/** In turn, since a second apt-get would fail while the first runs. */
async function setUpSystemPackages() {
  if (editorTests.length > 0 || chosen.some(needsPages)) await setUp('./chromium.mjs', 'setup.installChromium();');
  if (!chosen.some((file) => isIn('windows', file))) return;
  await setUp('./wine.mjs', 'setup.ensureWine();');
  await setUp('./powershell.mjs', 'setup.ensurePowerShell();');
}

function testOnDesktop() {
  const { status } = spawnSync(process.execPath, [join(root, 'scripts/test-desktop.mjs')], { stdio: 'inherit' });
  return { passed: Number(status === 0), failed: Number(status !== 0) };
}

const fixtures = [...(hasIntegration ? ['toolchains', 'caches'] : []), ...(hasMatrix ? ['runtimes', 'browsers'] : [])];
const releases = editorTests.length === 0 ? [] : isEveryday ? ['newest'] : ['newest', 'oldest'];
mkdirSync(cacheFolder, { recursive: true });
await Promise.all([
  setUp('./setup.mjs', 'setup.ensureBuilt();'),
  isFull && setUp('./setup.mjs', '[20, 22.17, 22, 24, 26].forEach(setup.ensureNode);'),
  ...fixtures.map((name) => setUp('./setup.mjs', `setup.ensureInstalled(setup.root + '/test/fixtures/${name}');`)),
  ...releases.map((release) => setUp('./code-server.mjs', `setup.ensureCodeServer('${release}');`)),
  setUpSystemPackages(),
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
  mocha(editorTests, isEveryday ? ['--fgrep', MAIN_JOURNEY.title] : []),
  ...(wantsEditor && isOnDesktop ? [testOnDesktop()] : []),
];
const [passed, failed] = ['passed', 'failed'].map((name) => results.reduce((sum, result) => sum + result[name], 0));
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
