// What an audit puts into the text editor: lenses, warnings and their quick fix.
import * as vscode from 'vscode';
import { WARNING_TITLES, advisedSize, countsOf, figuresOf, hasNoSize, sizeOf } from '../../present/audit';
import { formatCount } from '../../present/format';
import type { AuditWarning } from '../../protocol/audit';
import type { FunctionReport, Warning } from '../../protocol/report';
import { registerLiveLenses } from '../editor/live-lenses';
import { log } from '../notify';
import type { EditorState } from '../state';
import { SOURCE_DOCUMENTS, isSource, openedDocument } from '../workspace';
import { editedSize, hasChanged } from './audits';
import { workspaceEditOf } from './commands';
import type { OutlinedCache } from './outline';

const SOURCE = 'Memoscope audit';
/** Only decides whether the menu has an entry, since opening a file must not start a parser. */
const MAY_HOLD_CACHE = /cache|memo|moize|lru|createSelector|DataLoader|new (Weak)?Map\b|(\?\?|\|\|)=/i;

interface Marked {
  report: FunctionReport;
  source: OutlinedCache;
  range: vscode.Range;
  /** None once its source has changed, since they are about the code that ran. */
  warnings: Warning[];
  isChanged: boolean;
  edited?: number;
  /** The size that a quick fix would write. */
  fix?: number;
}

type Lens = [title: string, command: string, tooltip?: string];

/** `undefined` while the text does not parse. */
async function markedCaches({ audits }: EditorState, file: string): Promise<Marked[] | undefined> {
  const caches = audits.cachesIn(file);
  if (caches.length === 0) return [];
  const version = openedDocument(file)?.version;
  const sources = await audits.outline(file);
  if (!sources || openedDocument(file)?.version !== version) return undefined;
  return caches.flatMap(({ name, report }) => {
    const source = sources.find((each) => each.name === name);
    if (!source) return [];
    const isChanged = hasChanged(report, source);
    const warnings = isChanged ? [] : (report.warnings ?? []);
    const fix = report.resizable && !isChanged ? advisedSize(report) : undefined;
    return {
      report,
      source,
      range: new vscode.Range(...source.range),
      warnings,
      isChanged,
      edited: editedSize(report, source),
      fix,
    };
  });
}

function lensesOf({ report, warnings, isChanged, edited, fix }: Marked): Lens[] {
  if (!report.calls) return [['$(database)\u00a0Not measured', 'showCache', report.problem?.message]];
  const size = hasNoSize(report) ? '' : `, size ${sizeOf(report)}`;
  const lenses: Lens[] = [[`$(database)\u00a0${countsOf(report)}${size}`, 'showCache', figuresOf(report).join('\n')]];
  for (const { kind, message } of warnings)
    lenses.push([`$(warning)\u00a0${WARNING_TITLES[kind as AuditWarning] ?? kind}`, 'showCache', message]);
  const estimate = report.recommendation?.estimated ? ' (an estimate)' : '';
  if (fix)
    lenses.push([`Set Size to ${formatCount(fix)}${estimate}`, 'writeAdvisedSize', report.recommendation!.reason]);
  if (isChanged) lenses.push([edited ? `Audit Again at ${formatCount(edited)}` : 'Audit Again', 'restart']);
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
      const marked = await markedCaches(state, document.uri.fsPath);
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
      const { uri, version } = document;
      const offset = document.offsetAt(start);
      const actions: vscode.CodeAction[] = [];
      for (const { source, report, range, warnings } of (await markedCaches(state, uri.fsPath)) ?? []) {
        const isHere =
          source.line === start.line + 1 || source.spans.some((at) => at.start <= offset && offset <= at.end);
        if (!isHere || warnings.length === 0) continue;
        for (const { title, edits, kind } of await state.analysis.ask(
          'quickFixes',
          uri.fsPath,
          document.getText(),
          report,
        )) {
          if (document.version !== version) return [];
          const diagnostics = context.diagnostics.filter((each) => each.code === kind && each.range.isEqual(range));
          actions.push({
            title,
            kind: QuickFix,
            edit: workspaceEditOf(document, edits),
            diagnostics,
            isPreferred: true,
          });
        }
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
  let drawings = 0;

  function updateMenu(): void {
    const document = vscode.window.activeTextEditor?.document;
    const offers =
      document !== undefined &&
      isSource(document) &&
      (MAY_HOLD_CACHE.test(document.getText()) || state.audits.cachesIn(document.uri.fsPath).length > 0);
    if (offers !== offersMenuEntry) void vscode.commands.executeCommand('setContext', 'memoscope.mayHoldCache', offers);
    offersMenuEntry = offers;
  }

  /** For every file with a warning, open or not. */
  function draw(): void {
    const warned = state.audits.caches.filter(({ report }) => report.warnings?.length);
    const uris = [...new Set(warned.map(({ file }) => file))].map(
      (file) => openedDocument(file)?.uri ?? vscode.Uri.file(file),
    );
    const drawing = ++drawings;
    diagnostics.forEach((uri) => uris.some((each) => each.fsPath === uri.fsPath) || diagnostics.delete(uri));
    for (const uri of uris) {
      markedCaches(state, uri.fsPath).then(
        (marked) => marked && drawing === drawings && diagnostics.set(uri, marked.flatMap(diagnosticsOf)),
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
    vscode.workspace.onDidCloseTextDocument((document) => {
      state.audits.forgetOutline(document);
      draw();
    }),
  );
}
