// Memoscope on real programs. `suggest`, `run` and `check` must finish, and the program must print what it prints alone.
// `npm run bench -- programs [--rounds N] [NAME...]`
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { parseArgs } from 'node:util';
import { median } from '../median.mjs';
import { root } from '../setup.mjs';
import { prepare } from './corpus/programs.mjs';
import { folderWith, printTable } from './engine/support.mjs';

const DEADLINE = { timeout: 300_000, killSignal: 'SIGKILL' };
const scratch = folderWith({});
const [usageFile, reportFile, cache] = ['usage', 'report.json', 'cache'].map((name) => join(scratch, name));
const env = { ...process.env, BENCH_USAGE: usageFile, MEMOSCOPE_CACHE: cache };
const measured = ([node, ...args]) => [node, '--require', join(root, 'scripts/bench/programs/usage.cjs'), ...args];
const memoscope = (...args) => measured([process.execPath, join(root, 'dist/cli.js'), ...args, '--json', reportFile]);

/** Runs a command to its end, or a server until its load has ended. Processor time and memory count Memoscope's own. */
async function measure([file, ...args], { cwd, load }) {
  rmSync(usageFile, { force: true });
  const began = performance.now();
  const child = spawn(file, args, { cwd, env, stdio: ['ignore', 'pipe', 'pipe'], ...DEADLINE });
  let stdout = '';
  child.stdout.on('data', (chunk) => (stdout += chunk));
  const ended = Promise.all([once(child, 'close'), text(child.stderr)]);
  if (load) {
    await Promise.race([once(child.stdout, 'data'), ended]);
    const answers = await text(spawn(load[0], load.slice(1), { cwd, ...DEADLINE }).stdout);
    stdout += answers;
    child.kill('SIGTERM');
  }
  const [[code, signal], stderr] = await ended;
  if (signal) throw new Error(`${args.join(' ')} was ended by ${signal}.\n${stderr}`);
  const usages = readFileSync(usageFile, 'utf8').trim().split('\n').map(JSON.parse);
  const sum = (field) => usages.reduce((total, usage) => total + usage[field], 0);
  return { wallMs: performance.now() - began, cpuMs: sum('cpuMs'), bytes: sum('bytes'), stdout, stderr, code };
}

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
  options: { rounds: { type: 'string', default: '3' } },
  allowPositionals: true,
});
const rows = [];
for (const program of await prepare(positionals.length > 0 ? positionals : undefined)) {
  try {
    const rounds = [];
    while (rounds.length < Number(values.rounds)) rounds.push(await round(program));
    const ratio = (mode, field) => median(rounds.map((each) => each[mode][field] / each.plain[field])).toFixed(2);
    const ratios = (mode) => ['wallMs', 'cpuMs', 'bytes'].map((field) => ratio(mode, field)).join(' / ');
    const plain = (field) => median(rounds.map((each) => each.plain[field]));
    const alone = `${(plain('wallMs') / 1000).toFixed(1)} s, ${(plain('bytes') / 2 ** 20).toFixed(0)} MB`;
    const { profiled } = rounds[0].second.report;
    rows.push([program.name, profiled, alone, ...['first', 'second', 'observed'].map(ratios), await check(program)]);
  } catch (error) {
    console.error(error.message);
    process.exitCode = 1;
  }
}
console.log(
  "Wall time / processor time / peak memory against the plain run, with the report and Memoscope's process.\n",
);
printTable(['Program', 'Functions', 'Plain', 'First suggest', 'Second suggest', 'Observe one', 'Check'], rows);
