// What an audit finds in applications whose caches are listed, or with `--cost` what it costs on other programs.
// The program must print what it prints alone.
// `npm run bench -- audit [--cost] [--rounds N] [--show] [NAME...]`
import { readFileSync, rmSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { median } from '../median.mjs';
import { ACTIONABLE, CACHES } from './corpus/application-labels.mjs';
import { APPLICATION_NAMES, prepareApplications } from './corpus/applications.mjs';
import { prepare } from './corpus/programs.mjs';
import { printTable } from './engine/support.mjs';
import { cache, measure, measured, memoscope, reportFile } from './programs/measure.mjs';

const { values, positionals } = parseArgs({
  options: { cost: { type: 'boolean' }, rounds: { type: 'string', default: '3' }, show: { type: 'boolean' } },
  allowPositionals: true,
});
const names = positionals.length > 0 ? positionals : undefined;

async function audit(program, plain) {
  const outcome = await measure([...memoscope('audit'), '--', ...measured(program.command)], program);
  if (outcome.stdout !== plain.stdout || outcome.code !== plain.code)
    throw new Error(`${program.name} gave another output or exit code under audit.\n${outcome.stderr}`);
  if (values.show) console.log(`### ${program.name}\n${outcome.stderr}`);
  return { ...outcome, functions: JSON.parse(readFileSync(reportFile, 'utf8')).functions };
}

async function costOf(program) {
  const rounds = [];
  while (rounds.length < Number(values.rounds)) {
    const plain = await measure(measured(program.command), program);
    rmSync(cache, { recursive: true, force: true });
    rounds.push({ plain, first: await audit(program, plain), second: await audit(program, plain) });
  }
  const ratio = (mode, field) => median(rounds.map((each) => each[mode][field] / each.plain[field])).toFixed(2);
  const ratios = (mode) => ['wallMs', 'cpuMs'].map((field) => ratio(mode, field)).join(' / ');
  const { functions } = rounds.at(-1).second;
  const used = functions.filter(({ calls }) => calls);
  const lookups = used.reduce((sum, { calls }) => sum + calls, 0);
  const warned = used.filter(({ warnings }) => warnings.length > 0).length;
  const alone = `${(median(rounds.map(({ plain }) => plain.wallMs)) / 1000).toFixed(1)} s`;
  return [functions.length, used.length, lookups, warned, alone, ratios('first'), ratios('second')];
}

async function findingsIn(program) {
  const { name } = program;
  const plain = await measure(measured(program.command), program);
  if (plain.code !== 0) throw new Error(`${name} fails alone.\n${plain.stderr}`);
  const { functions } = await audit(program, plain);
  const labels = Object.entries(CACHES[name]).flatMap(([file, caches]) =>
    Object.entries(caches).map(([label, lines]) => ({
      label: `${file} ${label}`,
      rows: functions.filter((row) => row.file === file && lines.includes(row.line)),
    })),
  );
  const missed = labels.filter(({ rows }) => rows.length === 0);
  const counted = labels.filter(({ rows }) => rows.some(({ calls }) => calls));
  const others = functions.filter((row) => !labels.some(({ rows }) => rows.includes(row)));
  const warnings = functions.flatMap(({ file, line, warnings = [] }) =>
    warnings.map(({ kind }) => `${file}:${line} ${kind}`),
  );
  const idle = warnings.filter((warning) => !ACTIONABLE[name]?.includes(warning));
  for (const { label } of missed) console.log(`${name}: not found: ${label}`);
  for (const warning of idle) console.log(`${name}: not worth acting on: ${warning}`);
  return [
    labels.length,
    labels.length - missed.length,
    counted.length,
    others.length,
    warnings.length,
    warnings.length - idle.length,
  ];
}

async function rowsOf(programs, measureOne) {
  const rows = [];
  for (const program of programs) {
    try {
      rows.push([program.name, ...(await measureOne(program))]);
    } catch (error) {
      console.error(error.message);
      process.exitCode = 1;
    }
  }
  return rows;
}

if (values.cost) {
  const rows = await rowsOf(await prepare(names), costOf);
  console.log("Wall time / processor time against the plain run, with the report and Memoscope's process.\n");
  printTable(['Program', 'Found', 'Used', 'Lookups', 'Warned', 'Plain', 'First audit', 'Second audit'], rows);
} else {
  const unknown = names?.find((name) => !APPLICATION_NAMES.includes(name));
  if (unknown) throw new Error(`No application is named ${unknown}. Choose from: ${APPLICATION_NAMES.join(', ')}.`);
  const rows = await rowsOf(prepareApplications(names ?? APPLICATION_NAMES), findingsIn);
  const header = ['Application', 'Caches', 'Found', 'With counts', 'Other rows', 'Warnings', 'Worth acting on'];
  const totals = header.slice(1).map((_, column) => rows.reduce((sum, row) => sum + row[column + 1], 0));
  printTable(header, [...rows, ['All', ...totals]]);
}
