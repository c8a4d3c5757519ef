import { dirname } from 'node:path';
import * as vscode from 'vscode';
import { commandLine } from '../programs/command-line';
import { fileLaunch } from '../programs/launches';
import type { EditorState } from '../state';

/** The copy has no node_modules to take them from. */
const NODE_TYPES = '\ndeclare const process: { argv: string[] };\n';

/** Optimize and Compare need a run that ends without a cache, which fib(100) does not. */
const TIMED_POSITION = '38';

/** Beside a page such as the walkthrough, which is still being read. */
function columnFor(file: vscode.Uri): vscode.ViewColumn | undefined {
  const { visibleTextEditors, tabGroups } = vscode.window;
  const shown = visibleTextEditors.find(({ document }) => document.uri.fsPath === file.fsPath);
  const { activeTab } = tabGroups.activeTabGroup;
  const onPage = activeTab && !(activeTab.input instanceof vscode.TabInputText);
  return shown?.viewColumn ?? (onPage ? vscode.ViewColumn.Beside : undefined);
}

/** Opens a copy of the Fibonacci example, so that edits and Apply leave the installed extension alone. */
export async function openExample(
  { extensionUri, globalStorageUri }: vscode.ExtensionContext,
  state: EditorState,
): Promise<string> {
  const { fs } = vscode.workspace;
  const copy = vscode.Uri.joinPath(vscode.Uri.file(globalStorageUri.fsPath), 'example', 'fib.ts');
  await fs.stat(copy).then(undefined, async () => {
    const source = await fs.readFile(vscode.Uri.joinPath(extensionUri, 'examples', 'src', 'fib.ts'));
    await fs.writeFile(copy, Buffer.concat([source, Buffer.from(NODE_TYPES)]));
  });
  const line = commandLine({ ...fileLaunch(state.dist, copy.fsPath).configuration, args: [TIMED_POSITION] });
  state.programs.timed.remember({ line, cwd: dirname(copy.fsPath), label: `fib.ts ${TIMED_POSITION}` });
  const onName = new vscode.Range(0, 'export function f'.length, 0, 'export function f'.length);
  await vscode.window.showTextDocument(copy, { preview: false, selection: onName, viewColumn: columnFor(copy) });
  return copy.fsPath;
}
