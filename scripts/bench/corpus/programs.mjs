// Real programs, each copied out of its package into a workspace, as its own developers would have it.
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cacheFolder, npm } from '../../setup.mjs';

const FOLDER = join(cacheFolder, 'corpus/programs');
const MODULES = join(FOLDER, 'node_modules');
const DRIVERS = fileURLToPath(new URL('programs', import.meta.url));

const VERSIONS = {
  eslint: '9.39.1',
  express: '4.21.2',
  handlebars: '4.7.8',
  luxon: '3.7.2',
  marked: '15.0.12',
  prettier: '3.6.2',
  rxjs: '7.8.2',
  typescript: '5.9.3',
};

const TSCONFIG = {
  compilerOptions: { strict: true, noEmit: true, target: 'es2022', module: 'nodenext', types: [], stripInternal: true },
  include: ['input/index.ts', 'input/operators/index.ts'],
};

/**
 * `from` is the package, whose `parts` are copied. `inputs` maps a place in the workspace to a path in another package.
 * `hot` names a function that every run calls. `long` has the further inputs or arguments that make a short program run
 * about as long as tsc does.
 */
const PROGRAMS = {
  tsc: {
    from: 'typescript',
    parts: ['lib'],
    inputs: { input: 'rxjs/src' },
    files: { 'tsconfig.json': JSON.stringify(TSCONFIG) },
    args: ['lib/_tsc.js', '-p', '.', '--listFiles'],
    hot: 'lib/_tsc.js#createTypeChecker.getTypeOfSymbol',
  },
  eslint: {
    from: 'eslint',
    parts: ['lib', 'conf', 'messages'],
    inputs: { input: 'express/lib', 'input/luxon': 'luxon/src' },
    long: {
      inputs: {
        'input/eslint': 'eslint/lib/linter',
        'input/handlebars': 'handlebars/lib',
        'input/rxjs': 'rxjs/dist/esm',
      },
    },
    drivers: ['lint.cjs'],
    hot: 'lib/rules/utils/ast-utils.js#getStaticPropertyName',
  },
  prettier: {
    from: 'prettier',
    parts: ['index.mjs', 'doc.mjs', 'plugins'],
    inputs: { input: 'luxon/src' },
    long: { inputs: { 'input/eslint': 'eslint/lib' } },
    drivers: ['format.mjs'],
    hot: 'index.mjs#fits',
  },
  marked: {
    from: 'marked',
    parts: ['lib/marked.cjs'],
    inputs: { 'input/a.md': 'rxjs/CHANGELOG.md', 'input/b.md': 'express/History.md', 'input/c.md': 'eslint/README.md' },
    long: { args: ['48'] },
    drivers: ['markdown.cjs'],
    hot: 'lib/marked.cjs#cleanUrl',
  },
  handlebars: {
    from: 'handlebars',
    parts: ['dist/cjs'],
    long: { args: ['8000'] },
    drivers: ['templates.cjs'],
    hot: 'dist/cjs/handlebars/utils.js#escapeExpression',
  },
  luxon: {
    from: 'luxon',
    parts: ['src'],
    long: { args: ['30000'] },
    drivers: ['calendar.mjs'],
    hot: 'src/impl/util.js#daysInMonth',
  },
  express: {
    from: 'express',
    parts: ['index.js', 'lib'],
    drivers: ['server.cjs', 'load.cjs'],
    serves: true,
    hot: 'lib/utils.js#setCharset',
  },
};

export const NAMES = Object.keys(PROGRAMS);

export function install(folder = FOLDER, versions = VERSIONS) {
  const manifest = JSON.stringify({ private: true, dependencies: versions });
  const stamp = join(folder, 'node_modules/.installed');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === manifest) return;
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), manifest);
  npm(['install', '--ignore-scripts', '--no-audit', '--no-fund', '--no-package-lock'], { cwd: folder });
  writeFileSync(stamp, manifest);
}

export function copyWorkspace(
  cwd,
  { from, parts, inputs = {}, files = {}, drivers = [] },
  modules = MODULES,
  driverFolder = DRIVERS,
) {
  const copy = (source, place) => cpSync(source, join(cwd, place), { recursive: true });
  rmSync(cwd, { recursive: true, force: true });
  for (const part of ['package.json', ...parts]) copy(join(modules, from, part), part);
  if (existsSync(join(modules, from, 'node_modules'))) copy(join(modules, from, 'node_modules'), 'node_modules');
  for (const [place, source] of Object.entries(inputs)) copy(join(modules, source), place);
  for (const driver of drivers) copy(join(driverFolder, driver), basename(driver));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return String(port);
}

/**
 * Gives `{ name, cwd, command, load?, hot }` for each program; `command` and `load` are lists of arguments.
 * The workspaces are this process's own, so it may edit them, and they go when it ends.
 */
export async function prepare(names = NAMES, { isLong = false } = {}) {
  const unknown = names.find((name) => !NAMES.includes(name));
  if (unknown) throw new Error(`No program is named ${unknown}. Choose from: ${NAMES.join(', ')}.`);
  install();
  const workspaces = join(FOLDER, `workspaces-${process.pid}`);
  process.on('exit', () => rmSync(workspaces, { recursive: true, force: true }));
  const prepared = [];
  for (const name of names) {
    const program = PROGRAMS[name];
    const { args, drivers, serves, hot } = program;
    const cwd = join(workspaces, name);
    const more = (isLong && program.long) || {};
    copyWorkspace(cwd, { ...program, inputs: { ...program.inputs, ...more.inputs } });
    const port = serves ? [await freePort()] : [];
    const command = [process.execPath, ...(args ?? [drivers[0]]), ...(more.args ?? []), ...port];
    prepared.push({ name, cwd, command, hot, ...(serves && { load: [process.execPath, drivers[1], ...port] }) });
  }
  return prepared;
}
