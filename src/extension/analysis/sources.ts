import { EventEmitter } from 'node:events';
import { join, relative, sep } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import * as vscode from 'vscode';
import type { Problem } from '../../protocol/report';
import type { Safety } from '../../protocol/safety';
import type { FunctionName } from '../../protocol/function-name';
import { cacheSettingsOf, type CacheSettings } from '../../protocol/settings';
import { readText } from '../../source/encoding';
import { realPath } from '../../source/real-path';
import { nameAfterEdits, shiftSpan, type Span } from '../targets/follow';
import { followMoves, type Choice, type Targets } from '../targets/store';
import type { Facts } from '../listing';
import { log } from '../notify';
import { idOf } from '../paths';
import { cacheKindFor, setting } from '../settings';
import { openedDocument, rootOf, unsavedTexts } from '../workspace';
import type { SourceChanges } from './changes';
import type { Analysis } from './client';
import { outlinedNamed, type Outline, type OutlinedFunction } from './outline';

function problemOf(outline: Outline, name: string): Problem | undefined {
  const { error } = outline;
  if (error) return { kind: 'unparsable', message: `${error} Correct the file to find this function again.` };
  if (outlinedNamed(outline, name)) return undefined;
  return { kind: 'not-found', message: 'Its file no longer has a function of this name. Forget it and choose again.' };
}

/** The choices that a target's facts depend on, in a form that can be compared. */
function factsKey(target: Choice): string {
  return JSON.stringify([cacheSettingsOf({ ...target, maxsize: undefined, policy: undefined }), cacheKindFor(target)]);
}

/** What the source says about the chosen functions, kept up with its changes. Nothing is parsed until someone asks. */
export class Sources extends EventEmitter<{ change: [] }> {
  readonly facts = new Map<string, Facts>();
  private readonly outlines = new WeakMap<vscode.TextDocument, { key: string; outline: Promise<Outline> }>();
  private readonly spans = new WeakMap<vscode.TextDocument, Span[]>();
  /** For each target, the latest study: its facts are known, or on their way. */
  private readonly studies = new Map<string, { key: string }>();
  private readonly subscriptions = vscode.Disposable.from(
    vscode.workspace.onDidChangeTextDocument((event) => this.followEdits(event)),
    vscode.workspace.onDidRenameFiles((event) => this.followRenames(event)),
  );

  constructor(
    private readonly analysis: Analysis,
    private readonly targets: Targets,
    changes: SourceChanges,
  ) {
    super();
    // Safety follows calls across files, so any change may change any verdict.
    changes.on('change', () => this.studies.clear());
    targets.on('move', (moves) => {
      followMoves(this.facts, moves);
      this.studies.clear();
    });
  }

  /** Stored choices and reports may call a function `<anonymous>`. */
  async updateStoredNames(): Promise<void> {
    const names = new Map<string, string>();
    for (const target of this.targets.all.filter(({ name }) => name.includes('<anonymous>'))) {
      names.set(idOf(target), await this.analysis.ask('presentNameIn', target.file, target.name));
    }
    this.targets.move((target) => ({ name: names.get(idOf(target)) ?? target.name }));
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

  /** The function that holds this one's cache, if it has one. For an expression, Apply may have made a new function. */
  async applied({ file, name }: FunctionName): Promise<OutlinedFunction | undefined> {
    const outline = await this.outline(file, [name]);
    if (outline.functions.length === 0) return undefined;
    const text = openedDocument(file)?.getText() ?? readText(file);
    const found = outlinedNamed(outline, await this.analysis.ask('appliedName', text, file, name));
    return found?.applied && found;
  }

  /** A fresh verdict, from the files as they are now. */
  safety(fn: FunctionName, settings?: CacheSettings): Promise<Safety> {
    this.analysis.refresh();
    return this.analysis.check(fn, settings);
  }

  /** Learns the facts of those targets that have none yet, or out-of-date ones. */
  study(): void {
    const pending = this.targets.all.filter((target) => this.studies.get(idOf(target))?.key !== factsKey(target));
    if (pending.length > 0) this.analysis.refresh();
    for (const target of pending) this.studyTarget(target).catch((error: Error) => log.error(error));
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private async studyTarget(target: Choice): Promise<void> {
    const { file, name } = target;
    const [id, root] = [idOf(target), rootOf(file)];
    const study = { key: factsKey(target) };
    this.studies.set(id, study);
    const learn = (facts: Partial<Facts>): void => {
      if (this.studies.get(id) !== study) return;
      this.facts.set(id, { ...this.facts.get(id), root, ...facts });
      this.emit('change');
    };
    await this.updateStoredNames();
    const outline = await this.outline(file);
    const { line, applied, expression } = outlinedNamed(outline, name) ?? {};
    const problem = problemOf(outline, name);
    // The safety check may take seconds, which the rest need not wait for.
    learn({ line, applied, expression, problem, ...(problem && { safety: undefined }) });
    if (problem) return;
    learn({ hasOtherCode: applied && (await this.hasOtherCode({ ...target, ...applied })) });
    learn({
      safety: await this.analysis.check(target, target),
      keyPaths: (await this.analysis.describe(target)).keyPaths,
      offersLruCache: await this.analysis.ask('offersLruCache', file, root),
    });
  }

  /** Whether the chosen kind of code makes a difference to the cache that is there. */
  private async hasOtherCode(applied: Choice): Promise<boolean> {
    const chosen = cacheKindFor(applied);
    if (!chosen) return false;
    const root = rootOf(applied.file);
    const options = { root, helper: setting('helperFile', root) || undefined, texts: unsavedTexts() };
    // Where a plan fails, Update Source will say why.
    const [asChosen, asItIs] = await Promise.allSettled(
      [chosen, undefined].map((cache) => this.analysis.ask('edit', 'apply', [applied], { ...options, cache })),
    );
    const textsOf = (plan: typeof asChosen): unknown => plan.status === 'fulfilled' && plan.value.map((c) => c.after);
    return !isDeepStrictEqual(textsOf(asChosen), textsOf(asItIs));
  }

  private followEdits({ document, contentChanges }: vscode.TextDocumentChangeEvent): void {
    const shifted = this.spans.get(document)?.map((span) => contentChanges.reduce(shiftSpan, span));
    if (shifted) this.spans.set(document, shifted);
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
