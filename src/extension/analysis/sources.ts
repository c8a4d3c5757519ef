import { EventEmitter } from 'node:events';
import { join, relative, sep } from 'node:path';
import * as vscode from 'vscode';
import type { Problem } from '../../protocol/report';
import type { Safety } from '../../protocol/safety';
import type { FunctionName } from '../../protocol/function-name';
import { realPath } from '../../source/real-path';
import { nameAfterEdits, shiftSpan, type Span } from '../targets/follow';
import type { Targets } from '../targets/store';
import type { Facts } from '../listing';
import { log } from '../notify';
import { idOf } from '../paths';
import { isSource, openedDocument, rootOf, unsavedTexts } from '../workspace';
import type { Analysis } from './client';
import type { Outline } from './outline';

const TYPING_PAUSE_MS = 400;

function problemOf({ error, functions }: Outline, name: string): Problem | undefined {
  if (error) return { kind: 'unparsable', message: `${error} Correct the file to find this function again.` };
  if (functions.some((fn) => fn.name === name)) return undefined;
  return { kind: 'not-found', message: 'Its file no longer has a function of this name. Forget it and choose again.' };
}

/** What the source says about the chosen functions, kept up with edits. Nothing is parsed until someone asks. */
export class Sources extends EventEmitter<{ change: [] }> {
  readonly facts = new Map<string, Facts>();
  private readonly outlines = new WeakMap<vscode.TextDocument, { version: number; outline: Promise<Outline> }>();
  private readonly spans = new WeakMap<vscode.TextDocument, Span[]>();
  private readonly studied = new Set<string>();
  private typing?: NodeJS.Timeout;
  private readonly subscriptions = vscode.Disposable.from(
    vscode.workspace.onDidChangeTextDocument((event) => this.followEdits(event)),
    vscode.workspace.onDidRenameFiles((event) => this.followRenames(event)),
  );

  constructor(
    private readonly analysis: Analysis,
    private readonly targets: Targets,
  ) {
    super();
  }

  async outline(file: string): Promise<Outline> {
    const document = openedDocument(file);
    if (!document) return this.analysis.ask('outline', file);
    const { version } = document;
    const known = this.outlines.get(document);
    if (known?.version === version) return known.outline;
    const outline = this.analysis.ask('outline', file, document.getText()).then((result) => {
      if (!result.error && document.version === version) this.followNames(document, result);
      return result;
    });
    this.outlines.set(document, { version, outline });
    return outline;
  }

  async safety({ file, name }: FunctionName): Promise<Safety> {
    return (await this.analysis.ask('safety', rootOf(file), file, [name], unsavedTexts()))[0];
  }

  /** Learns the facts of those chosen functions that have none yet, or out-of-date ones. */
  study(): void {
    const pending = this.targets.all.filter((target) => !this.studied.has(idOf(target)));
    for (const target of pending) this.studied.add(idOf(target));
    for (const file of new Set(pending.map((target) => target.file))) {
      const names = pending.filter((target) => target.file === file).map(({ name }) => name);
      this.studyFile(file, names).catch((error: Error) => log.error(error));
    }
  }

  dispose(): void {
    clearTimeout(this.typing);
    this.subscriptions.dispose();
  }

  private async studyFile(file: string, names: string[]): Promise<void> {
    const outline = await this.outline(file);
    const root = rootOf(file);
    const found = names.filter((name) => !problemOf(outline, name));
    const verdicts = await this.analysis.ask('safety', root, file, found, unsavedTexts());
    for (const name of names) {
      const { line, applied } = outline.functions.find((fn) => fn.name === name) ?? {};
      const safety = verdicts[found.indexOf(name)];
      this.facts.set(idOf({ file, name }), { root, line, applied, safety, problem: problemOf(outline, name) });
    }
    this.emit('change');
  }

  private followEdits({ document, contentChanges }: vscode.TextDocumentChangeEvent): void {
    if (contentChanges.length === 0 || this.targets.all.length === 0 || !isSource(document)) {
      if (contentChanges.length > 0) this.spans.delete(document);
      return;
    }
    const spans = this.spans.get(document);
    if (spans)
      this.spans.set(
        document,
        spans.map((span) => contentChanges.reduce(shiftSpan, span)),
      );
    clearTimeout(this.typing);
    this.typing = setTimeout(() => {
      // Safety follows calls across files, so any edit may change any verdict.
      this.studied.clear();
      this.emit('change');
    }, TYPING_PAUSE_MS);
  }

  private followNames(document: vscode.TextDocument, { functions }: Outline): void {
    const spans = this.spans.get(document) ?? [];
    const file = realPath(document.uri.fsPath);
    this.spans.set(document, functions);
    this.targets.move((target) => {
      const span = realPath(target.file) === file && spans.find(({ name }) => name === target.name);
      return span ? { name: nameAfterEdits(span, functions) } : undefined;
    });
  }

  private followRenames({ files }: vscode.FileRenameEvent): void {
    this.targets.move(({ file }) => {
      const rename = files.find(({ oldUri }) => (file + sep).startsWith(oldUri.fsPath + sep));
      return rename && { file: join(rename.newUri.fsPath, relative(rename.oldUri.fsPath, file)) };
    });
  }
}
