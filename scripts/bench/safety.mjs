// The safety check's verdicts on the model-labelled batches, and on libraries that nobody has labelled.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ensureInstalled, root } from '../setup.mjs';

const toolchains = join(root, 'test/fixtures/toolchains');
ensureInstalled();
ensureInstalled(toolchains);
const { require } = await import('tsx/cjs/api');
const load = (file) => require(join(root, file), import.meta.url);
const { BATCHES, judgeBatch } = load('test/support/labelled.ts');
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

const labelled = BATCHES.flatMap((batch) => {
  const judged = judgeBatch(batch);
  const verdicts = (label) => judged.filter((fn) => fn.label === label).map((fn) => fn.safety.verdict);
  return ['safe', 'unsafe'].map((label) => [`${batch} batch, labelled ${label}`, tally(verdicts(label))]);
});
console.table(Object.fromEntries(labelled));
console.table(Object.fromEntries(Object.keys(LIBRARIES).map((name) => [name, judgeLibrary(name)])));
