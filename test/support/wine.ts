import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { WINE_VARIABLES } from '../../scripts/wine.mjs';
import { readReport } from '../../src/reports';

export const DRIVE_C = join(WINE_VARIABLES.WINEPREFIX, 'drive_c');
const CLI = `Z:${join(__dirname, '../../dist/cli.js')}`;

/** Under Wine, Node cannot write to a pipe of the outer system, so its output goes to files. */
export async function windowsNode(root: string, args: string[]) {
  const files = [`${root}.stdout`, `${root}.stderr`];
  const descriptors = files.map((file) => openSync(file, 'w'));
  const env = { ...process.env, ...WINE_VARIABLES };
  const [code] = await once(
    spawn('wine', ['node.exe', ...args], { cwd: root, env, stdio: ['ignore', ...descriptors] }),
    'exit',
  );
  descriptors.forEach((descriptor) => closeSync(descriptor));
  const [stdout, stderr] = files.map((file) => readFileSync(file, 'utf8'));
  files.forEach((file) => rmSync(file));
  return { code, stdout, stderr };
}

/** A line is split at its spaces. With `--json out.json`, `report` reads that. */
export async function memoscopeOnWindows(root: string, line: string) {
  const outcome = await windowsNode(root, [CLI, ...line.split(' ')]);
  return { ...outcome, report: () => readReport(join(root, 'out.json')) };
}
