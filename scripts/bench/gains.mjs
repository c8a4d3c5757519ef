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
  options: { rounds: { type: 'string', default: '3' }, busy: { type: 'boolean' } },
  allowPositionals: true,
});

function suggest({ cwd, command: [, ...args] }) {
  return timeRun(cwd, args, { targets: [], suggest: { folders: [cwd], include: [], exclude: [] } });
}

/** What each mode says that the advised cache saves, if it gives a figure, and how long its run took. */
async function predict(library, { file, name, recommendation: { key, keyBy, result, maxsize } }) {
  const { cwd, command } = library;
  const { ms, report } = await suggest(library);
  const suggested = report.functions.find((fn) => fn.file === file && fn.name === name);
  const predicted = { suggest: { ms, savedMs: suggested?.recommendation.savedMs } };
  for (const mode of ['observe', 'try']) {
    const chosen = choose(cwd, file, name, { mode, key, keyBy, result, maxsize });
    const { ms, report } = await timeRun(cwd, command.slice(1), chosen);
    predicted[mode] = { ms, savedMs: report.functions[0].curve.find((point) => point.maxsize === maxsize)?.savedMs };
  }
  return predicted;
}

async function whileBusy(work) {
  const spinner = values.busy ? spawn(process.execPath, ['-e', 'for (;;);']) : undefined;
  try {
    return await work();
  } finally {
    spinner?.kill();
  }
}

/** Gives a copy of the folder with the cache applied. */
function applyToCopy(cwd, { file, name, recommendation }) {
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
  return copy;
}

/** The machine's speed drifts, so all runs take turns, and each figure comes from the fastest run of its kind. */
async function compare(library, fn) {
  const { cwd, command } = library;
  const copy = applyToCopy(cwd, fn);
  const rounds = [];
  while (rounds.length < Number(values.rounds)) {
    const predicted = await whileBusy(() => predict(library, fn));
    const [before, after] = [await timeRun(cwd, command.slice(1)), await timeRun(copy, command.slice(1))];
    rounds.push({ ...predicted, before, after });
  }
  const fastest = (kind) => rounds.map((round) => round[kind]).sort((a, b) => a.ms - b.ms)[0];
  const predicted = Object.fromEntries(MODES.map((mode) => [mode, fastest(mode).savedMs]));
  return { ...predicted, measured: fastest('before').ms - fastest('after').ms };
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
  const isAtPlace = ({ file, name }) => library.place.includes(`${file}#${name.split('@')[0]}`);
  const fn = (await suggest(library)).report.functions.find(isAtPlace);
  if (!fn) {
    rows.push([library.name, 'not suggested']);
    continue;
  }
  const { measured: measuredMs, ...predicted } = await compare(library, fn);
  const sampled = fn.expression ? '' : (await sampledMs(library, fn)).toFixed(0);
  for (const mode of MODES) if (predicted[mode] !== undefined) ratios[mode].push(predicted[mode] / measuredMs);
  const cells = MODES.map((mode) =>
    predicted[mode] === undefined ? 'undecided' : (predicted[mode] / measuredMs).toFixed(2),
  );
  const { key, keyBy, result } = fn.recommendation;
  const cache = [keyBy ? 'key paths' : key, result ?? []].flat().join(', ');
  rows.push([library.name, fn.name, cache, sampled, measuredMs.toFixed(0), ...cells]);
  // A library takes up to a minute.
  console.error(rows.at(-1).join('  '));
}
printTable(
  ['Library', 'Function', 'Cache', 'In it, by V8 (ms)', 'Saved (ms)', ...MODES.map((mode) => `${mode} / saved`)],
  rows,
);
printTable(
  ['Mode', 'Functions with a figure', 'Median error', 'Worst factor'],
  Object.entries(ratios).map(([mode, all]) => [
    ...[mode, all.length, `${(100 * median(all.map((ratio) => Math.abs(ratio - 1)))).toFixed(0)}%`],
    Math.max(...all.map((ratio) => (ratio > 0 ? Math.max(ratio, 1 / ratio) : Infinity))).toFixed(2),
  ]),
);
