// Builds, prints the example's report, then opens the example in VS Code with the extension loaded.
import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { startCodeServer } from './code-server.mjs';
import { cacheFolder, ensureBuilt, root, run } from './setup.mjs';

const examples = join(root, 'examples');
const fib = join(examples, 'src/fib.ts');
const NEXT_STEP = 'Press Optimize and pick Shipping quotes. Or right-click fib, choose Memoize Function, and press F5.';

/** The address at which the served editor opens the examples, with fib.ts in front. */
function addressOf(server) {
  const payload = JSON.stringify([
    ['openFile', `vscode-remote://${new URL(server.url).host}${pathToFileURL(fib).pathname}`],
  ]);
  return `${server.url}?${new URLSearchParams({ folder: examples, payload })}`;
}

console.log('[1/3] Installing dependencies and building');
ensureBuilt();
console.log('[2/3] Running the example with a cache on fib\n');
const program = [process.execPath, '--import', 'tsx', 'src/fib.ts'];
run(process.execPath, [join(root, 'dist/cli.js'), 'run', '--try', 'src/fib.ts#fib', '--', ...program], {
  cwd: examples,
});

console.log('\n[3/3] Starting VS Code');
const { default: spawn } = await import('cross-spawn');
// In a remote window, `code` is a shim that cannot load an extension under development.
const hasDesktop = !process.env.VSCODE_IPC_HOOK_CLI && spawn.sync('code', ['--version']).status === 0;
const args = [`--extensionDevelopmentPath=${root}`, examples, fib];
if (hasDesktop && spawn.sync('code', args, { stdio: 'inherit' }).status === 0) {
  console.log(`Opened in VS Code. ${NEXT_STEP}`);
} else {
  const home = join(cacheFolder, 'editor');
  const vsix = join(home, 'memoscope.vsix');
  mkdirSync(home, { recursive: true });
  console.log('      No `code` command was found, so it will be served to your browser. Packaging the extension.');
  const packaged = spawnSync(process.execPath, [join(root, 'scripts/package.mjs'), vsix], { encoding: 'utf8' });
  if (packaged.status !== 0) throw new Error(`The extension could not be packaged:\n${packaged.stderr}`);

  console.log('      Starting the editor.');
  const password = randomBytes(12).toString('base64url');
  const server = await startCodeServer({ home, vsix, password, args: ['--disable-workspace-trust'] });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => server.stop());
  console.log(`\nVS Code is at  ${addressOf(server)}\nPassword       ${password}\n`);
  console.log(`${NEXT_STEP} Ctrl-C stops the editor.`);
  await server.exited;
}
