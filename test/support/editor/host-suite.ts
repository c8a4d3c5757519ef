import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { linkPackages, root } from './editor';

/** Builds the suite that runs inside the extension host, and the two-folder workspace that it works on. */
export function prepareHostSuite(scratch: string): { workspace: string; suite: string; results: string } {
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
  writeFileSync(workspace, JSON.stringify({ folders: [{ path: 'commonjs' }, { path: 'module' }], settings }));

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
