import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { root } from '../../setup.mjs';
import { folderWith } from '../engine/support.mjs';

const DEADLINE = { timeout: 300_000, killSignal: 'SIGKILL' };
const scratch = folderWith({});
const usageFile = join(scratch, 'usage');
export const [reportFile, cache] = ['report.json', 'cache'].map((name) => join(scratch, name));
const env = { ...process.env, BENCH_USAGE: usageFile, MEMOSCOPE_CACHE: cache };
export const measured = ([node, ...args]) => [
  node,
  '--require',
  join(root, 'scripts/bench/programs/usage.cjs'),
  ...args,
];
export const memoscope = (...args) =>
  measured([process.execPath, join(root, 'dist/cli.js'), ...args, '--json', reportFile]);

/** Runs a command to its end, or a server until its load has ended. Processor time and memory count Memoscope's own. */
export async function measure([file, ...args], { cwd, load }) {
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
