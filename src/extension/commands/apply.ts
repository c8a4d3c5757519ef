import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import * as vscode from 'vscode';
import { plural } from '../../present/format';
import type { ApplyRequest, FileChange } from '../../apply';
import { realPath } from '../../source/real-path';
import type { EditorState } from '../state';
import { inform, log } from '../notify';
import { setting } from '../settings';
import { requireTrust, rootOf, unsavedTexts } from '../workspace';
import { targetFor, warnIfUnsafe } from './choose';
import { findByName, locate, type Located } from './locate';
import type { Preview } from './preview';

type Kind = 'apply' | 'remove';

async function editorText(file: string): Promise<string | undefined> {
  return existsSync(file) ? (await vscode.workspace.openTextDocument(file)).getText() : undefined;
}

async function planInRoot(
  state: EditorState,
  kind: Kind,
  root: string,
  requests: ApplyRequest[],
): Promise<FileChange[]> {
  const options = { root, helper: setting('helperFile', root) || undefined, texts: unsavedTexts() };
  const draft = await state.analysis.ask('edit', kind, requests, options);
  // The editor may decode a file, or end its lines, differently from the disk. Offsets must be the editor's.
  let differs = false;
  for (const { file, before } of draft) {
    const text = await editorText(file);
    if (text === undefined || text === before) continue;
    options.texts[realPath(file)] = text;
    differs = true;
  }
  return differs ? state.analysis.ask('edit', kind, requests, options) : draft;
}

async function plan(state: EditorState, kind: Kind, requests: ApplyRequest[]): Promise<FileChange[]> {
  const roots = [...new Set(requests.map(({ file }) => rootOf(file)))];
  const inRoot = (root: string): ApplyRequest[] => requests.filter(({ file }) => rootOf(file) === root);
  return (await Promise.all(roots.map((root) => planInRoot(state, kind, root, inRoot(root))))).flat();
}

/** One edit for all files, which makes it one undo. */
async function write(changes: FileChange[]): Promise<void> {
  const edit = new vscode.WorkspaceEdit();
  for (const { file, before, after, edits } of changes) {
    if ((await editorText(file)) !== before) {
      throw new Error(`${basename(file)} changed while the preview was open, so nothing was edited. Try again.`);
    }
    const uri = vscode.Uri.file(file);
    if (before === undefined) {
      edit.createFile(uri, { contents: Buffer.from(after) });
      continue;
    }
    const document = await vscode.workspace.openTextDocument(uri);
    for (const { start, end, text } of edits) {
      edit.replace(uri, new vscode.Range(document.positionAt(start), document.positionAt(end)), text);
    }
  }
  if (!(await vscode.workspace.applyEdit(edit))) throw new Error('VS Code refused the edit. Is a file read-only?');
}

/** Resolves to whether the source was edited. */
async function previewAndWrite(
  state: EditorState,
  preview: Preview,
  kind: Kind,
  functions: Located[],
): Promise<boolean> {
  requireTrust('edit its source');
  const requests: ApplyRequest[] = functions.map((fn) => targetFor(state, fn));
  const subject = functions.length === 1 ? functions[0].name : plural(functions.length, 'function');
  const changes = await plan(state, kind, requests);
  if (changes.length === 0) {
    void inform(`The source already has these settings for ${subject}.`);
    return false;
  }
  const title = kind === 'apply' ? `Memoize ${subject}` : `Remove the cache of ${subject}`;
  if (!(await preview.confirm(title, changes))) return false;
  await write(changes);
  log.info(`${title}: edited ${changes.map(({ file }) => file).join(', ')}.`);
  await vscode.window.showTextDocument(vscode.Uri.file(functions[0].file), { preview: false });
  return true;
}

async function apply(state: EditorState, preview: Preview, functions: Located[]): Promise<void> {
  for (const fn of functions) {
    if (fn.refusal) throw new Error(fn.refusal);
    if (!fn.applied && !(await warnIfUnsafe(state, targetFor(state, fn), 'Apply Anyway'))) return;
  }
  const targets = functions.map((fn) => targetFor(state, fn));
  if (!(await previewAndWrite(state, preview, 'apply', functions))) return;
  // As a trial, an applied function stays in the panel and can still be tuned.
  for (const target of targets) state.targets.set({ ...target, mode: 'try' });
}

export async function applyMemoization(state: EditorState, preview: Preview, argument: unknown): Promise<void> {
  await apply(state, preview, await locate(state, argument));
}

export async function applyAll(state: EditorState, preview: Preview): Promise<void> {
  const trials = state.targets.all.filter(({ mode }) => mode === 'try');
  if (trials.length === 0) throw new Error('There is no trial to apply. Choose Memoize Function on a function first.');
  await apply(state, preview, await Promise.all(trials.map((trial) => findByName(state, trial))));
}

export async function removeMemoization(state: EditorState, preview: Preview, argument: unknown): Promise<void> {
  const functions = await locate(state, argument);
  if (await previewAndWrite(state, preview, 'remove', functions)) state.targets.forget(functions);
}
