// Exact counts under real launchers that are too large for the tests, which imitate them.
// `npm run bench -- launchers`
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { cacheFolder, npm, root } from '../setup.mjs';
import { printTable } from './engine/support.mjs';

const TWICE = 'export function twice(n) { return n * 2; }\n';
const SCRIPT = {
  'twice.mjs': TWICE,
  'main.mjs': "import { twice } from './twice.mjs';\nconsole.log('sum', twice(1) + twice(1) + twice(2));\n",
};
const ROUTE = {
  'twice.mjs': TWICE,
  'app/sum/route.js': `import { twice } from '../../twice.mjs';
    export const GET = () => new Response('sum ' + (twice(1) + twice(1) + twice(2)));`,
};
const next = (version, flags) => ({
  packages: { next: version, react: '19.1.0', 'react-dom': '19.1.0' },
  files: ROUTE,
  scripts: { go: `next dev --hostname 127.0.0.1 --port 0 ${flags}` },
  route: '/sum',
});

const LAUNCHERS = {
  'cross-env': {
    packages: { 'cross-env': '10.1.0' },
    files: SCRIPT,
    scripts: { go: 'cross-env NODE_OPTIONS=--no-deprecation node main.mjs' },
  },
  Turborepo: {
    packages: { turbo: '2.5.8' },
    files: { ...SCRIPT, 'turbo.json': '{ "tasks": { "sum": { "cache": false } } }' },
    scripts: { go: 'turbo run sum --env-mode strict --no-daemon --no-update-notifier', sum: 'node main.mjs' },
  },
  'Next 15, webpack': next('15.5.9', ''),
  'Next 15, Turbopack': next('15.5.9', '--turbopack'),
  'Next 16, webpack': next('16.5.3', '--webpack'),
  'Next 16, Turbopack': next('16.5.3', ''),
};

function prepare({ packages, files, scripts }) {
  const cwd = join(cacheFolder, 'corpus/launchers', Object.entries(packages)[0].join('-'));
  const manifest = { name: 'app', private: true, packageManager: 'npm@10.0.0', scripts, dependencies: packages };
  for (const [name, contents] of Object.entries({ ...files, 'package.json': JSON.stringify(manifest) })) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), contents);
  }
  for (const stale of ['.next', 'report.json']) rmSync(join(cwd, stale), { recursive: true, force: true });
  npm(['install', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'], { cwd, stdio: 'pipe' });
  return cwd;
}

/** Gives the server's answer, and stops it as Ctrl-C would. */
async function request(child, route) {
  try {
    let printed = '';
    while (!printed.includes('Ready')) printed += await once(child.stdout, 'data');
    return await (await fetch(/http:\/\/127\.0\.0\.1:\d+/.exec(printed)[0] + route)).text();
  } finally {
    process.kill(-child.pid, 'SIGINT');
  }
}

async function count(launcher) {
  const cwd = prepare(launcher);
  const call = ['run', '--try', 'twice.mjs#twice', '--json', 'report.json', '--', 'npm', '-s', 'run', 'go'];
  // Next asks the package registry for its latest version.
  const offline = { NEXT_TELEMETRY_DISABLED: '1', TURBO_TELEMETRY_DISABLED: '1', npm_config_registry: 'http-none:' };
  const env = { ...process.env, ...offline };
  const options = { cwd, env, detached: true, stdio: ['ignore', 'pipe', 'ignore'], timeout: 120_000 };
  const child = spawn(process.execPath, [join(root, 'dist/cli.js'), ...call], options);
  const ended = once(child, 'exit');
  const output = await (launcher.route ? request(child, launcher.route) : text(child.stdout));
  await ended;
  const [{ hits, misses }] = JSON.parse(readFileSync(join(cwd, 'report.json'), 'utf8')).functions;
  const isRight = output.includes('sum 8') && hits === 1 && misses === 2;
  if (!isRight) process.exitCode = 1;
  return [hits, misses, isRight ? 'yes' : 'no'];
}

const rows = [];
for (const [name, launcher] of Object.entries(LAUNCHERS)) rows.push([name, ...(await count(launcher))]);
printTable(['Launcher', 'Hits', 'Misses', 'Right output and counts'], rows);
