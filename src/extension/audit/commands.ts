import { basename } from 'node:path';
import * as vscode from 'vscode';
import type { FileChange } from '../../apply';
import { advisedSize } from '../../present/audit';
import { parseBytes, withBudget } from '../../present/budget';
import type { FunctionReport } from '../../protocol/report';
import type { TextEdit } from '../../source/caches/size';
import { previewAndWrite } from '../commands/edit';
import { isFunctionName } from '../commands/locate';
import type { Preview } from '../commands/preview';
import { inform } from '../notify';
import { idOf } from '../paths';
import { isLive } from '../runs/history';
import type { EditorState } from '../state';
import { isSource, shortPath } from '../workspace';
import type { ListedCache } from './audits';
import type { OutlinedCache } from './outline';

/** The innermost cache at the cursor, or else one that is made on its line, or held by the name under it. */
function cacheAt(caches: OutlinedCache[], { document, selection }: vscode.TextEditor): OutlinedCache | undefined {
  const offset = document.offsetAt(selection.start);
  const word = document.getWordRangeAtPosition(selection.start);
  const named = word && caches.filter(({ name }) => name.replace(/^#/, '') === document.getText(word));
  const around = caches
    .flatMap((cache) => cache.spans.map((span) => ({ cache, ...span })))
    .filter(({ start, end }) => start <= offset && offset <= end)
    .sort((a, b) => a.end - a.start - (b.end - b.start));
  return named?.[0] ?? around[0]?.cache ?? caches.find(({ line }) => line === selection.start.line + 1);
}

async function cacheAtCursor({ audits }: EditorState): Promise<ListedCache | undefined> {
  const editor = vscode.window.activeTextEditor;
  if (!editor || !isSource(editor.document)) throw new Error('Put the cursor on a cache in a source file.');
  const file = editor.document.uri.fsPath;
  const caches = await audits.outline(file);
  if (!caches) throw new Error(`${basename(file)} has a syntax error. Correct it to find its caches.`);
  if (caches.length === 0) {
    throw new Error(
      `${basename(file)} has no cache that an audit knows: one of a library, or a Map or an object that a function ` +
        'uses to look up, compute and store.',
    );
  }
  const rows = caches.map((cache) => ({
    label: cache.name,
    description: `${cache.library}, line ${cache.line}`,
    cache,
  }));
  const cache =
    cacheAt(caches, editor) ?? (await vscode.window.showQuickPick(rows, { placeHolder: 'Which cache?' }))?.cache;
  if (!cache) return undefined;
  const { name, line, library } = cache;
  return {
    file,
    name,
    id: idOf({ file, name }),
    report: { file: shortPath(file), name, line, library, mode: 'audit' },
  };
}

/** Opens the card of a lens's cache, or of the one at the cursor. Resolves to whether there was one. */
export async function showCache(state: EditorState, argument: unknown): Promise<boolean> {
  const { audits, history } = state;
  const cache = isFunctionName(argument) ? audits.find(idOf(argument)) : await cacheAtCursor(state);
  if (!cache) return false;
  if (!isFunctionName(argument)) audits.watch(cache);
  const latest = history.all.find(({ audit }) => audit);
  if (latest && !audits.run && !isLive(history.shown)) state.showRun(latest);
  audits.expanded.set(cache.id, true);
  state.expand(cache);
  return true;
}

/** The change to one file, and the names of the caches whose source is no longer the one that ran. */
async function planSizes(
  { analysis }: EditorState,
  file: string,
  sizes: [cache: FunctionReport, size: number][],
): Promise<{ change: FileChange; changed: string[] }> {
  const before = (await vscode.workspace.openTextDocument(file)).getText();
  const planned = await analysis.ask('sizeEdits', file, before, sizes);
  const edits = planned.filter((edit) => edit !== undefined).sort((a, b) => a.start - b.start);
  const after = edits.reduceRight((all, { start, end, text }) => all.slice(0, start) + text + all.slice(end), before);
  return {
    change: { file, before, after, edits },
    changed: sizes.filter((_, at) => !planned[at]).map(([{ name }]) => name),
  };
}

export function workspaceEditOf(document: vscode.TextDocument, edits: TextEdit[]): vscode.WorkspaceEdit {
  const edit = new vscode.WorkspaceEdit();
  for (const { start, end, text } of edits)
    edit.replace(document.uri, new vscode.Range(document.positionAt(start), document.positionAt(end)), text);
  return edit;
}

export async function writeAdvisedSize(state: EditorState, argument: unknown): Promise<void> {
  const cache = isFunctionName(argument) ? state.audits.find(idOf(argument)) : undefined;
  const size = cache && advisedSize(cache.report);
  if (!cache || !size) throw new Error('The shown audit advises no other size for this cache.');
  if (!cache.report.resizable)
    throw new Error(`No number in the source sets the size of ${cache.name}. Give it ${size} yourself.`);
  const document = await vscode.workspace.openTextDocument(cache.file);
  const { before, edits } = (await planSizes(state, cache.file, [[cache.report, size]])).change;
  if (edits.length === 0 || document.getText() !== before)
    throw new Error(`The source of ${cache.name} has changed since the run. Audit it again.`);
  const start = document.positionAt(edits[0].start);
  if (!(await vscode.workspace.applyEdit(workspaceEditOf(document, edits))))
    throw new Error('VS Code refused the edit. Is the file read-only?');
  await vscode.window.showTextDocument(document, { selection: new vscode.Range(start, start), preview: false });
}

export async function writeBudgetedSizes(state: EditorState, preview: Preview): Promise<void> {
  const { run, caches, budgetText } = state.audits;
  if (!run?.report) throw new Error('Run Audit Existing Caches first.');
  const { functions } = withBudget(run.report, parseBytes(budgetText));
  // To most libraries a size of 0 means no limit.
  const sized = caches.flatMap((cache, index): (ListedCache & { size: number })[] => {
    const { budgeted, maxsize } = functions[index];
    const size = budgeted && !budgeted.fixed && budgeted.maxsize !== null && Math.max(budgeted.maxsize, 1);
    return size && size !== maxsize ? [{ ...cache, size }] : [];
  });
  const plans = await Promise.all(
    [...new Set(sized.map(({ file }) => file))].map((file) => {
      const own = sized.filter((cache) => cache.file === file);
      return planSizes(
        state,
        file,
        own.map(({ report, size }) => [report, size]),
      );
    }),
  );
  const changes = plans.map(({ change }) => change).filter(({ before, after }) => before !== after);
  const changed = plans.flatMap((plan) => plan.changed);
  if (changed.length > 0)
    void inform(`These stay as they are, since their source has changed since the run: ${changed.join(', ')}.`);
  else if (changes.length === 0) void inform('The source has these sizes already.');
  if (changes.length > 0) await previewAndWrite(state, preview, 'Cache Sizes', changes);
}
