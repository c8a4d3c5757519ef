import type * as vscode from 'vscode';
import type { OutlinedFunction } from '../analysis/outline';
import type { ListedFunction } from '../listing';
import type { EditorState } from '../state';

/** A function that is chosen, suggested or applied, and where it stands in its document now. */
export interface Marked {
  fn: OutlinedFunction;
  listed?: ListedFunction;
}

const MAY_HOLD_CACHE = /\bmaxsize:|\bkeyedCache\b|\* Made on first use\./;

/** Parses nothing for a document that has no such function. `undefined` while the text does not parse. */
export async function markedFunctions(
  state: EditorState,
  document: vscode.TextDocument,
): Promise<Marked[] | undefined> {
  const file = document.uri.fsPath;
  if (state.functionsIn(file).length === 0 && !MAY_HOLD_CACHE.test(document.getText())) return [];
  const listedByName = new Map(state.functionsIn(file).map((listed) => [listed.name, listed]));
  const { functions, expressions, error } = await state.sources.outline(file, [...listedByName.keys()]);
  if (error) return undefined;
  return [...functions, ...expressions]
    .map((fn) => ({ fn, listed: listedByName.get(fn.name) }))
    .filter(({ fn, listed }) => listed || fn.applied);
}

/** The function's own name if it stands in its head, or else its first word. */
export function nameRange(document: vscode.TextDocument, fn: OutlinedFunction): vscode.Range {
  const line = document.lineAt(Math.min(fn.line, document.lineCount) - 1);
  const from = Math.max(0, fn.start - document.offsetAt(line.range.start));
  const name = fn.name.replace(/^.*[.@]|~\d+$/g, '');
  const words = [...line.text.matchAll(/[#\p{ID_Continue}$]+/gu)].filter(({ index }) => index >= from);
  const word = words.find(([text]) => text === name) ?? words[0];
  if (!word) return line.range;
  const { start } = line.range;
  return line.range.with(start.translate(0, word.index), start.translate(0, word.index + word[0].length));
}
