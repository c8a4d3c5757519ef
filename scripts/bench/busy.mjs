// Whether Optimize keeps a small, true gain while four other processes spin.
// `npm run bench -- busy [--searches N] [--verbose]`
import { spawn } from 'node:child_process';
import { parseArgs } from 'node:util';
import { median } from '../median.mjs';
import { optimizeIn, seconds, timeByTurns } from './engine/optimizing.mjs';
import { folderWith, printTable } from './engine/support.mjs';

const COMMAND = ['node', 'main.cjs'];
const BUSY_PROCESSES = 4;

/** No real program has a known gain. Here, 100 calls of `repeated` take a 23rd of the steps of `unique`. */
const programWith = (repeated) => `
function unique(seed) {
  let sum = seed;
  for (let step = 0; step < 23 * 80_000; step++) sum = (sum * 31 + step) % 1_000_003;
  return sum;
}
function repeated(seed) {
  let sum = seed;
  for (let step = 0; step < 80_000; step++) sum = (sum * 31 + step) % 1_000_003;
  return sum;
}
let total = 0;
for (let turn = 0; turn < 100; turn++) total += unique(turn) + ${repeated};
console.log(total);
`;
const PLAIN = programWith('repeated(1)');
const BY_HAND = programWith('(globalThis.known ??= repeated(1))');

const { values } = parseArgs({
  options: { searches: { type: 'string', default: '10' }, verbose: { type: 'boolean' } },
});
const folderOf = (program) => folderWith({ 'package.json': '{}', 'main.cjs': program });

const [plain, cached] = await timeByTurns([PLAIN, BY_HAND].map(folderOf), COMMAND, 9);
// Linux shares the processor out by session, and each run has its own. A spinner ends with its input, if this one is killed.
const SPIN =
  'process.stdin.resume().on("end", process.exit); (function spin() { for (let i = 0; i < 1e8; i++); setImmediate(spin); })()';
const spinners = Array.from({ length: BUSY_PROCESSES }, () =>
  spawn(process.execPath, ['-e', SPIN], { detached: true }),
);
const searches = [];
try {
  for (let search = 0; search < Number(values.searches); search++) {
    searches.push(optimizeIn({ cwd: folderOf(PLAIN), command: COMMAND }, { accept: 'safe', verbose: values.verbose }));
  }
} finally {
  for (const spinner of spinners) spinner.kill();
}

const wins = searches.filter(({ kept }) => kept !== 'none');
printTable(
  ['Plain run', 'True gain, when idle', 'Kept', 'Called processor time', 'Median search', 'Its runs'],
  [
    [
      seconds(plain.ms),
      `${(plain.ms / cached.ms).toFixed(3)}×`,
      `${wins.length} of ${searches.length}`,
      wins.filter(({ optimization }) => optimization.kept[0].inProcessorTime).length,
      seconds(median(searches.map(({ ms }) => ms))),
      median(searches.map(({ optimization }) => optimization.runs)),
    ],
  ],
);
