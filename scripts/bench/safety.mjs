// The safety check's verdicts on the model-labelled functions, on generated programs, and on libraries that nobody has
// labelled. `npm run bench -- safety [--programs N] [--seed N]`
import { mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { ensureInstalled, root } from '../setup.mjs';

const toolchains = join(root, 'test/fixtures/toolchains');
ensureInstalled();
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

function tally(verdicts) {
  const count = (verdict) => verdicts.filter((each) => each === verdict).length;
  return { safe: count('safe'), unsafe: count('unsafe'), unknown: count('unknown') };
}

function judgeLibrary(name) {
  const folder = join(toolchains, 'node_modules', name);
  const checker = createSafetyChecker();
  const began = performance.now();
  const verdicts = readdirSync(folder, { recursive: true })
    .filter((file) => LIBRARIES[name].test(join(name, file)))
    .flatMap((relative) => {
      const file = join(folder, relative);
      const functions = listFunctions(parseSource(readFileSync(file, 'utf8'), file));
      return functions.filter((fn) => !fn.refusal).map((fn) => checker.check(file, fn.name).verdict);
    });
  return { ...tally(verdicts), 'mean ms': Math.round((performance.now() - began) / verdicts.length) };
}

function judgeGenerated(numRuns, seed) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'memoscope-safety-')));
  writeFileSync(join(folder, 'package.json'), '{}');
  const counts = { programs: numRuns, 'called safe': 0, 'of those, changed by the cache': 0 };
  for (const program of require('fast-check', import.meta.url).sample(generatedProgram, {
    numRuns,
    seed,
    unbiased: true,
  })) {
    const { isCalledSafe, isChanged } = tryProgram(program, folder);
    counts['called safe'] += Number(isCalledSafe);
    if (!isCalledSafe || !isChanged()) continue;
    counts['of those, changed by the cache']++;
    console.log(program.settings, ...Object.values(program.files));
    process.exitCode = 1;
  }
  rmSync(folder, { recursive: true });
  return counts;
}

const { values } = parseArgs({
  options: { programs: { type: 'string', default: '5000' }, seed: { type: 'string', default: '100' } },
});
const labelled = BATCHES.flatMap((batch) => {
  const judged = judgeBatch(batch);
  const verdicts = (label) => judged.filter((fn) => fn.label === label).map((fn) => fn.safety.verdict);
  return ['safe', 'unsafe'].map((label) => [`${batch}, labelled ${label}`, tally(verdicts(label))]);
});
console.table(Object.fromEntries(labelled));
console.table([judgeGenerated(Number(values.programs), Number(values.seed))]);
console.table(Object.fromEntries(Object.keys(LIBRARIES).map((name) => [name, judgeLibrary(name)])));
