// Runs Optimize as a user would, and times its edit afterwards without Memoscope.
import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { median } from '../../median.mjs';
import { root } from '../../setup.mjs';
import { folderWith, timeRun } from './support.mjs';

export const seconds = (ms) => `${(ms / 1000).toFixed(2)} s`;

export function copyOf(folder, suffix) {
  cpSync(folder, `${folder}-${suffix}`, { recursive: true });
  return `${folder}-${suffix}`;
}

/** Writes the edit. `kept` names its caches. */
export function optimizeIn({ cwd, command, load }, { accept, verbose }) {
  const file = join(folderWith({}), 'report.json');
  const loading = load ? ['--load', load.map((word) => JSON.stringify(word)).join(' ')] : [];
  const call = ['optimize', '--accept', accept, '--write', '--json', file, ...loading, '--', ...command];
  const began = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, [join(root, 'dist/cli.js'), ...call], {
    cwd,
    encoding: 'utf8',
  });
  if (verbose || status !== 0) console.error(stderr + stdout);
  if (status !== 0) throw new Error(`Optimize failed in ${cwd}.`);
  const { optimization, comparison } = JSON.parse(readFileSync(file, 'utf8'));
  const kept = optimization.kept.map(({ name }) => `\`${name}\``).join(', ') || 'none';
  return { kept, optimization, comparison, ms: performance.now() - began };
}

/** For each folder, the median time of a Node command there and what each run printed. */
export async function timeByTurns(folders, command, rounds) {
  const runs = folders.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, folder] of folders.entries()) runs[index].push(await timeRun(folder, command.slice(1)));
  }
  return runs.map((each, index) => ({
    ms: median(each.map(({ ms }) => ms)),
    outputs: each.map(({ stdout }) => stdout.replaceAll(folders[index], '')),
  }));
}
