import * as vscode from 'vscode';
import { functionAt } from '../analysis/outline';
import type { EditorState } from '../state';
import { SOURCE_DOCUMENTS } from '../workspace';
import { HINT_SOURCE } from './marks';

const { QuickFix, RefactorRewrite } = vscode.CodeActionKind;
const MEMOIZE = RefactorRewrite.append('memoize');

/** The quick fixes of a suggestion's hint, and Apply and Remove as refactorings. */
export function registerActions(state: EditorState): vscode.Disposable {
  const provider: vscode.CodeActionProvider = {
    async provideCodeActions(document, { start }, { diagnostics, triggerKind }) {
      const file = document.uri.fsPath;
      const asked = triggerKind === vscode.CodeActionTriggerKind.Invoke;
      // The light bulb asks at every move of the cursor, which must not start a parser.
      if (!asked && state.functionsIn(file).length === 0) return [];
      const { functions } = await state.sources.outline(file);
      const fn = functionAt(functions, document.offsetAt(start), start.line + 1);
      if (!fn || fn.refusal) return [];

      const action = (title: string, kind: vscode.CodeActionKind, command: string): vscode.CodeAction => ({
        title,
        kind,
        command: { title, command: `memoscope.${command}`, arguments: [{ file, name: fn.name }] },
      });
      const hints = diagnostics.filter(({ source }) => source === HINT_SOURCE);
      const fixes = [action('Memoize Function', QuickFix, 'memoize'), action('Observe Function', QuickFix, 'observe')];
      const actions = hints.length > 0 ? fixes.map((fix) => ({ ...fix, diagnostics: hints })) : [];
      if (!asked && !(state.find({ file, name: fn.name }) && fn.line === start.line + 1)) return actions;
      const removal = fn.applied ? [action('Remove Memoization', MEMOIZE, 'remove')] : [];
      return [...actions, action('Apply Memoization', MEMOIZE, 'apply'), ...removal];
    },
  };
  const metadata = { providedCodeActionKinds: [QuickFix, MEMOIZE] };
  return vscode.languages.registerCodeActionsProvider(SOURCE_DOCUMENTS, provider, metadata);
}
