// Real VS Code from the npm registry, for `npm start`, the editor tests and the screenshot.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder, ensureNode, npm, run } from './setup.mjs';

/**
 * code-server 4.N holds VS Code 1.N. The oldest is the one that package.json asks for. Its native packages would need a
 * compiler or GitHub, so `upgrades` names, by folder, later versions that come with their binaries.
 */
const RELEASES = {
  newest: { version: '4.139.1', node: 24 },
  oldest: {
    version: '4.96.4',
    node: 20,
    upgrades: {
      '.': ['argon2@0.44.0'],
      'lib/vscode': ['node-pty@1.2.0-beta.15', '@vscode/ripgrep@1.18.0'],
    },
  },
};

const OFFLINE_SETTINGS = {
  'chat.disableAIFeatures': true,
  'typescript.disableAutomaticTypeAcquisition': true,
  'npm.fetchOnlinePackageInfo': false,
  'json.schemaDownload.enable': false,
  'telemetry.telemetryLevel': 'off',
  'workbench.startupEditor': 'none',
  // Without the chat view, it would open empty.
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
};

/** An old release locks a package to a commit on GitHub. Unlocked, it comes from the registry like the others. */
function unlockGitPackages(folder) {
  const file = join(folder, 'npm-shrinkwrap.json');
  if (!existsSync(file)) return;
  const lock = JSON.parse(readFileSync(file, 'utf8'));
  const packages = Object.entries(lock.packages).filter(([, { resolved }]) => !resolved?.startsWith('git+'));
  writeFileSync(file, JSON.stringify({ ...lock, packages: Object.fromEntries(packages) }));
}

/** Kept out of devDependencies because it takes 650 MB and needs a Node of its own. */
export function ensureCodeServer(release = 'newest') {
  const { version, upgrades = {} } = RELEASES[release];
  const installation = join(cacheFolder, `code-server-${version}`);
  const stamp = join(installation, '.installed');
  if (!existsSync(stamp)) {
    console.error(`Installing code-server ${version} in .cache, once. It takes 650 MB.`);
    rmSync(installation, { recursive: true, force: true });
    mkdirSync(installation, { recursive: true });
    const options = { cwd: installation, stdio: ['ignore', 'ignore', 'inherit'] };
    const tarball = `code-server-${version}.tgz`;
    npm(['pack', '--loglevel=error', `code-server@${version}`], options);
    run('tar', ['-xzf', tarball, '--strip-components=1'], options);
    rmSync(join(installation, tarball));
    const parts = { 'its server': '.', 'VS Code': 'lib/vscode', 'the built-in extensions': 'lib/vscode/extensions' };
    for (const [part, folder] of Object.entries(parts)) {
      console.error(`  Installing the dependencies of ${part}.`);
      unlockGitPackages(join(installation, folder));
      const flags = ['--omit=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
      npm(['install', ...flags, ...(upgrades[folder] ?? [])], { ...options, cwd: join(installation, folder) });
    }
    writeFileSync(stamp, '');
  }
  return join(installation, 'out/node/entry.js');
}

/**
 * Serves VS Code on loopback, with all of its state under `home`.
 * @param {{ home: string, vsix?: string, password?: string, settings?: object, args?: string[],
 *   release?: keyof typeof RELEASES }} options
 */
export async function startCodeServer({ home, vsix, password, settings = {}, args = [], release = 'newest' }) {
  const node = ensureNode(RELEASES[release].node);
  const config = join(home, 'config.yaml');
  const settingsFile = join(home, 'data/User/settings.json');
  mkdirSync(join(home, 'data/User'), { recursive: true });
  writeFileSync(config, password ? `auth: password\npassword: "${password}"\n` : 'auth: none\n', { mode: 0o600 });
  if (!existsSync(settingsFile)) writeFileSync(settingsFile, JSON.stringify({ ...OFFLINE_SETTINGS, ...settings }));

  const common = [ensureCodeServer(release), '--config', config, '--user-data-dir', join(home, 'data')];
  common.push('--extensions-dir', join(home, 'extensions'));
  const env = { ...process.env, EXTENSIONS_GALLERY: '{}' };
  // Each would override the address or the password, or hand the command to an editor that is already open.
  const overrides = ['PORT', 'CODE_SERVER_HOST', 'PASSWORD', 'HASHED_PASSWORD', 'VSCODE_IPC_HOOK_CLI'];
  for (const name of overrides) delete env[name];
  if (vsix) run(node, [...common, '--install-extension', vsix, '--force'], { env, stdio: 'pipe' });

  const flags = ['--bind-addr', '127.0.0.1:0', '--disable-telemetry', '--disable-update-check', '--disable-proxy'];
  // A process group of its own, so that stopping it also stops extension hosts and the programs that they debug.
  const server = spawn(node, [...common, ...flags, ...args], { env, detached: true, stdio: 'pipe' });
  const exited = once(server, 'exit');
  const kill = () => {
    try {
      process.kill(process.platform === 'win32' ? server.pid : -server.pid, 'SIGKILL');
    } catch {
      // It has ended already.
    }
  };
  process.once('exit', kill);

  let log = '';
  const port = await new Promise((resolve, reject) => {
    for (const stream of [server.stdout, server.stderr]) {
      stream.on('data', (chunk) => {
        log = (log + chunk).slice(-10_000);
        const match = /listening on http:\/\/127\.0\.0\.1:(\d+)\//.exec(log);
        if (match) resolve(match[1]);
      });
    }
    exited.then(() => reject(new Error(`code-server stopped before it listened:\n${log}`)), reject);
  });
  return {
    url: `http://localhost:${port}/`,
    exited,
    async stop() {
      kill();
      process.off('exit', kill);
      await exited;
    },
  };
}
