// Builds, prints the example's report, then opens the example in VS Code with the extension loaded.
import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { startCodeServer } from './code-server.mjs';
import { cacheFolder, ensureBuilt, root, run } from './setup.mjs';

const examples = join(root, 'examples');

ensureBuilt();
const program = [process.execPath, '--import', 'tsx', 'src/fib.ts'];
run(process.execPath, [join(root, 'dist/cli.js'), 'run', '--try', 'src/fib.ts#fib', '--', ...program], {
  cwd: examples,
});

const { default: spawn } = await import('cross-spawn');
// In a remote window, `code` is a shim that cannot load an extension under development.
const hasDesktop = !process.env.VSCODE_IPC_HOOK_CLI && spawn.sync('code', ['--version']).status === 0;
const args = [`--extensionDevelopmentPath=${root}`, examples, join(examples, 'src/fib.ts')];
if (hasDesktop && spawn.sync('code', args, { stdio: 'inherit' }).status === 0) {
  console.log('Opened in VS Code. Right-click fib, choose Memoize Function, and press F5.');
} else {
  const home = join(cacheFolder, 'editor');
  const vsix = join(home, 'memoscope.vsix');
  mkdirSync(home, { recursive: true });
  const packaged = spawnSync(process.execPath, [join(root, 'scripts/package.mjs'), vsix], { encoding: 'utf8' });
  if (packaged.status !== 0) throw new Error(`The extension could not be packaged:\n${packaged.stderr}`);

  const password = randomBytes(12).toString('base64url');
  const server = await startCodeServer({ home, vsix, password, args: ['--disable-workspace-trust'] });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => server.stop());
  console.log(`\nVS Code is at  ${server.url}?folder=${encodeURIComponent(examples)}\nPassword       ${password}\n`);
  console.log('Open src/fib.ts, right-click fib, choose Memoize Function, and press F5. Ctrl-C stops the editor.');
  await server.exited;
}
