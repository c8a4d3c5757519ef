import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { commandLine, inShell, shellWords } from '../../../src/extension/programs/command-line';
import {
  classify,
  configuredEnvironment,
  withRun,
  withStepping,
  type Launch,
} from '../../../src/extension/debug/launch';

const node: Launch = { type: 'pwa-node', request: 'launch', name: 'Test' };
const environment = (options = ''): Record<string, string> => ({ NODE_OPTIONS: `--require p ${options}`.trim() });

describe('A launch configuration', () => {
  let folder: string;
  before(() => (folder = mkdtempSync(join(tmpdir(), 'memoscope-launch-'))));
  after(() => rmSync(folder, { recursive: true }));

  const kinds: [Partial<Launch>, string | undefined][] = [
    [{}, 'node'],
    [{ type: 'node-terminal' }, 'node'],
    [{ type: 'node-terminal', request: 'attach' }, 'terminal-process'],
    [{ request: 'attach' }, 'attach'],
    [{ type: 'pwa-chrome', url: 'http://localhost:5173' }, 'page'],
    [{ type: 'pwa-msedge', file: 'index.html' }, 'unsupported-runtime'],
    [{ type: 'bun' }, 'node'],
    [{ type: 'pwa-extensionHost' }, 'unsupported-runtime'],
    [{ runtimeExecutable: 'C:\\tools\\Deno.EXE' }, 'node'],
    [{ type: 'debugpy' }, undefined],
    [{ __pendingTargetId: '1' }, undefined],
  ];
  for (const [fields, expected] of kinds) {
    it(`with ${JSON.stringify(fields)} is ${expected ?? 'left alone'}`, () => {
      const launch = classify({ ...node, ...fields });
      assert.equal(launch?.kind === 'unreachable' ? launch.problem.kind : launch?.kind, expected);
    });
  }

  it('keeps the NODE_OPTIONS that js-debug would have used', () => {
    const envFile = join(folder, '.env');
    writeFileSync(envFile, '# mine\nexport NODE_OPTIONS="--from-file"\n');
    const options = (fields: Partial<Launch>): unknown => withRun({ ...node, ...fields }, 'dist', environment).env;
    assert.deepEqual(options({ envFile }), { NODE_OPTIONS: '--require p --from-file' });
    assert.deepEqual(options({ envFile, env: { NODE_OPTIONS: '--own', A: '1' } }), {
      NODE_OPTIONS: '--require p --own',
      A: '1',
    });
    assert.deepEqual(options({ envFile, env: { NODE_OPTIONS: null } }), { NODE_OPTIONS: '--require p' });
    assert.deepEqual(options({ envFile: join(folder, 'missing') }), { NODE_OPTIONS: '--require p' });
    assert.equal(configuredEnvironment({ ...node, env: { Node_Options: '--a' } }, 'win32').NODE_OPTIONS, '--a');
  });

  it('goes through npm when a script has --inspect-brk', () => {
    writeFileSync(
      join(folder, 'package.json'),
      '{ "scripts": { "debug": "node --inspect-brk a", "start": "node a" } }',
    );
    const variable = (script: string): unknown =>
      withRun({ ...node, cwd: folder, runtimeExecutable: 'npm', runtimeArgs: ['run', script] }, 'dist', environment)
        .env!.npm_config_node_options;
    assert.deepEqual([variable('debug'), variable('start')], ['--require p', undefined]);
  });

  it("adds to the user's skipFiles and source map locations", () => {
    const launch = withStepping({ ...node, skipFiles: ['a'], resolveSourceMapLocations: ['b'] }, 'c:\\dist', [
      'c:\\f.js',
    ]);
    assert.deepEqual(launch.skipFiles, ['a', '<node_internals>/**', 'c:/dist/**']);
    assert.deepEqual(launch.resolveSourceMapLocations, ['b', 'c:/f.js']);
    assert.equal(
      withStepping({ ...node, resolveSourceMapLocations: null }, 'dist', ['f']).resolveSourceMapLocations,
      null,
    );
  });

  it('becomes a command line without the debugger', () => {
    const launch = {
      ...node,
      runtimeArgs: ['--inspect-brk=1', '--import', 'tsx'],
      program: "/it's/a b.ts",
      args: ['$HOME'],
    };
    assert.equal(commandLine(launch, 'linux'), `node --import tsx '/it'\\''s/a b.ts' '$HOME'`);
    assert.equal(commandLine({ ...node, program: 'c:\\a b.js', args: '> out' }, 'win32'), 'node "c:\\a b.js" > out');
  });
});

describe('a command that was typed in a terminal', () => {
  it('is repeated in the shell of that terminal', () => {
    const { command, env } = inShell({ line: 'echo {a,b}c', cwd: __dirname, shell: 'bash' }, __dirname);
    assert.equal(execFileSync(command[0], command.slice(1), { env, encoding: 'utf8' }), 'ac bc\n');
  });

  it('reaches the shells of Windows through a variable, which keeps its quotes', () => {
    const wordsIn = (shell) => shellWords('node "a b.js"', shell, 'win32').join(' ');
    assert.equal(wordsIn(undefined), 'cmd.exe /d /c %MEMOSCOPE_COMMAND%');
    assert.match(
      wordsIn('C:\\PowerShell\\pwsh.exe'),
      /pwsh\.exe -NoProfile -Command try \{ Invoke-Expression \$env:MEMOSCOPE_COMMAND/,
    );
    assert.equal(wordsIn('C:\\Git\\bash.exe'), 'C:\\Git\\bash.exe -c node "a b.js"');
  });
});
