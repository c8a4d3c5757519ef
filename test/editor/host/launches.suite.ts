import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import * as vscode from 'vscode';
import { until } from '../../support/editor/until';
import { QUIET, runtimesIn } from '../../support/runtimes';
import { useDebugger } from './debugger';
import {
  area,
  expectCounts,
  expectStatus,
  folder,
  memoscope,
  pathOf,
  setSleepingProbes,
  state,
  view,
} from './memoscope';

const MAIN = { program: 'out/main.js' };
const MAIN_COUNTS = { calls: 3, hits: 1, misses: 2 };

describe('A launch', () => {
  const debug = useDebugger();

  async function expectRunOfMain(): Promise<void> {
    await expectStatus('ended');
    await expectCounts(MAIN_COUNTS);
  }

  it('is left alone when nothing is chosen', async () => {
    await debug().launch(MAIN);
    await debug().ended();
    assert.match(debug().output, /^17 /m);
    const { env, skipFiles } = debug().started[0].configuration;
    assert.deepEqual({ env, skipFiles }, { env: {}, skipFiles: ['<node_internals>/**'] });
    assert.equal((await state()).run, undefined);
  });

  it("keeps the user's envFile and its NODE_OPTIONS, without debugging too", async () => {
    writeFileSync(pathOf('.env'), '\uFEFFNODE_OPTIONS="--title=mine"\r\nGREETING=hello\r\n');
    await memoscope('memoize', area());
    await debug().launch({ ...MAIN, envFile: '${workspaceFolder}/.env' }, 'commonjs', true);
    await expectRunOfMain();
    assert.match(debug().output, /^17 mine hello$/m);
  });

  it('reaches an npm script, and says which function was never called or loaded', async () => {
    await memoscope('observe', { ...area('module'), name: 'perimeter' });
    await memoscope('observe', { ...area(), name: 'perimeter' });
    await memoscope('memoize', area());
    await debug().launch({ runtimeExecutable: 'npm', runtimeArgs: ['start'] });
    await expectRunOfMain();
    const problems = (await state()).functions.map(({ problem }) => problem?.kind);
    assert.deepEqual(problems, [undefined, 'never-called', 'never-loaded']);
  });

  it('works when js-debug attaches by port and clears NODE_OPTIONS', async () => {
    await memoscope('memoize', area());
    await debug().launch({ ...MAIN, attachSimplePort: 0 });
    await expectRunOfMain();
  });

  it('counts each command of a JavaScript Debug Terminal by itself', async () => {
    await memoscope('memoize', area());
    await vscode.commands.executeCommand('extension.js-debug.createDebuggerTerminal', 'node out/main.js', folder());
    await expectRunOfMain();
    await debug().ended();

    debug().breakAt(pathOf('src/main.ts'), 5);
    vscode.window.activeTerminal!.sendText('node out/main.js');
    assert.equal((await debug().stopped())[0], 'main.ts:5');
    await expectCounts({ calls: 2, hits: 1, misses: 1 });
    assert.match(await debug().step('stepIn'), /^area\.ts:[67]$/);
  });

  for (const [runtime, flags] of [
    ['bun', '--no-install'],
    ['deno', 'run -A'],
  ] as const) {
    it(`counts under ${runtime} in a JavaScript Debug Terminal`, async () => {
      const program = runtimesIn(vscode.extensions.getExtension('memoscope.memoscope')!.extensionPath)[runtime];
      const variables = Object.entries(QUIET).map((pair) => pair.join('='));
      writeFileSync(
        pathOf('other.ts', 'module'),
        "import { area } from './src/area.ts';\n[2, 2, 3].forEach((side) => area(side));\n",
      );
      await memoscope('memoize', area('module'));
      const line = `${variables.join(' ')} "${program}" ${flags} other.ts`;
      await vscode.commands.executeCommand('extension.js-debug.createDebuggerTerminal', line, folder('module'));
      await expectRunOfMain();
    });
  }

  it('stops at a breakpoint under deno, with the figures so far', async () => {
    const { deno } = runtimesIn(vscode.extensions.getExtension('memoscope.memoscope')!.extensionPath);
    const calls = 'area(2);\narea(2);\ndebugger;\narea(3);\n';
    writeFileSync(pathOf('stops.ts', 'module'), `import { area } from './src/area.ts';\n${calls}`);
    await memoscope('memoize', area('module'));
    const launch = { type: 'node-terminal', command: `"${deno}" run -A stops.ts`, env: QUIET };
    await debug().launch(launch, 'module');
    assert.equal((await debug().stopped())[0], 'stops.ts:4');
    await expectCounts({ calls: 2, hits: 1, misses: 1 });
    await debug().resume();
    await expectCounts(MAIN_COUNTS);
  });

  it('measures a trial with too few misses to tell, on request', async () => {
    const file = pathOf('few.js');
    // A call that cannot be followed keeps a trial from running the body again to time it.
    const body = 'let all = hook(); for (let i = 0; i < 2000; i++) all += Math.sqrt(i * n); return all;';
    const calls = 'for (let i = 0; i < 30000; i++) sum(i % 2);';
    writeFileSync(file, `const hook = eval('() => 0');\nfunction sum(n) { ${body} }\n${calls}\n`);
    await memoscope('memoize', { file, name: 'sum' });
    await debug().launch({ program: 'few.js' });
    await expectStatus('ended');
    await until(async () => assert.equal((await view('sum')).report?.recommendation?.undecided, true));
    await memoscope('measure', { file, name: 'sum' });
    await expectCounts({ mode: 'observe', calls: 30_000 }, 'sum');
    await until(async () => assert.ok((await view('sum')).report!.recommendation!.savedMs! > 0));
  });

  it('follows a watcher through a restart, with a function that was chosen meanwhile', async () => {
    await setSleepingProbes(false);
    await memoscope('memoize', area());
    await debug().launch({ ...MAIN, runtimeArgs: ['--watch'] });
    await expectCounts(MAIN_COUNTS);
    await until(() => assert.match(debug().output, /Completed running/));
    await memoscope('observe', { ...area(), name: 'perimeter' });
    await until(async () => assert.equal((await view('perimeter')).needsRestart, true));

    appendFileSync(pathOf('out/main.js'), '\n');
    await expectCounts({ calls: 6, hits: 2, misses: 4, caches: 2 });
    await until(async () => assert.equal((await view('perimeter')).needsRestart, false));
  });

  it('is timed with and without the cache', async () => {
    await memoscope('compare', area(), 'node out/main.js');
    const { comparison } = await view();
    assert.ok(comparison?.status === 'done');
    assert.match(comparison.details.join(' '), /Equal in every run: stdout, stderr and the exit code/);
  });

  it('is timed as F5 runs it: after its preLaunchTask, from the compiled file, and with a tool of a parent folder', async () => {
    await memoscope('memoize', area());
    mkdirSync(pathOf('node_modules/.bin'), { recursive: true });
    writeFileSync(pathOf('node_modules/.bin/own-node'), '#!/bin/sh\nexec node "$@"\n', { mode: 0o755 });
    const tool = { runtimeExecutable: 'own-node', cwd: pathOf('src') };
    await debug().launch({
      ...tool,
      program: pathOf('src/main.ts'),
      outFiles: [pathOf('out/**/*.js')],
      preLaunchTask: 'count',
    });
    await expectRunOfMain();
    await debug().ended();
    await memoscope('compare', area(), '');
    const { comparison } = await view();
    assert.ok(comparison?.status === 'done');
    assert.match(comparison.details.join(' '), /Equal in every run/);
    assert.equal(readFileSync(pathOf('tasks-run'), 'utf8'), '..');
  });

  it('shows the exit code of a program that failed', async () => {
    await memoscope('memoize', area());
    await debug().launch({ runtimeArgs: ['--eval', 'require("./out/main.js"); process.exitCode = 3'] });
    await expectRunOfMain();
    await until(async () => assert.equal((await state()).run?.exit, 3));
  });

  it('is offered without a configuration: entry files and scripts, the last used first', async () => {
    const offered = async (): Promise<string[]> => (await state()).programs.map(({ label }) => label);
    await memoscope('memoize', area('module'));
    await until(async () => assert.ok((await offered()).includes('module/src/boxes.ts')));
    await vscode.window.showTextDocument(vscode.Uri.file(area('module').file));
    await memoscope('run', 'npm run start');
    await expectRunOfMain();
    await until(async () => assert.equal((await offered())[0], 'npm run start'));
  });

  it('says that a debug terminal is older than the choice, and runs its command again in a new one', async () => {
    let hasRun = false;
    const listener = vscode.window.onDidEndTerminalShellExecution(({ execution }) => {
      hasRun ||= execution.commandLine.value.includes('main.js');
    });
    await vscode.commands.executeCommand('extension.js-debug.createDebuggerTerminal', undefined, folder());
    const terminal = await until(() => {
      assert.ok(vscode.window.terminals.at(-1)?.shellIntegration);
      return vscode.window.terminals.at(-1)!;
    });
    await memoscope('memoize', area());
    terminal.sendText('node out/main.js');
    await until(() => assert.ok(hasRun));
    listener.dispose();
    await expectStatus('ended');
    assert.equal((await state()).run?.terminalTooOld, true);

    await memoscope('restart');
    await expectRunOfMain();
    assert.equal((await state()).run?.terminalTooOld, false);
  });

  it('explains an attach session', async () => {
    const program = spawn('node', ['--inspect=127.0.0.1:0', '-e', 'setInterval(() => {}, 1000)']);
    try {
      const [banner] = await once(program.stderr, 'data');
      await memoscope('memoize', area());
      await debug().launch({ request: 'attach', address: '127.0.0.1', port: Number(/:(\d+)\//.exec(`${banner}`)![1]) });
      await until(async () => assert.equal((await view()).problem?.kind, 'attach'));
    } finally {
      program.kill();
    }
  });

  it('does not mix with another session, in another folder', async () => {
    await memoscope('memoize', area());
    await memoscope('memoize', area('module'));
    await debug().launch({ program: 'out/busy.js' });
    await debug().launch({ ...MAIN, name: 'Second' }, 'module');
    await expectStatus('ended');
    const { functions, runs } = await state();
    assert.deepEqual(
      functions.map(({ file, report }) => [file, report?.calls ?? 0]),
      [
        ['module/src/area.ts', 3],
        ['commonjs/src/area.ts', 0],
      ],
    );
    assert.equal(runs.length, 2);
  });
});
