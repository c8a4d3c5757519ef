// Windows's own Node under Wine, for the command line's tests. It needs no package, so it can run while those are being installed.
import { spawnSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder, installFromCondaForge, installFromDebian, run } from './setup.mjs';

const nodeFolder = join(cacheFolder, 'node-windows-22');
const prefix = join(cacheFolder, 'wine');

export const canRunWine = process.platform === 'linux' && process.arch === 'x64';

/** The machine's root is drive Z:, and TEMP is on C:. Without the overrides, Wine would offer to download .NET and Gecko. */
export const WINE_VARIABLES = {
  WINEPREFIX: prefix,
  WINEDEBUG: '-all',
  WINEDLLOVERRIDES: 'mscoree=;mshtml=',
  WINEPATH: nodeFolder,
};

export function ensureWine() {
  if (spawnSync('wine', ['--version']).error) installFromDebian('wine', 'wine64');
  if (!existsSync(join(nodeFolder, 'node.exe')) && !installFromCondaForge('nodejs=22', nodeFolder, 'win-64')) {
    throw new Error("The Windows tests need micromamba on the PATH, to install Windows's Node from conda-forge.");
  }
  const stamp = join(prefix, '.ready');
  if (existsSync(stamp)) return;
  const options = { env: { ...process.env, ...WINE_VARIABLES }, stdio: 'ignore' };
  run('wine', ['wineboot', '-i'], options);
  run('wine', ['winecfg', '-v', 'win10'], options);
  writeFileSync(stamp, '');
}
