// What an audit costs on real programs, and what it finds. The program must print what it prints alone.
// `npm run bench -- audit [--rounds N] [--show] [NAME...]`
import { readFileSync, rmSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { median } from '../median.mjs';
import { prepare } from './corpus/programs.mjs';
import { printTable } from './engine/support.mjs';
import { cache, measure, measured, memoscope, reportFile } from './programs/measure.mjs';

async function round(program) {
  const command = measured(program.command);
  const plain = await measure(command, program);
  const audit = async () => {
    const outcome = await measure([...memoscope('audit'), '--', ...command], program);
    if (outcome.stdout === plain.stdout && outcome.code === plain.code) return outcome;
    throw new Error(`${program.name} gave another output or exit code under audit.\n${outcome.stderr}`);
  };
  rmSync(cache, { recursive: true, force: true });
  return { plain, first: await audit(), second: await audit() };
}

const { values, positionals } = parseArgs({
  options: { rounds: { type: 'string', default: '3' }, show: { type: 'boolean' } },
  allowPositionals: true,
});
const rows = [];
for (const program of await prepare(positionals.length > 0 ? positionals : undefined)) {
  try {
    const rounds = [];
    while (rounds.length < Number(values.rounds)) rounds.push(await round(program));
    const ratio = (mode, field) => median(rounds.map((each) => each[mode][field] / each.plain[field])).toFixed(2);
    const ratios = (mode) => ['wallMs', 'cpuMs'].map((field) => ratio(mode, field)).join(' / ');
    const { functions } = JSON.parse(readFileSync(reportFile, 'utf8'));
    const used = functions.filter(({ calls }) => calls);
    const lookups = used.reduce((sum, { calls }) => sum + calls, 0);
    const warned = used.filter(({ warnings }) => warnings.length > 0).length;
    const alone = `${(median(rounds.map(({ plain }) => plain.wallMs)) / 1000).toFixed(1)} s`;
    rows.push([program.name, functions.length, used.length, lookups, warned, alone, ratios('first'), ratios('second')]);
    if (values.show) console.log(`### ${program.name}\n${rounds.at(-1).second.stderr}`);
  } catch (error) {
    console.error(error.message);
    process.exitCode = 1;
  }
}
console.log("Wall time / processor time against the plain run, with the report and Memoscope's process.\n");
printTable(['Program', 'Found', 'Used', 'Lookups', 'Warned', 'Plain', 'First audit', 'Second audit'], rows);
