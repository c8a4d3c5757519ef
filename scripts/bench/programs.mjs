// Memoscope on real programs. `suggest`, `run` and `check` must finish, and the program must print what it prints alone.
// `npm run bench -- programs [--rounds N] [--long] [NAME...]`. With `--long` each runs a few seconds, under `suggest` alone.
import { readFileSync, rmSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { median } from '../median.mjs';
import { prepare } from './corpus/programs.mjs';
import { printTable } from './engine/support.mjs';
import { cache, measure, measured, memoscope, reportFile } from './programs/measure.mjs';

async function round(program) {
  const command = measured(program.command);
  const plain = await measure(command, program);
  const under = async (...args) => {
    rmSync(reportFile, { force: true });
    const outcome = await measure([...memoscope(...args), '--', ...command], program);
    if (outcome.stdout !== plain.stdout || outcome.code !== plain.code) {
      throw new Error(`${program.name} gave another output or exit code under ${args[0]}.\n${outcome.stderr}`);
    }
    return { ...outcome, report: JSON.parse(readFileSync(reportFile, 'utf8')) };
  };
  rmSync(cache, { recursive: true, force: true });
  const first = await under('suggest');
  const second = await under('suggest');
  if (values.long) return { plain, first, second };
  const observed = await under('run', '--observe', program.hot);
  if (!observed.report.functions[0].calls) throw new Error(`${program.hot} was not counted.\n${observed.stderr}`);
  return { plain, first, second, observed };
}

async function check({ cwd, hot }) {
  const outcome = await measure(memoscope('check', hot), { cwd });
  const { verdict } = JSON.parse(readFileSync(reportFile, 'utf8')).functions[0].safety;
  return `${verdict}, ${(outcome.wallMs / 1000).toFixed(1)} s`;
}

const { values, positionals } = parseArgs({
  options: { rounds: { type: 'string', default: '3' }, long: { type: 'boolean' } },
  allowPositionals: true,
});
const rows = [];
for (const program of await prepare(positionals.length > 0 ? positionals : undefined, { isLong: values.long })) {
  try {
    const rounds = [];
    while (rounds.length < Number(values.rounds)) rounds.push(await round(program));
    const ratio = (mode, field) => median(rounds.map((each) => each[mode][field] / each.plain[field])).toFixed(2);
    const ratios = (mode) => ['wallMs', 'cpuMs', 'bytes'].map((field) => ratio(mode, field)).join(' / ');
    const plain = (field) => median(rounds.map((each) => each.plain[field]));
    const alone = `${(plain('wallMs') / 1000).toFixed(1)} s, ${(plain('bytes') / 2 ** 20).toFixed(0)} MB`;
    const { profiled } = rounds[0].second.report;
    const others = values.long ? [] : [ratios('observed'), await check(program)];
    rows.push([program.name, profiled, alone, ratios('first'), ratios('second'), ...others]);
  } catch (error) {
    console.error(error.message);
    process.exitCode = 1;
  }
}
console.log(
  "Wall time / processor time / peak memory against the plain run, with the report and Memoscope's process.\n",
);
const others = values.long ? [] : ['Observe one', 'Check'];
printTable(['Program', 'Functions', 'Plain', 'First suggest', 'Second suggest', ...others], rows);
