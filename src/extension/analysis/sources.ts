import { EventEmitter } from 'node:events';
import { join, relative, sep } from 'node:path';
import * as vscode from 'vscode';
import type { Problem } from '../../protocol/report';
import type { Safety } from '../../protocol/safety';
import type { FunctionName } from '../../protocol/function-name';
import { cacheSettingsOf, type CacheSettings, type Target } from '../../protocol/settings';
import { realPath } from '../../source/real-path';
import { nameAfterEdits, shiftSpan, type Span } from '../targets/follow';
import type { Targets } from '../targets/store';
import type { Facts } from '../listing';
import { log } from '../notify';
import { idOf } from '../paths';
import { isSource, openedDocument, rootOf } from '../workspace';
import type { Analysis } from './client';
import { outlinedNamed, type Outline } from './outline';

const TYPING_PAUSE_MS = 400;

function problemOf(outline: Outline, name: string): Problem | undefined {
  const { error } = outline;
  if (error) return { kind: 'unparsable', message: `${error} Correct the file to find this function again.` };
  if (outlinedNamed(outline, name)) return undefined;
  return { kind: 'not-found', message: 'Its file no longer has a function of this name. Forget it and choose again.' };
}

/** The settings that a verdict depends on, in a form that can be compared. */
function verdictKey(target: Target): string {
  return JSON.stringify(cacheSettingsOf({ ...target, maxsize: undefined, policy: undefined }));
}

/** What the source says about the chosen functions, kept up with edits. Nothing is parsed until someone asks. */
export class Sources extends EventEmitter<{ change: [] }> {
  readonly facts = new Map<string, Facts>();
  private readonly outlines = new WeakMap<vscode.TextDocument, { key: string; outline: Promise<Outline> }>();
  private readonly spans = new WeakMap<vscode.TextDocument, Span[]>();
  /** The `verdictKey` for which each target's facts are known, or on their way. */
  private readonly studied = new Map<string, string>();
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

  /** `names` are those whose expressions are wanted, besides the chosen ones. */
  async outline(file: string, names: string[] = []): Promise<Outline> {
    const chosen = this.targets.all.filter((target) => realPath(target.file) === realPath(file));
    const wanted = new Set([...names, ...chosen.map(({ name }) => name)]);
    const expressionNames = [...wanted].filter((name) => name.includes('@')).sort();
    const document = openedDocument(file);
    if (!document) return this.analysis.ask('outline', file, undefined, expressionNames);
    const { version } = document;
    const key = JSON.stringify([version, expressionNames]);
    const known = this.outlines.get(document);
    if (known?.key === key) return known.outline;
    const outline = this.analysis.ask('outline', file, document.getText(), expressionNames).then((result) => {
      if (!result.error && document.version === version) this.followNames(document, result);
      return result;
    });
    this.outlines.set(document, { key, outline });
    return outline;
  }

  /** A fresh verdict, from the files as they are now. */
  safety(fn: FunctionName, settings?: CacheSettings): Promise<Safety> {
    this.analysis.refresh();
    return this.analysis.check(fn, settings);
  }

  /** Learns the facts of those targets that have none yet, or out-of-date ones. */
  study(): void {
    const pending = this.targets.all.filter((target) => this.studied.get(idOf(target)) !== verdictKey(target));
    if (pending.length > 0) this.analysis.refresh();
    for (const target of pending) {
      this.studied.set(idOf(target), verdictKey(target));
      this.studyTarget(target).catch((error: Error) => log.error(error));
    }
  }

  dispose(): void {
    clearTimeout(this.typing);
    this.subscriptions.dispose();
  }

  private async studyTarget(target: Target): Promise<void> {
    const { file, name } = target;
    const outline = await this.outline(file);
    const { line, applied, expression } = outlinedNamed(outline, name) ?? {};
    const problem = problemOf(outline, name);
    const facts: Facts = { root: rootOf(file), line, applied, expression, problem };
    if (!problem) {
      facts.safety = await this.analysis.check(target, target);
      facts.keyPaths = (await this.analysis.describe(target)).keyPaths;
      facts.offersLruCache = await this.analysis.ask('offersLruCache', file, facts.root);
    }
    this.facts.set(idOf(target), facts);
    this.emit('change');
  }

  private followEdits({ document, contentChanges }: vscode.TextDocumentChangeEvent): void {
    if (contentChanges.length === 0 || this.targets.all.length === 0 || !isSource(document)) {
      if (contentChanges.length > 0) this.spans.delete(document);
      return;
    }
    const spans = this.spans.get(document);
    const shifted = spans?.map((span) => contentChanges.reduce(shiftSpan, span));
    if (shifted) this.spans.set(document, shifted);
    clearTimeout(this.typing);
    this.typing = setTimeout(() => {
      // Safety follows calls across files, so any edit may change any verdict.
      this.studied.clear();
      this.emit('change');
    }, TYPING_PAUSE_MS);
  }

  private followNames(document: vscode.TextDocument, outline: Outline): void {
    const functions = [...outline.functions, ...outline.expressions];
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
