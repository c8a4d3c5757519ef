// Plans an edit from the editor's texts, previews it, and writes it as one step that one undo takes back.
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import * as vscode from 'vscode';
import type { ApplyRequest, FileChange } from '../../apply';
import type { CacheKind } from '../../protocol/settings';
import { realPath } from '../../source/real-path';
import type { EditorState } from '../state';
import { inform, log, plain } from '../notify';
import { setting } from '../settings';
import { rootOf, unsavedTexts } from '../workspace';
import type { Preview } from './preview';

export interface Edit {
  kind: 'apply' | 'remove';
  requests: ApplyRequest[];
  cache?: CacheKind;
}

/** What keeps an edit true while the user reads it. */
export interface Safeguards {
  /** The user has chosen otherwise, so the preview closes. */
  outdated?: AbortSignal;
  /** Called once the user has accepted. Gives what has come to speak against the edit. */
  checkAgain?(): Promise<string | undefined>;
}

async function editorText(file: string): Promise<string | undefined> {
  return existsSync(file) ? (await vscode.workspace.openTextDocument(file)).getText() : undefined;
}

async function planInRoot(state: EditorState, root: string, { kind, requests, cache }: Edit): Promise<FileChange[]> {
  const options = { root, cache, helper: setting('helperFile', root) || undefined, texts: unsavedTexts() };
  const inRoot = requests.filter(({ file }) => rootOf(file) === root);
  const draft = await state.analysis.ask('edit', kind, inRoot, options);
  // The editor may decode a file, or end its lines, differently from the disk. Offsets must be the editor's.
  let differs = false;
  for (const { file, before } of draft) {
    const text = await editorText(file);
    if (text === undefined || text === before) continue;
    options.texts[realPath(file)] = text;
    differs = true;
  }
  return differs ? state.analysis.ask('edit', kind, inRoot, options) : draft;
}

export async function plan(state: EditorState, edit: Edit): Promise<FileChange[]> {
  const roots = [...new Set(edit.requests.map(({ file }) => rootOf(file)))];
  return (await Promise.all(roots.map((root) => planInRoot(state, root, edit)))).flat();
}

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

export async function overrules(warning: string, detail: string): Promise<boolean> {
  return Boolean(
    await vscode.window.showWarningMessage(warning, { modal: true, detail: plain(detail) }, 'Edit Anyway'),
  );
}

/** The compiler works while the user reads the preview, so Accept seldom has to wait for it. */
async function accepted(state: EditorState, confirm: () => Promise<boolean>, changes: FileChange[]): Promise<boolean> {
  const checking = new AbortController();
  const typeError = state.analysis.typeError(changes, checking.signal).catch((error: Error) => {
    if (!checking.signal.aborted) log.warn(`The edit's types were not checked: ${error.message}`);
    return undefined;
  });
  try {
    if (!(await confirm())) return false;
    const progress = { location: vscode.ProgressLocation.Window, title: 'Checking that the edit compiles' };
    const error = await vscode.window.withProgress(progress, () => typeError);
    return !error || (await overrules('The edit would not compile.', `${error} A type annotation may mend it.`));
  } finally {
    checking.abort();
  }
}

/** Resolves to whether the source was edited. */
export async function previewAndWrite(
  state: EditorState,
  preview: Preview,
  title: string,
  changes: FileChange[],
  { outdated, checkAgain }: Safeguards = {},
): Promise<boolean> {
  const warnings = await state.analysis.ask('warningsAbout', changes);
  if (warnings.length > 0 && !(await overrules('This edit may not last.', warnings.join('\n')))) return false;
  for (const note of await state.analysis.ask('notesAbout', changes)) void inform(note);
  if (!(await accepted(state, () => preview.confirm(title, changes, outdated), changes))) return false;
  const objection = await checkAgain?.();
  if (objection) throw new Error(`The source changed while the preview was open, so nothing was edited. ${objection}`);
  if (outdated?.aborted) return false;
  await write(changes);
  log.info(`${title}: edited ${changes.map(({ file }) => file).join(', ')}.`);
  const shown = changes.find(({ before }) => before !== undefined) ?? changes[0];
  // The checks may have taken a while, and the user may be typing somewhere else by now.
  await vscode.window.showTextDocument(vscode.Uri.file(shown.file), { preview: false, preserveFocus: true });
  return true;
}
