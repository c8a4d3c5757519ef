import { basename } from 'node:path';
import * as vscode from 'vscode';
import type { FunctionName } from '../../protocol/function-name';
import { functionAt, outlinedNamed, type Outline, type OutlinedFunction } from '../analysis/outline';
import type { EditorState } from '../state';
import { SOURCE_FILE } from '../../protocol/paths';
import { isSource } from '../workspace';

export type Located = OutlinedFunction & FunctionName;

export function isFunctionName(value: unknown): value is FunctionName {
  const { file, name } = Object(value);
  return typeof file === 'string' && typeof name === 'string';
}

async function outlineOf(state: EditorState, file: string, names?: string[]): Promise<Outline> {
  const outline = await state.sources.outline(file, names);
  if (outline.error) throw new Error(`${basename(file)} cannot be read. ${outline.error}`);
  return outline;
}

export async function findByName(state: EditorState, { file, name }: FunctionName): Promise<Located> {
  const found = outlinedNamed(await outlineOf(state, file, [name]), name);
  if (!found) throw new Error(`${basename(file)} has no function named ${name}.`);
  return { ...found, file };
}

/** The expression that `range` selects, or else the function at its start. */
async function findAt(
  state: EditorState,
  document: vscode.TextDocument,
  range: vscode.Range,
): Promise<Located | undefined> {
  const file = document.uri.fsPath;
  const [start, end] = [range.start, range.end].map((position) => document.offsetAt(position));
  const { functions } = await outlineOf(state, file);
  const expression =
    start < end && (await state.analysis.ask('selectedExpression', file, document.getText(), start, end));
  const found = expression || functionAt(functions, start, range.start.line + 1);
  return found && { ...found, file };
}

/** The function that a call or an import names. */
async function findDefinition(
  state: EditorState,
  { document, selection }: vscode.TextEditor,
): Promise<Located | undefined> {
  type Definitions = (vscode.Location | vscode.LocationLink)[];
  const command = 'vscode.executeDefinitionProvider';
  const [first] = await vscode.commands.executeCommand<Definitions>(command, document.uri, selection.active);
  if (!first) return undefined;
  const [uri, range] = 'uri' in first ? [first.uri, first.range] : [first.targetUri, first.targetSelectionRange];
  const hasBody = uri.scheme === 'file' && SOURCE_FILE.test(uri.path) && !/\.d\.[cm]?ts$/.test(uri.path);
  if (!range || !hasBody) return undefined;
  return findAt(state, await vscode.workspace.openTextDocument(uri), range.with({ end: range.start }));
}

/** The functions that a command is about: the one that it was given, or else those under the editor's cursors. */
export async function locate(state: EditorState, argument: unknown): Promise<Located[]> {
  if (isFunctionName(argument)) return [await findByName(state, argument)];
  const editor = vscode.window.activeTextEditor;
  if (editor?.document.isUntitled) throw new Error('Save this file first: a function is known by its file and name.');
  if (!editor || !isSource(editor.document)) {
    throw new Error('Open a TypeScript or JavaScript file, and put the cursor in a function.');
  }
  const atCursors = await Promise.all(editor.selections.map((range) => findAt(state, editor.document, range)));
  const found = [...new Map(atCursors.flatMap((fn) => (fn ? [[fn.name, fn] as const] : []))).values()];
  if (found.length > 0) return found;
  const definition = await findDefinition(state, editor);
  if (!definition) throw new Error('There is no function here. Put the cursor on the name or in the body of one.');
  return [definition];
}
