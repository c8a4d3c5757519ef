// What the other scripts need on a fresh clone. Imports only Node, since nothing is installed yet.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = dirname(dirname(fileURLToPath(import.meta.url)));
export const cacheFolder = join(root, '.cache');

export function run(command, args, options = {}) {
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: 'inherit', ...options });
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed: ${error?.message ?? `exit code ${status}`}`);
}

export function npm(args, options = {}) {
  // On Windows npm is a batch file, which only a shell can start.
  run('npm', args, { shell: process.platform === 'win32', ...options });
}

/** Installs a folder's locked dependencies, unless that lock file is installed already. */
export function ensureInstalled(folder = root) {
  const stamp = join(folder, 'node_modules', '.installed-lock');
  const lock = createHash('sha256')
    .update(readFileSync(join(folder, 'package-lock.json')))
    .digest('hex');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === lock) return;
  const verb = existsSync(join(folder, 'node_modules')) ? ['install', '--no-save'] : ['ci'];
  npm([...verb, '--ignore-scripts', '--no-audit', '--no-fund'], { cwd: folder });
  writeFileSync(stamp, lock);
}

export function ensureBuilt() {
  ensureInstalled();
  run(process.execPath, ['esbuild.mjs']);
}

/** Installs conda-forge's build of a program, where micromamba is at hand. Gives whether it did. */
export function installFromCondaForge(spec, folder, platform) {
  const args = ['create', '-q', '-y', '-p', folder, '-c', 'conda-forge', ...(platform ? ['--platform', platform] : [])];
  return spawnSync('micromamba', [...args, spec]).status === 0;
}

/** Only as root on Debian. */
export function installFromDebian(...packages) {
  if (process.getuid?.() !== 0 || !existsSync('/etc/debian_version')) return;
  console.error(`Installing Debian's ${packages[0]}.`);
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  for (const args of [['update'], ['install', '-y', '--no-install-recommends', ...packages]]) {
    spawnSync('apt-get', ['-qq', ...args], { env, stdio: ['ignore', 'ignore', 'inherit'] });
  }
}

/** The path of a Node binary of this version, such as 22 or 22.17. The copies on npm are a third party's, so they come last. */
export function ensureNode(version) {
  if (Number.parseInt(process.versions.node) === version) return process.execPath;
  const isWindows = process.platform === 'win32';
  const folder = join(cacheFolder, `node-${version}`);
  const built = isWindows ? join(folder, 'node.exe') : join(folder, 'bin/node');
  const platform = { win32: 'win', darwin: process.arch === 'arm64' ? 'bin-darwin' : 'darwin' }[process.platform];
  const name = `node-${platform ?? process.platform}-${process.arch}`;
  const copied = join(folder, 'node_modules', name, 'bin', isWindows ? 'node.exe' : 'node');
  if (existsSync(copied)) return copied;
  if (existsSync(built)) return built;
  console.error(`Installing Node ${version} in .cache, once.`);
  if (installFromCondaForge(`nodejs=${version}`, folder)) return built;
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "private": true }\n');
  npm(['install', '--ignore-scripts', '--no-audit', '--no-fund', `${name}@${version}`], { cwd: folder });
  return copied;
}
