import * as vscode from 'vscode';
import { describeSaving, recommendedSize } from '../../present/figures';
import { isUnsafe } from '../../present/safety';
import { MODES } from '../../protocol/settings';
import type { EditorState } from '../state';
import { log, plain } from '../notify';
import { isSource } from '../workspace';
import { markedFunctions, nameRange, type Marked } from './marked';

export const HINT_SOURCE = 'Memoscope';

function hintOf(document: vscode.TextDocument, { fn, listed }: Marked): vscode.Diagnostic[] {
  const recommendation = listed?.suggested && listed.report?.recommendation;
  if (!recommendation || !recommendation.worthwhile) return [];
  const gain = `A cache of ${recommendedSize(recommendation)} would save ${describeSaving(recommendation)}.`;
  const warning = isUnsafe(listed.safety) ? ` It is unsafe: ${plain(listed.safety!.reasons[0]?.message ?? '')}` : '';
  const hint = new vscode.Diagnostic(nameRange(document, fn), gain + warning, vscode.DiagnosticSeverity.Hint);
  hint.source = HINT_SOURCE;
  return [hint];
}

/** Draws gutter marks for targets and hints for suggestions, and tells the context menu what applies. */
export function registerMarks(state: EditorState, extensionUri: vscode.Uri): vscode.Disposable {
  const hints = vscode.languages.createDiagnosticCollection('memoscope');
  const gutters = MODES.map((mode) => {
    const gutterIconPath = vscode.Uri.joinPath(extensionUri, 'media', `gutter-${mode}.svg`);
    const rangeBehavior = vscode.DecorationRangeBehavior.ClosedClosed;
    return { mode, type: vscode.window.createTextEditorDecorationType({ gutterIconPath, rangeBehavior }) };
  });
  const contexts = new Map<string, boolean>();

  function setContext(name: string, value: boolean): void {
    if ((contexts.get(name) ?? false) !== value) void vscode.commands.executeCommand('setContext', name, value);
    contexts.set(name, value);
  }

  async function draw(editor: vscode.TextEditor): Promise<void> {
    const { document } = editor;
    const { version } = document;
    const marked = await markedFunctions(state, document);
    if (!marked || document.version !== version) return;
    for (const { mode, type } of gutters) {
      const chosen = marked.filter(({ listed }) => listed?.target?.mode === mode);
      editor.setDecorations(
        type,
        chosen.map(({ fn }) => nameRange(document, fn)),
      );
    }
    hints.set(
      document.uri,
      marked.flatMap((one) => hintOf(document, one)),
    );
    if (editor !== vscode.window.activeTextEditor) return;
    setContext(
      'memoscope.fileHasTarget',
      marked.some(({ listed }) => listed?.target),
    );
    setContext(
      'memoscope.fileHasCache',
      marked.some(({ fn }) => fn.applied),
    );
  }

  function drawAll(): void {
    const editors = vscode.window.visibleTextEditors.filter(({ document }) => isSource(document));
    hints.forEach((uri) => editors.some(({ document }) => document.uri.fsPath === uri.fsPath) || hints.delete(uri));
    for (const editor of editors) draw(editor).catch((error: Error) => log.error(error));
  }

  state.changed();
  return vscode.Disposable.from(
    hints,
    ...gutters.map(({ type }) => type),
    state.onDidChange(drawAll),
    vscode.window.onDidChangeVisibleTextEditors(drawAll),
    vscode.window.onDidChangeActiveTextEditor(drawAll),
    vscode.workspace.onDidSaveTextDocument(drawAll),
  );
}
