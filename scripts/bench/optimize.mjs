// What `memoscope optimize --accept verified --write` gains, on libraries whose maintainers' cache was taken out and
// on real programs. `npm run bench -- optimize [--rounds N] [--verbose] [maintainers|programs [NAME...]]`
import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { median } from '../median.mjs';
import { root } from '../setup.mjs';
import * as maintainers from './corpus/maintainers.mjs';
import * as programs from './corpus/programs.mjs';
import { folderWith, printTable, timeRun } from './engine/support.mjs';

const { values, positionals } = parseArgs({
  options: { rounds: { type: 'string', default: '5' }, verbose: { type: 'boolean' } },
  allowPositionals: true,
});
const [corpus, ...names] = positionals;
const scratch = folderWith({});
const seconds = (ms) => `${(ms / 1000).toFixed(2)} s`;

function optimize({ cwd, command, load }) {
  const file = join(scratch, 'report.json');
  const loading = load ? ['--load', load.map((word) => JSON.stringify(word)).join(' ')] : [];
  const call = ['optimize', '--accept', 'verified', '--write', '--json', file, ...loading, '--', ...command];
  const began = performance.now();
  const { status, stderr } = spawnSync(process.execPath, [join(root, 'dist/cli.js'), ...call], {
    cwd,
    encoding: 'utf8',
  });
  if (values.verbose || status !== 0) console.error(stderr);
  if (status !== 0) throw new Error(`Optimize failed in ${cwd}.`);
  const { optimization, comparison } = JSON.parse(readFileSync(file, 'utf8'));
  const kept = optimization.kept.map(({ name }) => `\`${name}\``).join(', ') || 'none';
  return { kept, comparison, ms: performance.now() - began };
}

/** The median time of the command in each folder, run by turns and without Memoscope. All must print the same. */
async function timeIn(folders, command) {
  const runs = folders.map(() => []);
  for (let round = 0; round < Number(values.rounds); round++) {
    for (const [index, folder] of folders.entries()) runs[index].push(await timeRun(folder, command.slice(1)));
  }
  const outputs = runs.flatMap((each, index) => each.map(({ stdout }) => stdout.replaceAll(folders[index], '')));
  if (new Set(outputs).size > 1) throw new Error(`The output changed in ${folders.at(-1)}.`);
  return runs.map((each) => median(each.map(({ ms }) => ms)));
}

function copyOf({ cwd }) {
  cpSync(cwd, `${cwd}-plain`, { recursive: true });
  return `${cwd}-plain`;
}

async function onLibraries() {
  const rows = [];
  for (const library of await maintainers.prepare(names, scratch)) {
    const plain = copyOf(library);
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
    const plain = copyOf(program);
    const { kept, comparison, ms } = optimize(program);
    const claimed = comparison ? `${comparison.speedup.median.toFixed(2)}×` : '';
    // A server's time is its load's, which only Optimize itself measures.
    const times = program.load ? [] : await timeIn(comparison ? [plain, program.cwd] : [plain], program.command);
    const measured = times.length === 2 ? `${(times[0] / times[1]).toFixed(2)}×` : '';
    rows.push([program.name, kept, claimed, measured, times.length > 0 ? seconds(times[0]) : '', seconds(ms)]);
  }
  printTable(['Program', 'Kept', 'Reported', 'Measured afterwards', 'Plain run', 'Optimize took'], rows);
}

if (corpus !== 'programs') await onLibraries();
if (corpus !== 'maintainers') await onPrograms();
