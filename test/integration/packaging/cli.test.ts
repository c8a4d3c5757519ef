import { sync as spawnSync } from 'cross-spawn';
import assert from 'node:assert/strict';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { readReport } from '../../../src/reports';
import { FIB } from '../../support/cli';
import { useProjects } from '../../support/projects';

const ROOT = join(__dirname, '../../..');
const NOT_IN_A_CLONE = /^(\.git|\.cache|\.vscode-test|node_modules|dist)$/;

function run(cwd: string, command: string, ...args: string[]): string {
  // An outer `npm test` would otherwise lend its own project's settings.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(package|config_local)/.test(name)),
  );
  env.NODE_EXTRA_CA_CERTS ??= env.REGISTRY_CA_CERTS;
  const { status, stdout, stderr, error } = spawnSync(command, args, { cwd, env, encoding: 'utf8' });
  assert.equal(status, 0, `${command} ${args.join(' ')}: ${error?.message ?? stderr}`);
  return stdout;
}

describe('the command line, installed outside the checkout', function () {
  // Installing from git fetches the build's dependencies, unless npm's cache has them.
  this.timeout(300_000);
  const project = useProjects();

  function installAndUse(source: string): void {
    const root = project({ 'package.json': '{ "private": true }', 'fib.js': FIB, 'fib.mjs': FIB });
    run(root, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', source);
    assert.deepEqual(
      readdirSync(join(root, 'node_modules')).filter((name) => !name.startsWith('.')),
      ['memoscope'],
    );
    const memoscope = (call: string) => run(root, join(root, 'node_modules/.bin/memoscope'), ...call.split(' '));
    for (const file of ['fib.js', 'fib.mjs']) {
      assert.equal(memoscope(`run --try ${file}#fib --json out.json -- node ${file} 50`), '12586269025\n');
      const [{ hits, misses, recommendation, safety }] = readReport(join(root, 'out.json')).functions;
      assert.deepEqual([hits, misses, recommendation?.maxsize, safety?.verdict], [48, 51, 3, 'safe']);
    }
    memoscope('apply fib.js#fib --maxsize 3 --write');
    assert.match(readFileSync(join(root, 'fib.js'), 'utf8'), /size > 3/);
    assert.equal(run(root, process.execPath, 'fib.js', '50'), '12586269025\n');
  }

  it("does its main job from npm pack's tarball, which holds only bundles, notices and docs", () => {
    const folder = project({});
    const [{ filename, files }] = JSON.parse(
      run(ROOT, 'npm', 'pack', '--json', '--silent', '--pack-destination', folder),
    );
    const others = files.filter(
      ({ path }: { path: string }) =>
        !/^(dist\/([\w-]+\.m?js|THIRD-PARTY-NOTICES\.txt)|docs\/.+|media\/screenshot\.png|package\.json|LICENSE|README\.md)$/.test(
          path,
        ),
    );
    assert.deepEqual(others, []);
    assert.ok(files.some(({ path }: { path: string }) => path === 'dist/THIRD-PARTY-NOTICES.txt'));
    installAndUse(join(folder, filename));
  });

  it('does its main job from a local git URL', () => {
    // A repository of the files as they are now, so that uncommitted work is tested too.
    const clone = join(project({}), 'memoscope');
    cpSync(ROOT, clone, { recursive: true, filter: (path) => path === ROOT || !NOT_IN_A_CLONE.test(basename(path)) });
    const identity = ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false'];
    for (const args of ['init -q', 'add .', 'commit -qm Copy']) run(clone, 'git', ...identity, ...args.split(' '));
    installAndUse(`git+${pathToFileURL(clone)}`);
  });
});
