import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import * as vscode from 'vscode';
import { until } from '../../support/editor/until';
import { useDebugger } from './debugger';
import { acceptPreview, expectCounts, expectStatus, memoscope, open, pathOf, state, view } from './memoscope';

const TWICE = 'export function twice(n: number): number {\n  return 2 * n;\n}\n';
const TICKING = `function square(n) {
  return n * n;
}
let call = 0;
setInterval(() => square(call++ % 4), 5);
`;

describe('The panel follows the source', () => {
  const debug = useDebugger();
  afterEach(() => vscode.commands.executeCommand('workbench.action.revertAndCloseActiveEditor'));

  it('of a closed file on disk: its cache, its syntax and its verdict', async () => {
    const twice = { file: pathOf('twice.ts'), name: 'twice' };
    const shown = async (): Promise<unknown[]> => {
      const { applied, problem, safety } = await view('twice');
      return [applied?.maxsize, problem?.kind, safety?.verdict];
    };
    writeFileSync(twice.file, TWICE);
    await acceptPreview(memoscope('apply', twice));
    await vscode.commands.executeCommand('workbench.action.closeAllEditors');
    await until(async () => assert.deepEqual(await shown(), [128, undefined, 'safe']));

    writeFileSync(twice.file, `${TWICE}}`);
    await until(async () => assert.deepEqual(await shown(), [undefined, 'unparsable', undefined]));
    writeFileSync(twice.file, TWICE.replace('2 *', 'Math.random() *'));
    await until(async () => assert.deepEqual(await shown(), [undefined, undefined, 'unsafe']));
  });

  it('through a rename while the program runs, with figures, tuning and verdict', async () => {
    const editor = await open('renamed.js', TICKING, 0);
    await memoscope('memoize');
    await debug().launch({ program: 'renamed.js' });
    await expectCounts({ misses: 4 }, 'square');
    await editor.edit((edit) => {
      edit.replace(new vscode.Range(0, 9, 0, 15), 'power');
      edit.replace(new vscode.Range(4, 18, 4, 24), 'power');
    });
    await expectCounts({ misses: 4, currsize: 4 }, 'power');
    await memoscope('tune', { file: pathOf('renamed.js'), name: 'power' }, { maxsize: 2 });
    await expectCounts({ currsize: 2 }, 'power');
    await until(async () => assert.equal((await view('power')).safety?.verdict, 'safe'));

    await vscode.debug.stopDebugging();
    await expectStatus('ended');
    await expectCounts({ currsize: 2 }, 'power');
    assert.equal((await view('power')).problem, undefined);
  });
});

describe('A run keeps its own settings', () => {
  const debug = useDebugger();
  const square = () => ({ file: pathOf('squares.js'), name: 'square' });
  const SQUARES = `function square(n) {
  let sum = n;
  for (let step = 0; step < 2e5; step++) sum = (sum * 31 + step) % 1000003;
  return sum;
}
for (let call = 0; call < 200; call++) square(call % 8);
debugger;
`;
  beforeEach(() => writeFileSync(square().file, SQUARES));

  it('when it is saved and opened, and says so when new ones start its figures over', async () => {
    const saved = vscode.Uri.file(pathOf('squares.json'));
    await memoscope('observe', square());
    await memoscope('tune', square(), { maxsize: 10 });
    await debug().launch({ program: 'squares.js' });
    await debug().stopped();
    await until(async () => assert.ok((await view('square')).saving));
    await expectCounts({ hits: 192 }, 'square');
    await memoscope('exportRun', saved);
    await memoscope('tune', square(), { maxsize: 3, ttlMs: 5000 });
    assert.equal((await view('square')).startedOver, true);
    await debug().resume();
    await expectStatus('ended');

    await memoscope('openRun', saved);
    const { target, report, saving } = await view('square');
    assert.deepEqual([target, report?.maxsize, saving?.maxsize], [undefined, 10, 10]);
    assert.ok(saving!.savedMs > 0);

    await memoscope('memoize', square());
    assert.equal((await view('square')).target?.maxsize, 3);
  });

  it('in a terminal, where a trial after Find waits for the next command', async () => {
    writeFileSync(square().file, SQUARES.replace('debugger;', ''));
    await memoscope('observe', square());
    await vscode.commands.executeCommand(
      'extension.js-debug.createDebuggerTerminal',
      undefined,
      vscode.workspace.workspaceFolders![0],
    );
    const terminal = await until(() => {
      assert.ok(vscode.window.activeTerminal?.shellIntegration);
      return vscode.window.activeTerminal;
    });
    const hasEnded = new Promise((resolve) => {
      const listener = vscode.window.onDidEndTerminalShellExecution(({ execution }) => {
        if (execution.commandLine.value.includes('squares.js')) resolve(listener.dispose());
      });
    });
    terminal.sendText('node squares.js');
    await hasEnded;
    await expectStatus('ended');
    await expectCounts({ mode: 'observe', hits: 192, predicted: true }, 'square');
    await until(async () => assert.equal((await view('square')).safety?.verdict, 'safe'));

    await memoscope('memoize', square());
    await memoscope('tune', square(), { ttlMs: 60_000 });
    await until(async () => assert.equal((await view('square')).target?.ttlMs, 60_000));
    await expectCounts({ mode: 'observe', hits: 192, predicted: true }, 'square');
    await memoscope('restart', square());
    await expectCounts({ mode: 'try', hits: 192, predicted: undefined }, 'square');
  });

  it('as an audit, which a chosen function restarts as a run of its own', async () => {
    const area = { file: pathOf('src/area.ts'), name: 'volume' };
    await memoscope('audit', 'Boxes');
    await expectStatus('running');
    await memoscope('observe', area);
    assert.equal((await view('volume')).needsRestart, true);
    await memoscope('restart', area);
    await until(async () => assert.ok((await view('volume')).report?.calls));
    assert.equal((await state()).audit, undefined);
  });
});
