// Sets up a fresh clone and runs every test. `npm test -- engine cache` runs only those folders of test/.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { cacheFolder, root } from './setup.mjs';

const testsIn = (folder) =>
  readdirSync(join(root, 'test', folder))
    .filter((name) => name.endsWith('.test.ts'))
    .map((name) => `test/${folder}/${name}`);

const known = readdirSync(join(root, 'test')).filter((folder) => testsIn(folder).length > 0);
const folders = process.argv.length > 2 ? process.argv.slice(2) : known;
const unknown = folders.find((folder) => !known.includes(folder));
if (unknown) {
  console.error(`There are no tests in test/${unknown}. Choose from: ${known.join(', ')}.`);
  process.exit(2);
}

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
  const { status } = spawnSync(process.execPath, args, { cwd: root, stdio: 'inherit' });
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
  setUp('./setup.mjs', 'setup.ensureBuilt(); [20, 22, 24].forEach(setup.ensureNode);'),
  setUp('./setup.mjs', 'setup.ensureInstalled(`${setup.root}/test/toolchains`);'),
  folders.includes('editor') && setUp('./code-server.mjs', 'setup.ensureCodeServer();'),
]);

const jobs = String(Math.min(Math.max(availableParallelism(), 2), 8));
const results = [
  mocha(folders.filter((folder) => folder !== 'editor').flatMap(testsIn), ['--parallel', '--jobs', jobs]),
  // A window of VS Code needs the machine to itself.
  mocha(folders.includes('editor') ? testsIn('editor') : [], []),
];
const [passed, failed] = ['passed', 'failed'].map((name) => results.reduce((sum, result) => sum + result[name], 0));
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
