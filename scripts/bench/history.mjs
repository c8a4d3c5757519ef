// Whether Optimize, on the release before a maintainer added a cache, gains what the maintainer did.
// `npm run bench -- history [--rounds N] [--verbose] [--theirs] [NAME...]`. `--theirs` only times the two releases.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { median } from '../median.mjs';
import { changesNamed, prepare } from './corpus/history.mjs';
import { copyOf, optimizeIn, seconds, timeByTurns } from './engine/optimizing.mjs';
import { folderWith, printTable, timeRun } from './engine/support.mjs';

const COMMAND = ['node', 'main.cjs'];
/** A search that reaches this share of the maintainers' saving has matched them. */
const MATCHING_SHARE = 0.7;
/** A share of a smaller saving is noise, and counts as none. */
const LEAST_GAIN = 1.15;
/** What a search takes however short the program is, mostly for the safety check. */
const FIXED_MS = 5000;

const { values, positionals } = parseArgs({
  options: { rounds: { type: 'string', default: '5' }, verbose: { type: 'boolean' }, theirs: { type: 'boolean' } },
  allowPositionals: true,
});
const rounds = Number(values.rounds);
const scratch = folderWith({});
const gainOf = (plainMs, ms) => `${(plainMs / ms).toFixed(2)}×`;

function search(before, accept) {
  const cwd = copyOf(before, accept);
  return { cwd, ...optimizeIn({ cwd, command: COMMAND }, { accept, verbose: values.verbose }) };
}

/** The default takes the same caches, if none of them has a condition. */
function searchBothWays(before) {
  const verified = search(before, 'verified');
  const { kept } = verified.optimization;
  const isSame = kept.length > 0 && kept.every(({ safety }) => !safety.conditions?.length);
  return [verified, isSame ? verified : search(before, 'safe')];
}

async function unseenOutput(folder) {
  try {
    return (await timeRun(folder, ['main.cjs', 'unseen'])).stdout;
  } catch {
    return undefined;
  }
}

async function measure(change) {
  const [before, after] = prepare(change, scratch);
  const searches = values.theirs ? [] : searchBothWays(before);
  const edited = [...new Set(searches.filter(({ kept }) => kept !== 'none').map(({ cwd }) => cwd))];
  const [plain, theirs, ...ours] = await timeByTurns([before, after, ...edited], COMMAND, rounds);
  const expected = await unseenOutput(before);
  if (expected === undefined) throw new Error(`The second workload of ${change.name} fails without any edit.`);
  const results = [];
  for (const { cwd, kept, ms } of searches) {
    const timed = ours[edited.indexOf(cwd)];
    const share = timed && plain.ms >= LEAST_GAIN * theirs.ms ? (plain.ms - timed.ms) / (plain.ms - theirs.ms) : 0;
    const isEqual = !timed || (timed.outputs[0] === plain.outputs[0] && (await unseenOutput(cwd)) === expected);
    results.push({ kept, share, isEqual, plainRuns: (ms - FIXED_MS) / plain.ms });
  }
  rmSync(join(scratch, change.name), { recursive: true });
  return { ...change, plainMs: plain.ms, theirsMs: theirs.ms, results };
}

function cellsOf({ kept, share, isEqual, plainRuns }) {
  const output = kept === 'none' ? '' : isEqual ? ', equal' : ', DIFFERENT';
  return [kept, `${Math.round(100 * share)}%${output}`, Math.round(plainRuns)];
}

function summaryOf(label, results) {
  const matched = results.filter(({ share, isEqual }) => isEqual && share >= MATCHING_SHARE).length;
  const wrong = results.filter(({ isEqual }) => !isEqual).length;
  const plainRuns = Math.round(median(results.filter(({ kept }) => kept !== 'none').map((result) => result.plainRuns)));
  return `${label}: matched ${matched} of ${results.length}, ${wrong} with different output, a search with a win takes ${plainRuns} plain runs and 5 s at the median.`;
}

function print(title, measured) {
  if (measured.length === 0) return;
  const levels = values.theirs ? [] : ['`--accept verified`', 'Default'];
  const header = levels.flatMap((level) => [`${level} kept`, 'Of their saving', 'Plain runs, after 5 s']);
  const rows = measured.map(({ name, kind, releases, plainMs, theirsMs, results }) => [
    ...[`${name} ${releases.join(' to ')}`, kind, seconds(plainMs), gainOf(plainMs, theirsMs)],
    ...results.flatMap(cellsOf),
  ]);
  printTable([title, 'Kind', 'Before', 'Their gain', ...header], rows);
  for (const [index, level] of levels.entries()) {
    const results = measured.map((change) => change.results[index]);
    console.log(`${summaryOf(level, results)}\n`);
  }
}

const measured = [];
for (const change of changesNamed(positionals)) {
  console.error(change.name);
  measured.push(await measure(change));
}
const heldOut = measured.filter((change) => change.heldOut);
const tuned = measured.filter((change) => !change.heldOut);
print('Tuned on', tuned);
print('Held out', heldOut);
