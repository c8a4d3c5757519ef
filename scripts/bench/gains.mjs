// The saving that each mode predicts for a real function, against what the applied cache then saves.
// `npm run bench -- gains [--busy] [--rounds N] [NAME...]`. With `--busy`, another process spins during the predictions.
import { execFileSync, spawn } from 'node:child_process';
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { median } from '../median.mjs';
import { cacheFolder, root } from '../setup.mjs';
import { prepare } from './corpus/maintainers.mjs';
import { choose, printTable, timeRun } from './engine/support.mjs';

const MODES = ['suggest', 'observe', 'try'];
const { values, positionals } = parseArgs({
  options: { rounds: { type: 'string', default: '5' }, busy: { type: 'boolean' } },
  allowPositionals: true,
});

/** The first suggestion at one of the maintainers' places, and what each mode says that it saves. */
async function predict({ cwd, command: [, ...args], place }) {
  const { report } = await timeRun(cwd, args, { targets: [], suggest: { folders: [cwd], include: [], exclude: [] } });
  const fn = report.functions.find(({ file, name }) => place.includes(`${file}#${name.split('@')[0]}`));
  if (!fn) return undefined;
  const { key, keyBy, result, maxsize, savedMs } = fn.recommendation;
  const predicted = { suggest: savedMs };
  for (const mode of ['observe', 'try']) {
    const chosen = choose(cwd, fn.file, fn.name, { mode, key, keyBy, result, maxsize });
    const [{ curve }] = (await timeRun(cwd, args, chosen)).report.functions;
    predicted[mode] = curve.find((point) => point.maxsize === maxsize)?.savedMs;
  }
  return { fn, predicted };
}

async function whileBusy(work) {
  const spinner = values.busy ? spawn(process.execPath, ['-e', 'for (;;);']) : undefined;
  try {
    return await work();
  } finally {
    spinner?.kill();
  }
}

/** Applies the cache to a copy, and runs both by turns. Noise only adds time, so the fastest runs count. */
async function measureSaving({ cwd, command: [, ...args] }, { file, name, recommendation }) {
  const { key, keyBy, result = 'share', maxsize, cache = 'small' } = recommendation;
  const copy = `${cwd}-applied`;
  rmSync(copy, { recursive: true, force: true });
  cpSync(cwd, copy, { recursive: true });
  const flags = Object.entries({ maxsize, key, result, cache, ...(keyBy && { 'key-by': keyBy.join() }) });
  const apply = ['apply', `${file}#${name}`, ...flags.map(([flag, value]) => `--${flag}=${value}`)];
  execFileSync(process.execPath, [join(root, 'dist/cli.js'), ...apply, '--write', '--force'], {
    cwd: copy,
    stdio: 'pipe',
  });
  const [before, after] = [[], []];
  while (before.length < Number(values.rounds)) {
    before.push((await timeRun(cwd, args)).ms);
    after.push((await timeRun(copy, args)).ms);
  }
  return Math.min(...before) - Math.min(...after);
}

/** The time in which V8's sampling profiler finds a function that starts on this line on the stack. */
async function sampledMs({ cwd, command: [, ...args] }, { file, line }) {
  await timeRun(cwd, ['--cpu-prof', '--cpu-prof-name=run.cpuprofile', ...args]);
  const { nodes, samples, timeDeltas } = JSON.parse(readFileSync(join(cwd, 'run.cpuprofile'), 'utf8'));
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const inside = new Set(
    nodes.filter(({ callFrame }) => callFrame.url.endsWith(file) && callFrame.lineNumber === line - 1),
  );
  for (const node of inside) for (const child of node.children ?? []) inside.add(byId.get(child));
  return samples.reduce((sum, id, index) => sum + (inside.has(byId.get(id)) ? timeDeltas[index] / 1000 : 0), 0);
}

const rows = [];
const ratios = Object.fromEntries(MODES.map((mode) => [mode, []]));
for (const library of await prepare(positionals, join(cacheFolder, 'corpus/gains'))) {
  const found = await whileBusy(() => predict(library));
  if (!found) {
    rows.push([library.name, 'not suggested']);
    continue;
  }
  const { fn, predicted } = found;
  const measuredMs = await measureSaving(library, fn);
  const sampled = fn.expression ? '' : (await sampledMs(library, fn)).toFixed(0);
  for (const mode of MODES) if (predicted[mode] !== undefined) ratios[mode].push(predicted[mode] / measuredMs);
  const cells = MODES.map((mode) =>
    predicted[mode] === undefined ? 'undecided' : (predicted[mode] / measuredMs).toFixed(2),
  );
  rows.push([library.name, fn.name, sampled, measuredMs.toFixed(0), ...cells]);
}
printTable(['Library', 'Function', 'In it, by V8 (ms)', 'Saved (ms)', ...MODES.map((mode) => `${mode} / saved`)], rows);
printTable(
  ['Mode', 'Functions with a figure', 'Median error', 'Worst factor'],
  Object.entries(ratios).map(([mode, all]) => [
    ...[mode, all.length, `${(100 * median(all.map((ratio) => Math.abs(ratio - 1)))).toFixed(0)}%`],
    Math.max(...all.map((ratio) => (ratio > 0 ? Math.max(ratio, 1 / ratio) : Infinity))).toFixed(2),
  ]),
);
