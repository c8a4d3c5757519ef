// Turns a package from npm into a workspace's own code, beside a workload.
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder, npm, root } from '../../setup.mjs';

const CORPUS = join(root, 'scripts/bench/corpus');

/** All of them if there are no names. */
export function chosenAmong(entries, names) {
  const known = entries.map(({ name }) => name);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown) throw new Error(`No library is named ${unknown}. Choose from: ${known.join(', ')}.`);
  return entries.filter(({ name }) => names.length === 0 || names.includes(name));
}

/** Gives the node_modules folder. */
export function install(corpus, name, specs) {
  const folder = join(cacheFolder, 'corpus', corpus, 'packages', name);
  const stamp = join(folder, 'installed');
  if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== specs.join()) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'package.json'), '{ "private": true }\n');
    const flags = ['--ignore-scripts', '--legacy-peer-deps', '--no-audit', '--no-fund', '--silent'];
    npm(['install', ...flags, ...specs], { cwd: folder });
    writeFileSync(stamp, specs.join());
  }
  return join(folder, 'node_modules');
}

/** The package goes into lib/, and the workload becomes main.cjs. What the package depends on stays in node_modules. */
export function makeWorkspace({ modules, name, workload }, cwd) {
  const own = join(modules, name);
  rmSync(cwd, { recursive: true, force: true });
  cpSync(own, join(cwd, 'lib'), { recursive: true, filter: (path) => !path.endsWith('.map') });
  cpSync(modules, join(cwd, 'node_modules'), { recursive: true, filter: (path) => path !== own });
  writeFileSync(join(cwd, 'package.json'), '{ "private": true }\n');
  cpSync(join(CORPUS, workload), join(cwd, 'main.cjs'));
  cpSync(join(CORPUS, 'workload.cjs'), join(cwd, 'node_modules/workload/index.js'));
  return cwd;
}

/** Makes the file that runs count as the source. */
export function dropSourceMap(file) {
  writeFileSync(file, readFileSync(file, 'utf8').replace(/^\/\/# sourceMappingURL=.*/m, ''));
}
