import { basename, dirname, isAbsolute } from 'node:path';
import * as vscode from 'vscode';
import { SOURCE_FILE } from '../protocol/paths';
import { realPath } from '../source/real-path';

const LANGUAGES = ['typescript', 'typescriptreact', 'javascript', 'javascriptreact'];

export const SOURCE_DOCUMENTS: vscode.DocumentFilter[] = [
  ...LANGUAGES.map((language) => ({ language, scheme: 'file' })),
  // By name, since these have a language only where its extension is installed.
  { pattern: '**/*.{vue,svelte}', scheme: 'file' },
];

export function isSource(document: vscode.TextDocument): boolean {
  return vscode.languages.match(SOURCE_DOCUMENTS, document) > 0;
}

export function openedDocument(file: string): vscode.TextDocument | undefined {
  const real = realPath(file);
  return vscode.workspace.textDocuments.find(({ uri }) => uri.scheme === 'file' && realPath(uri.fsPath) === real);
}

/** The text of each edited file, by path, for analyses that would otherwise read it from disk. */
export function unsavedTexts(): Record<string, string> {
  const edited = vscode.workspace.textDocuments.filter(({ isDirty, uri }) => isDirty && uri.scheme === 'file');
  return Object.fromEntries(edited.map((document) => [realPath(document.uri.fsPath), document.getText()]));
}

/** The source files that have a tab. VS Code loads a restored tab's document only once it is looked at. */
export function openSourceFiles(): string[] {
  const inputs = vscode.window.tabGroups.all.flatMap(({ tabs }) => tabs.map(({ input }) => input));
  const uris = inputs.flatMap((input) => (input instanceof vscode.TabInputText ? [input.uri] : []));
  const files = uris.filter(({ scheme, path }) => scheme === 'file' && SOURCE_FILE.test(path));
  return [...new Set(files.map(({ fsPath }) => fsPath))];
}

export function folderOf(file: string): vscode.WorkspaceFolder | undefined {
  return vscode.workspace.getWorkspaceFolder(vscode.Uri.file(file));
}

export function rootOf(file: string): string {
  return folderOf(file)?.uri.fsPath ?? dirname(file);
}

export function shortPath(file: string): string {
  const inWorkspace = vscode.workspace.asRelativePath(file);
  return isAbsolute(inWorkspace) ? basename(file) : inWorkspace;
}

export function workspaceRoots(): string[] {
  return (vscode.workspace.workspaceFolders ?? []).map(({ uri }) => uri.fsPath);
}

export async function revealLine(file: string, line: number): Promise<void> {
  const position = new vscode.Position(Math.max(0, Math.floor(line) - 1), 0);
  const shown = vscode.window.visibleTextEditors.find(({ document }) => document === openedDocument(file));
  await vscode.window.showTextDocument(vscode.Uri.file(file), {
    selection: new vscode.Range(position, position),
    viewColumn: shown?.viewColumn ?? vscode.ViewColumn.One,
  });
}

export function requireTrust(purpose: string): void {
  if (!vscode.workspace.isTrusted) throw new Error(`Trust this workspace to let Memoscope ${purpose}.`);
}
