import { sync as spawnSync } from 'cross-spawn';
import assert from 'node:assert/strict';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { readReport } from '../../../src/reports';
import { bookTime, FIB, onStagedClock } from '../../support/cli';
import { useProjects } from '../../support/projects';

const ROOT = join(__dirname, '../../..');
const NOT_IN_A_CLONE = /^(\.git|\.cache|\.vscode-test|node_modules|dist)$/;

const STAGED_CLOCK = join(ROOT, 'test/support/staged-clock.cjs');
const REPEATING = `function weigh(n) { let sum = 0; for (let i = 0; i < 1e5; i++) sum = (sum * 31 + i + n) % 1009; return sum; }
for (let i = 0; i < 300; i++) console.log(weigh(i % 3));
${bookTime('weigh')}`;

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

  async function installAndUse(source: string) {
    const root = project({ 'package.json': '{ "private": true }', 'fib.js': FIB, 'fib.mjs': FIB, 'a.js': REPEATING });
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
    const optimize = [
      '--require',
      STAGED_CLOCK,
      'node_modules/memoscope/dist/cli.js',
      ...'optimize --write -- node a.js'.split(' '),
    ];
    await onStagedClock(root, async () => run(root, process.execPath, ...optimize));
    assert.match(readFileSync(join(root, 'a.js'), 'utf8'), /computeWeigh/);
  }

  it("does its main job from npm pack's tarball, which holds only bundles, notices and docs", () => {
    const folder = project({});
    const [{ filename, files }] = JSON.parse(
      run(ROOT, 'npm', 'pack', '--json', '--silent', '--pack-destination', folder),
    );
    const others = files.filter(
      ({ path }: { path: string }) =>
        !/^(dist\/([\w-]+\.m?js|THIRD-PARTY-NOTICES\.txt)|docs\/.+|media\/screenshot\.png|package\.json|LICENSE|README\.md|CHANGELOG\.md)$/.test(
          path,
        ),
    );
    assert.deepEqual(others, []);
    assert.ok(files.some(({ path }: { path: string }) => path === 'dist/THIRD-PARTY-NOTICES.txt'));
    return installAndUse(join(folder, filename));
  });

  it('does its main job from a local git URL', () => {
    // A repository of the files as they are now, so that uncommitted work is tested too.
    const clone = join(project({}), 'memoscope');
    cpSync(ROOT, clone, { recursive: true, filter: (path) => path === ROOT || !NOT_IN_A_CLONE.test(basename(path)) });
    const identity = ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false'];
    for (const args of ['init -q', 'add .', 'commit -qm Copy']) run(clone, 'git', ...identity, ...args.split(' '));
    return installAndUse(`git+${pathToFileURL(clone)}`);
  });
});
