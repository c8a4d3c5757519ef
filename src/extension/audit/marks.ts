// What an audit puts into the text editor: lenses, warnings and their quick fix.
import * as vscode from 'vscode';
import { WARNING_TITLES, advisedSize, countsOf, figuresOf, sizeOf } from '../../present/audit';
import { formatCount } from '../../present/format';
import type { AuditWarning } from '../../protocol/audit';
import type { FunctionReport, Warning } from '../../protocol/report';
import { registerLiveLenses } from '../editor/live-lenses';
import { log } from '../notify';
import type { EditorState } from '../state';
import { SOURCE_DOCUMENTS, isSource } from '../workspace';
import { editedSize } from './audits';
import { sizeEditFor } from './commands';
import type { OutlinedCache } from './outline';

const SOURCE = 'Memoscope audit';
const SIZE_WARNINGS = ['thrashing', 'oversized', 'growing'];
/** Only decides whether the menu has an entry, since opening a file must not start a parser. */
const MAY_HOLD_CACHE = /cache|memo|moize|lru|createSelector|new (Weak)?Map\b|\]\s*(\?\?|\|\|)=/i;

interface Marked {
  report: FunctionReport;
  source: OutlinedCache;
  range: vscode.Range;
  /** Without those about a size that has been edited since. */
  warnings: Warning[];
  edited?: number;
  /** The size that a quick fix would write. */
  fix?: number;
}

type Lens = [title: string, command: string, tooltip?: string];

/** `undefined` while the text does not parse. */
async function markedCaches({ audits }: EditorState, document: vscode.TextDocument): Promise<Marked[] | undefined> {
  const caches = audits.cachesIn(document.uri.fsPath);
  if (caches.length === 0) return [];
  const { version } = document;
  const sources = await audits.outline(document.uri.fsPath);
  if (!sources || document.version !== version) return undefined;
  return caches.flatMap(({ name, report }) => {
    const source = sources.find((each) => each.name === name);
    if (!source) return [];
    const edited = editedSize(report, source);
    const range = new vscode.Range(document.positionAt(source.label.start), document.positionAt(source.label.end));
    const warnings = (report.warnings ?? []).filter(({ kind }) => !edited || !SIZE_WARNINGS.includes(kind));
    const fix = source.isResizable && !edited ? advisedSize(report) : undefined;
    return { report, source, range, warnings, edited, fix };
  });
}

function lensesOf({ report, warnings, edited, fix }: Marked): Lens[] {
  if (!report.calls) return [['$(database)\u00a0Not measured', 'showCache', report.problem?.message]];
  const size = report.library === 'useMemo' ? '' : `, size ${sizeOf(report)}`;
  const lenses: Lens[] = [[`$(database)\u00a0${countsOf(report)}${size}`, 'showCache', figuresOf(report).join('\n')]];
  for (const { kind, message } of warnings)
    lenses.push([`$(warning)\u00a0${WARNING_TITLES[kind as AuditWarning] ?? kind}`, 'showCache', message]);
  const estimate = report.recommendation?.estimated ? ' (an estimate)' : '';
  if (fix)
    lenses.push([`Set Size to ${formatCount(fix)}${estimate}`, 'writeAdvisedSize', report.recommendation!.reason]);
  if (edited) lenses.push([`Audit Again at ${formatCount(edited)}`, 'restart']);
  return lenses;
}

function diagnosticsOf({ range, warnings }: Marked): vscode.Diagnostic[] {
  return warnings.map(({ kind, message }) => {
    const { Warning: warning, Information: information } = vscode.DiagnosticSeverity;
    const diagnostic = new vscode.Diagnostic(range, message, kind === 'oversized' ? information : warning);
    return Object.assign(diagnostic, { source: SOURCE, code: kind });
  });
}

function registerLenses(state: EditorState): vscode.Disposable {
  return registerLiveLenses(state.onDidChange, {
    async provideCodeLenses(document) {
      const marked = await markedCaches(state, document);
      if (!marked) throw new vscode.CancellationError();
      return marked.flatMap((one) =>
        lensesOf(one).map(([title, name, tooltip]) => {
          const cache = { file: document.uri.fsPath, name: one.source.name };
          return new vscode.CodeLens(one.range, { title, tooltip, command: `memoscope.${name}`, arguments: [cache] });
        }),
      );
    },
  });
}

function registerQuickFix(state: EditorState): vscode.Disposable {
  const { QuickFix } = vscode.CodeActionKind;
  const provider: vscode.CodeActionProvider = {
    async provideCodeActions(document, { start }, context) {
      const offset = document.offsetAt(start);
      const actions: vscode.CodeAction[] = [];
      for (const { source, range, fix } of (await markedCaches(state, document)) ?? []) {
        const isHere =
          source.line === start.line + 1 || source.spans.some((at) => at.start <= offset && offset <= at.end);
        const edit = fix && isHere && (await sizeEditFor(state, document, source.name, fix));
        if (!edit) continue;
        const diagnostics = context.diagnostics.filter((each) => each.source === SOURCE && each.range.isEqual(range));
        const title = `Set the size of ${source.name} to ${formatCount(fix)}`;
        actions.push({ title, kind: QuickFix, edit, diagnostics, isPreferred: true });
      }
      return actions;
    },
  };
  return vscode.languages.registerCodeActionsProvider(SOURCE_DOCUMENTS, provider, {
    providedCodeActionKinds: [QuickFix],
  });
}

export function registerAuditMarks(state: EditorState): vscode.Disposable {
  const diagnostics = vscode.languages.createDiagnosticCollection('memoscope-audit');
  let offersMenuEntry = false;

  function updateMenu(): void {
    const document = vscode.window.activeTextEditor?.document;
    const offers =
      document !== undefined &&
      isSource(document) &&
      (MAY_HOLD_CACHE.test(document.getText()) || state.audits.cachesIn(document.uri.fsPath).length > 0);
    if (offers !== offersMenuEntry) void vscode.commands.executeCommand('setContext', 'memoscope.mayHoldCache', offers);
    offersMenuEntry = offers;
  }

  function draw(): void {
    const documents = vscode.window.visibleTextEditors.map(({ document }) => document).filter(isSource);
    diagnostics.forEach((uri) => documents.some((each) => each.uri.fsPath === uri.fsPath) || diagnostics.delete(uri));
    for (const document of documents) {
      markedCaches(state, document).then(
        (marked) => marked && diagnostics.set(document.uri, marked.flatMap(diagnosticsOf)),
        log.error,
      );
    }
  }

  updateMenu();
  return vscode.Disposable.from(
    diagnostics,
    registerLenses(state),
    registerQuickFix(state),
    state.onDidChange(draw),
    vscode.window.onDidChangeVisibleTextEditors(draw),
    vscode.window.onDidChangeActiveTextEditor(updateMenu),
    vscode.workspace.onDidSaveTextDocument(updateMenu),
    vscode.workspace.onDidCloseTextDocument((document) => state.audits.forgetOutline(document)),
  );
}
