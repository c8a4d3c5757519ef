import assert from 'node:assert/strict';
import * as vscode from 'vscode';
import { until } from '../../support/editor/until';
import { useDebugger } from './debugger';
import { expectCounts, expectStatus, memoscope, open, pathOf, state } from './memoscope';

async function lenses({ document }: vscode.TextEditor): Promise<string[]> {
  const found = await vscode.commands.executeCommand<vscode.CodeLens[]>('vscode.executeCodeLensProvider', document.uri);
  return found.map(({ range, command }) => `${range.start.line + 1}: ${command!.title.replace(/\$\(.*?\)\s/, '')}`);
}

async function chosen(): Promise<string[]> {
  return (await state()).functions.map(({ file, name }) => `${file}#${name}`);
}

describe('A choice', () => {
  useDebugger();
  afterEach(() => vscode.commands.executeCommand('workbench.action.revertAndCloseActiveEditor'));

  it('follows its function through edits, a rename and a move of the file', async () => {
    const editor = await open('disc.ts', 'class Disc {\n  area(r: number) {\n    return r * r;\n  }\n}\n', 1);
    await memoscope('observe');
    assert.equal((await lenses(editor))[0], '2: Observed');
    assert.equal(editor.document.isDirty, false);

    await editor.edit((edit) => edit.insert(new vscode.Position(0, 0), 'function other() {}\n\n'));
    await editor.edit((edit) => edit.replace(new vscode.Range(3, 2, 3, 6), 'surface'));
    await until(async () => assert.equal((await lenses(editor))[0], '4: Observed'));
    await editor.document.save();
    const move = new vscode.WorkspaceEdit();
    move.renameFile(editor.document.uri, vscode.Uri.file(pathOf('round.ts')));
    await vscode.workspace.applyEdit(move);
    await until(async () => assert.deepEqual(await chosen(), ['commonjs/round.ts#Disc.surface']));

    await memoscope('forget', { file: pathOf('round.ts'), name: 'Disc.surface' });
    assert.deepEqual(await chosen(), []);
  });

  it('is refused for a generator', async () => {
    await open('count.ts', 'function* count() {\n  yield 1;\n}\n', 1);
    await memoscope('memoize');
    assert.deepEqual(await chosen(), []);
  });

  it('has its safety on hover, with names kept as text', async () => {
    const { document } = await open(
      'now.js',
      'function now() {\n  return globalThis["[a](command:b)"](Date.now());\n}\n',
      0,
    );
    const at = new vscode.Position(0, 10);
    const hovers = await vscode.commands.executeCommand<vscode.Hover[]>(
      'vscode.executeHoverProvider',
      document.uri,
      at,
    );
    const ours = hovers
      .flatMap(({ contents }) => contents as vscode.MarkdownString[])
      .find((c) => /Memoscope/.test(c.value))!;
    assert.match(ours.value, /unsafe to memoize[^]*now\.js#L2/);
    assert.ok(!ours.isTrusted && !ours.supportHtml);
    assert.doesNotMatch(ours.value.replace(/(`+).*?\1/g, ''), /\]\(command/);
  });

  for (const [format, ending] of [
    ['CommonJS', ''],
    ['an ES module', 'await Promise.resolve();'],
  ]) {
    it(`is debugged without a launch configuration or a compiler, as ${format}`, async () => {
      // Beside the workspace's folders, where no tsx can be found.
      const name = `../alone-${ending.length}.ts`;
      const source = [
        'enum Kind { A = 2 }',
        'namespace Maths { export const twice = (n: Kind): number => n * 2; }',
        `[Kind.A, Kind.A].map(Maths.twice); ${ending}`,
      ];
      await open(name, source.join('\n'), 1);
      await memoscope('memoize');
      await memoscope('debugCurrentFile');
      await expectStatus('ended');
      await expectCounts({ hits: 1, misses: 1 }, 'Maths.twice');
    });
  }
});
