import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { require } from 'tsx/cjs/api';
import { root as project } from '../../setup.mjs';

const { Run } = require('../../../src/runs/run.ts', import.meta.url);
const { DEFAULT_SETTINGS } = require('../../../src/protocol/settings.ts', import.meta.url);

/** A folder with these files, which goes when the benchmark ends. */
export function folderWith(files) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'memoscope-bench-')));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  for (const [name, contents] of Object.entries(files)) writeFileSync(join(folder, name), contents);
  return folder;
}

export function choose(root, file, name, settings) {
  return { targets: [{ ...DEFAULT_SETTINGS, ...settings, file: join(root, file), name }] };
}

/** Runs Node, under Memoscope if there are `options`. `ms` is the program's time, from its start to its exit. */
export async function timeRun(root, args, options, node = process.execPath) {
  const run = options && (await Run.start(join(project, 'dist'), { root, ...options }));
  const env = { ...process.env, ...run?.environment() };
  const began = performance.now();
  const child = spawn(node, args, { cwd: root, env, stdio: ['ignore', 'pipe', 'inherit'] });
  const [stdout, [code]] = await Promise.all([text(child.stdout), once(child, 'close')]);
  const ms = performance.now() - began;
  const report = await run?.finish();
  if (code !== 0) throw new Error(`node ${args.join(' ')} exited with ${code}.`);
  return { ms, withReportMs: performance.now() - began, stdout, report };
}

/** Plain and profiled runs in alternation, as pairs. */
export async function alternate(rounds, root, args, options, node) {
  const pairs = [];
  while (pairs.length < rounds)
    pairs.push([await timeRun(root, args, undefined, node), await timeRun(root, args, options, node)]);
  return pairs;
}

export function printTable(header, rows) {
  for (const row of [header, header.map(() => '---'), ...rows]) console.log(`| ${row.join(' | ')} |`);
  console.log();
}
