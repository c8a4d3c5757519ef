import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { reported } from '../../support/cli';
import { MODULES, assertHas } from '../../support/engine';
import { useProjects } from '../../support/projects';

const MAIN = `function twice(n) { return n * 2; }
console.log(twice(1), twice(1), process.title === 'mine');
`;
const COUNTS = { hits: 1, misses: 1 };

describe('ways to launch a program', () => {
  const project = useProjects('memoscope launch ');
  const tried = (root: string, command: string[], fn = 'main.js#twice') =>
    reported(root, ['run', '--try', fn, '--json', 'out.json', '--', ...command]);
  const spawning = (env: string) =>
    `require('child_process').spawn('sh', ['-c', 'node main.js'], { stdio: 'inherit', env: ${env} });`;

  const launches: Record<string, [command: string[], files?: Record<string, string>]> = {
    'an npm script that sets NODE_OPTIONS': [
      ['npm', '-s', 'start'],
      { 'package.json': '{ "scripts": { "start": "NODE_OPTIONS=--title=mine node main.js" } }' },
    ],
    'a shell that exports NODE_OPTIONS': [['sh', '-c', 'export NODE_OPTIONS="--title mine"; node main.js']],
    env: [['env', 'NODE_OPTIONS=--title=mine', 'node', 'main.js']],
    'a launcher that replaces NODE_OPTIONS, as cross-env does': [
      ['node', 'launch.js'],
      { 'launch.js': spawning('{ ...process.env, NODE_OPTIONS: "--title=mine" }') },
    ],
    'a task runner that passes on only NODE_OPTIONS': [
      ['sh', '-c', 'env -i PATH="$PATH" NODE_OPTIONS="$NODE_OPTIONS --title=mine" node main.js'],
    ],
    'a launcher that joins all --require paths into one, as Next 15 does': [
      ['sh', '-c', 'NODE_OPTIONS="--require ./debugger.js" node launch.js'],
      {
        'debugger.js': 'process.title = "mine";',
        'launch.js': `const paths = [...process.env.NODE_OPTIONS.matchAll(/--require (?:"(.*?)"|(\\S+))/g)];
          const joined = paths.map(([, quoted, bare]) => quoted ?? bare).join(' ');
          ${spawning('{ ...process.env, NODE_OPTIONS: `--require="${joined}"` }')}`,
      },
    ],
    'NODE_OPTIONS in an --env-file': [
      ['node', '--env-file=.env', 'main.js'],
      { '.env': 'NODE_OPTIONS=--title=mine\n' },
    ],
  };
  for (const [title, [command, files]] of Object.entries(launches)) {
    it(`counts under ${title}, and keeps its options`, async () => {
      const { report, stdout, stderr } = await tried(project({ 'main.js': MAIN, ...files }), command);
      assert.equal(stdout, '2 2 true\n', stderr);
      assertHas(report.functions[0], COUNTS);
    });
  }

  it('leaves a program under the permission model running, and names that cause', async () => {
    const flag = process.allowedNodeEnvironmentFlags.has('--permission') ? '--permission' : '--experimental-permission';
    const root = project({ 'main.js': MAIN });
    const { report, stdout } = await tried(root, ['node', flag, `--allow-fs-read=${root}`, 'main.js']);
    assert.equal(stdout, '2 2 false\n');
    assert.match(report.functions[0].problem!.message, /permission model/);
  });

  it('logs why a file was passed over, when asked to', async () => {
    const root = project({ 'main.js': `${MAIN}require('./other.js');`, 'other.js': '' });
    const { stderr } = await tried(root, ['env', 'MEMOSCOPE_LOG=stderr', 'node', 'main.js']);
    assert.match(stderr, /main\.js: rewritten\n.*other\.js: nothing wanted in it/);
  });

  it("says that V8's coverage is wrong", async () => {
    const { stderr } = await tried(project({ 'main.js': MAIN }), ['env', 'NODE_V8_COVERAGE=out', 'node', 'main.js']);
    assert.match(stderr, /coverage is wrong/);
  });

  it("counts under Vite's ssrLoadModule", async () => {
    const root = project({
      'twice.ts': 'export function twice(n: number) { return n * 2; }',
      'main.mjs': `import { createServer } from 'vite';
        const server = await createServer({ cacheDir: 'cache', server: { middlewareMode: true, ws: false, watch: null } });
        const { twice } = await server.ssrLoadModule('/twice.ts');
        console.log(twice(1), twice(1));
        await server.close();`,
    });
    symlinkSync(MODULES, join(root, 'node_modules'), 'junction');
    const { report, stdout, stderr } = await tried(root, ['node', 'main.mjs'], 'twice.ts#twice');
    assert.equal(stdout, '2 2\n', stderr);
    assertHas(report.functions[0], COUNTS);
  });

  for (const glob of ['node_modules/dep/**', 'node_modules/d*/index.js']) {
    it(`follows a symbolic link in --include ${glob}`, async () => {
      const store = 'node_modules/.pnpm/dep@1/node_modules/dep';
      const root = project({ [`${store}/index.js`]: MAIN, 'main.js': 'require("dep");' });
      symlinkSync(join(root, store), join(root, 'node_modules/dep'), 'junction');
      const { report } = await reported(root, `suggest --include ${glob} --json out.json -- node main.js`);
      assert.equal(report.profiled, 1);
    });
  }
});
