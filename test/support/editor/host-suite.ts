import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { ensureChromium, LOOPBACK_ONLY } from './browser';
import { linkPackages, root } from './editor';

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** The Vite example, on a free port and with a browser that needs no screen. */
async function copyWebExample(folder: string): Promise<void> {
  cpSync(join(root, 'examples/web'), folder, { recursive: true, filter: (path) => !path.endsWith('node_modules') });
  rmSync(join(folder, '.vscode/settings.json'));
  symlinkSync(join(root, 'test/fixtures/browsers/node_modules'), join(folder, 'node_modules'), 'junction');
  const port = String(await freePort());
  const read = (name: string) => JSON.parse(readFileSync(join(folder, name), 'utf8').replace('5173', port));
  const [manifest, launches] = [read('package.json'), read('.vscode/launch.json')];
  // Several versions of Vite are installed there, and any may own the command's name.
  manifest.scripts.dev = manifest.scripts.dev.replace('vite', 'node node_modules/vite/bin/vite.js');
  Object.assign(launches.configurations[0], {
    browserLaunchLocation: 'workspace',
    runtimeExecutable: ensureChromium(),
    // js-debug kills the browser while it closes, which may leave the profile's lock behind. The next launch then opens
    // a dialog if js-debug knows the profile. Chromium itself sees that the lock is stale.
    userDataDir: false,
    runtimeArgs: ['--headless', '--no-sandbox', '--disable-gpu', LOOPBACK_ONLY, `--user-data-dir=${folder}-profile`],
    timeout: 60_000,
  });
  writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest));
  writeFileSync(join(folder, '.vscode/launch.json'), JSON.stringify(launches));
}

/** Builds the suite that runs inside the extension host, and the workspace that it works on. */
export async function prepareHostSuite(
  scratch: string,
): Promise<{ workspace: string; suite: string; results: string }> {
  await copyWebExample(join(scratch, 'web'));
  for (const type of ['commonjs', 'module']) {
    const folder = join(scratch, type);
    cpSync(join(root, 'test/fixtures/editor'), folder, { recursive: true });
    writeFileSync(join(folder, 'package.json'), JSON.stringify({ type, scripts: { start: 'node out/main.js' } }));
    execFileSync(process.execPath, [join(root, 'node_modules/typescript/bin/tsc'), '-p', folder]);
    linkPackages(folder, 'tsx');
  }
  const workspace = join(scratch, 'test.code-workspace');
  const boxes = { type: 'node', request: 'launch', name: 'Boxes', program: '${workspaceFolder}/out/boxes.js' };
  mkdirSync(join(scratch, 'commonjs/.vscode'));
  writeFileSync(join(scratch, 'commonjs/.vscode/launch.json'), JSON.stringify({ configurations: [boxes] }));
  const count = {
    label: 'count',
    type: 'process',
    command: 'node',
    args: ['-e', 'fs.appendFileSync("tasks-run", ".")'],
  };
  writeFileSync(join(scratch, 'commonjs/.vscode/tasks.json'), JSON.stringify({ version: '2.0.0', tasks: [count] }));
  const settings = { 'memoscope.compare.rounds': 2 };
  writeFileSync(
    workspace,
    JSON.stringify({ folders: [{ path: 'commonjs' }, { path: 'module' }, { path: 'web' }], settings }),
  );

  // Inside the checkout, where the bundles can find mocha.
  const outdir = join(root, 'node_modules/.cache/host-suite');
  const sources = join(root, 'test/editor/host');
  const entryPoints = readdirSync(sources).filter((name) => /^index|\.suite\./.test(name));
  rmSync(outdir, { recursive: true, force: true });
  buildSync({
    absWorkingDir: sources,
    entryPoints,
    outdir,
    bundle: true,
    platform: 'node',
    external: ['vscode', 'mocha'],
  });
  return { workspace, suite: join(outdir, 'index.js'), results: join(scratch, 'results.json') };
}
