// What `memoscope optimize --accept verified --write` gains, on libraries whose maintainers' cache was taken out and
// on real programs. `npm run bench -- optimize [--rounds N] [--verbose] [maintainers|programs [NAME...]]`
import { parseArgs } from 'node:util';
import * as maintainers from './corpus/maintainers.mjs';
import * as programs from './corpus/programs.mjs';
import { copyOf, optimizeIn, seconds, timeByTurns } from './engine/optimizing.mjs';
import { folderWith, printTable } from './engine/support.mjs';

const { values, positionals } = parseArgs({
  options: { rounds: { type: 'string', default: '5' }, verbose: { type: 'boolean' } },
  allowPositionals: true,
});
const [corpus, ...names] = positionals;
const scratch = folderWith({});
const optimize = (workspace) => optimizeIn(workspace, { accept: 'verified', verbose: values.verbose });

/** The median time of the command in each folder. All must print the same. */
async function timeIn(folders, command) {
  const results = await timeByTurns(folders, command, Number(values.rounds));
  if (new Set(results.flatMap(({ outputs }) => outputs)).size > 1)
    throw new Error(`The output changed in ${folders.at(-1)}.`);
  return results.map(({ ms }) => ms);
}

async function onLibraries() {
  const rows = [];
  for (const library of await maintainers.prepare(names, scratch)) {
    const plain = copyOf(library.cwd, 'plain');
    const { kept, ms } = optimize(library);
    const [plainMs, theirsMs, oursMs] = await timeIn([plain, library.original, library.cwd], library.command);
    const share = kept === 'none' ? 0 : (plainMs - oursMs) / (plainMs - theirsMs);
    const times = [plainMs, theirsMs, oursMs].map(seconds);
    rows.push([
      library.name,
      library.heldOut ? 'no' : 'yes',
      kept,
      ...times,
      `${Math.round(100 * share)}%`,
      seconds(ms),
    ]);
  }
  printTable(['Library', 'Tuned on', 'Kept', 'No cache', 'Theirs', 'Ours', 'Of their saving', 'Optimize took'], rows);
}

async function onPrograms() {
  const rows = [];
  for (const program of await programs.prepare(names.length > 0 ? names : undefined)) {
    const plain = copyOf(program.cwd, 'plain');
    const { kept, comparison, ms } = optimize(program);
    const claimed = comparison ? `${comparison.speedup.median.toFixed(2)}×` : '';
    // A server's time is its load's, which only Optimize itself measures.
    const times = program.load ? [] : await timeIn(comparison ? [plain, program.cwd] : [plain], program.command);
    const measured = times.length === 2 ? `${(times[0] / times[1]).toFixed(2)}×` : '';
    // Where there is nothing to keep, the answer should come within 5 plain runs and 5 s.
    const plainRuns = times.length > 0 ? ((ms - 5000) / times[0]).toFixed(1) : '';
    rows.push([
      program.name,
      kept,
      claimed,
      measured,
      times.length > 0 ? seconds(times[0]) : '',
      seconds(ms),
      plainRuns,
    ]);
  }
  printTable(
    ['Program', 'Kept', 'Reported', 'Measured afterwards', 'Plain run', 'Optimize took', 'Plain runs, after 5 s'],
    rows,
  );
}

if (corpus !== 'programs') await onLibraries();
if (corpus !== 'maintainers') await onPrograms();
