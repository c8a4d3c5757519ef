// The safety check's verdicts on the model-labelled functions, on generated programs, and on libraries that nobody has
// labelled, and what it takes on a very large file. `npm run bench -- safety [--programs N] [--seed N] [PART...]`
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { ensureBuilt, ensureInstalled, root } from '../setup.mjs';

const toolchains = join(root, 'test/fixtures/toolchains');
ensureBuilt();
ensureInstalled(toolchains);
const { require } = await import('tsx/cjs/api');
const load = (file) => require(join(root, file), import.meta.url);
const { BATCHES, judgeBatch } = load('test/support/labelled.ts');
const { generatedProgram, tryProgram } = load('test/support/generated-programs.ts');
const { listFunctions } = load('src/source/functions.ts');
const { parseSource } = load('src/source/parse.ts');
const { createSafetyChecker } = load('src/safety/index.ts');

const LIBRARIES = {
  semver: /^semver.(classes|functions|internal|ranges).+\.js$/,
  '@internationalized/date': /.src.+\.ts$/,
  immer: /.src.+(?<!\.d)\.ts$/,
  'date-fns': /^date-fns.(?!cdn)\w+\.js$/,
};

const IN_TSC = [
  'normalizePath',
  'createScanner.scan',
  'createTypeChecker',
  'createTypeChecker.getTypeOfSymbol',
  'createTypeChecker.isTypeRelatedTo',
  'createProgram.getSourceFile',
];

function makeFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'memoscope-safety-')));
  writeFileSync(join(folder, 'package.json'), '{}');
  return folder;
}

function tally(verdicts) {
  const count = (verdict) => verdicts.filter((each) => each === verdict).length;
  return { safe: count('safe'), unsafe: count('unsafe'), unknown: count('unknown') };
}

function needsNothing({ verdict, conditions }) {
  return verdict === 'safe' && !conditions;
}

/** Whether key paths, letting objects pass and the advised handling of results leave no condition. */
function hasSettings(checker, { file, name }) {
  const { keyPaths, result } = checker.describe(file, name);
  return needsNothing(checker.check(file, name, { primitivesOnly: true, keyBy: keyPaths, result }));
}

function judgeLibrary(name) {
  const folder = join(toolchains, 'node_modules', name);
  const checker = createSafetyChecker();
  const began = process.cpuUsage();
  const checked = readdirSync(folder, { recursive: true })
    .filter((file) => LIBRARIES[name].test(join(name, file)))
    .flatMap((relative) => {
      const file = join(folder, relative);
      const functions = listFunctions(parseSource(readFileSync(file, 'utf8'), file));
      return functions.filter((fn) => !fn.refusal).map(({ name }) => ({ file, name, ...checker.check(file, name) }));
    });
  const { user, system } = process.cpuUsage(began);
  return {
    ...tally(checked.map(({ verdict }) => verdict)),
    'on no condition': checked.filter(needsNothing).length,
    'with some settings': checked.filter((fn) => needsNothing(fn) || hasSettings(checker, fn)).length,
    'mean processor ms': Math.round((user + system) / 1000 / checked.length),
  };
}

function judgeGenerated(numRuns, seed) {
  const folder = makeFolder();
  const counts = { programs: numRuns, 'called safe': 0, 'on no condition': 0, 'changed by the cache': 0 };
  for (const program of require('fast-check', import.meta.url).sample(generatedProgram, {
    numRuns,
    seed,
    unbiased: true,
  })) {
    const { isCalledSafe, hasNoConditions, isChanged } = tryProgram(program, folder);
    counts['called safe'] += Number(isCalledSafe);
    counts['on no condition'] += Number(hasNoConditions);
    if (!isCalledSafe || !isChanged()) continue;
    counts['changed by the cache']++;
    console.log(program.settings, { isKeyedByPaths: program.isKeyedByPaths }, ...Object.values(program.files));
    process.exitCode = 1;
  }
  rmSync(folder, { recursive: true });
  return counts;
}

/** Each function has a process of its own, so the figures include its start and the parse. */
function checkInTsc(name) {
  const cwd = makeFolder();
  cpSync(join(toolchains, 'node_modules/typescript/lib/_tsc.js'), join(cwd, '_tsc.js'));
  const cli = ['--require', join(root, 'scripts/bench/programs/usage.cjs'), join(root, 'dist/cli.js')];
  const began = performance.now();
  spawnSync(process.execPath, [...cli, 'check', `_tsc.js#${name}`, '--json', 'report.json'], {
    cwd,
    env: { ...process.env, BENCH_USAGE: 'usage.json' },
  });
  const seconds = Math.round((performance.now() - began) / 100) / 10;
  const read = (file) => JSON.parse(readFileSync(join(cwd, file), 'utf8'));
  const { verdict, reasons } = read('report.json').functions[0].safety;
  const { bytes, cpuMs } = read('usage.json');
  rmSync(cwd, { recursive: true });
  return {
    verdict,
    'first reason': reasons[0]?.kind ?? '',
    seconds,
    'processor seconds': Math.round(cpuMs / 100) / 10,
    MB: Math.round(bytes / 1e6),
  };
}

function judgeLabelled(batch) {
  const judged = judgeBatch(batch);
  const verdicts = (label) => judged.filter((fn) => fn.label === label).map((fn) => fn.safety.verdict);
  return ['safe', 'unsafe'].map((label) => [`${batch}, labelled ${label}`, tally(verdicts(label))]);
}

const { values, positionals } = parseArgs({
  options: { programs: { type: 'string', default: '5000' }, seed: { type: 'string', default: '100' } },
  allowPositionals: true,
});
const rowsOf = (names, row) => Object.fromEntries(names.map((name) => [name, row(name)]));
const PARTS = {
  labelled: () => Object.fromEntries(BATCHES.flatMap(judgeLabelled)),
  generated: () => [judgeGenerated(Number(values.programs), Number(values.seed))],
  libraries: () => rowsOf(Object.keys(LIBRARIES), judgeLibrary),
  tsc: () => rowsOf(IN_TSC, checkInTsc),
};
const unknown = positionals.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) throw new Error(`No part is named ${unknown}. Choose from: ${Object.keys(PARTS).join(', ')}.`);
for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS)) console.table(PARTS[name]());
