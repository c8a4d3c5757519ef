import { diffLines } from 'diff';
import { resolve } from 'node:path';
import type { Seen } from '../protocol/seen';
import { cacheSettingsOf, type CacheKind, type CacheSettings } from '../protocol/settings';
import { appliedCache, inlineCache, inlineLines } from '../source/caches';
import { listExpressions, type Memoizable } from '../source/expressions';
import { keyPathProblem, ownerProblem } from '../source/key-paths';
import { isFunction } from '../source/walk';
import { constantOf, hasConstants } from './constant';
import { Document } from './document';
import { applyToExpression, nameAfterExtraction, restore } from './expression';
import { applyToFunction, settingsIn } from './function';
import { helperWith } from './helper-file';
import { helperKind, isHelper } from './helper-text';
import { readInlineSettings } from './inline';
import { lruCacheObstacle } from './lru-cache';
import { isInNodeModules, Project, type ReadFile } from './project';
import { mayReturnPromise } from './retries';

export interface RemoveRequest {
  /** Absolute. */
  file: string;
  name: string;
}

export interface ApplyRequest extends RemoveRequest, CacheSettings {
  /** What the cache relies on, as sentences. They are written into a comment. */
  conditions?: string[];
  /** Without it, an inline cache is written for whatever the source leaves possible. */
  seen?: Seen;
}

export interface ApplyOptions {
  /** The workspace folder. No helper is looked for above it. */
  root: string;
  /** Where the helper goes: absolute, or relative to `root`. Without an extension it gets one that fits. */
  helper?: string;
  /** Without one, a cache keeps its kind and a new one is `inline`, or has the `helper`. */
  cache?: CacheKind;
  /** Gives `undefined` for what is not a file. */
  readFile: ReadFile;
}

export interface TextEdit {
  /** Offsets into `before`. */
  start: number;
  end: number;
  text: string;
}

export interface FileChange {
  file: string;
  /** `undefined` for a new file. */
  before: string | undefined;
  after: string;
  /** In order, and without overlaps. */
  edits: TextEdit[];
  warnings?: string[];
  /** What explains the edit, or offers another. */
  notes?: string[];
}

export interface AppliedFunction extends CacheSettings {
  name: string;
}

const UMD_WARNING =
  'This file is also written for browsers (UMD). With the import of a cache, it needs a bundler there.';

function editsBetween(before: string, after: string): TextEdit[] {
  const edits: TextEdit[] = [];
  let offset = 0;
  for (const { added, removed, value } of diffLines(before, after)) {
    if ((added || removed) && edits.at(-1)?.end !== offset) edits.push({ start: offset, end: offset, text: '' });
    if (added) edits.at(-1)!.text += value;
    else offset += value.length;
    if (removed) edits.at(-1)!.end = offset;
  }
  return edits;
}

/** Files as they would be after the changes so far. */
class Draft {
  private readonly originals = new Map<string, string | undefined>();
  private readonly written = new Map<string, string>();
  private readonly parsed = new Map<string, Document>();
  private readonly remarks = new Map<string, Pick<FileChange, 'warnings' | 'notes'>>();

  constructor(private readonly readFile: ReadFile) {}

  readonly read: ReadFile = (file) => {
    if (!this.originals.has(file)) this.originals.set(file, this.readFile(file));
    return this.written.get(file) ?? this.originals.get(file);
  };

  write(file: string, text: string): void {
    this.written.set(file, text);
  }

  open(file: string): Document {
    const text = this.read(file);
    if (text === undefined) throw new Error('The file cannot be read.');
    if (this.parsed.get(file)?.text !== text) this.parsed.set(file, new Document(text, file));
    return this.parsed.get(file)!;
  }

  save(doc: Document): void {
    this.parsed.set(doc.file, doc);
    this.write(doc.file, doc.text);
  }

  add(file: string, kind: 'warnings' | 'notes', remark: string): void {
    const remarks = this.remarks.get(file);
    this.remarks.set(file, { ...remarks, [kind]: [...(remarks?.[kind] ?? []), remark] });
  }

  changes(): FileChange[] {
    return [...this.written]
      .map(([file, after]) => ({ file, before: this.originals.get(file), after, ...this.remarks.get(file) }))
      .filter(({ before, after }) => before !== after)
      .map((change) => ({ ...change, edits: editsBetween(change.before ?? '', change.after) }));
  }
}

function currentName(doc: Document, name: string): string {
  const isThere = !name.includes('@') || doc.findExpression(name) || doc.functions.some((fn) => fn.name === name);
  return isThere ? name : (nameAfterExtraction(doc, name) ?? name);
}

function plan<R extends RemoveRequest>(
  requests: R[],
  { readFile }: ApplyOptions,
  verb: 'memoize' | 'restore',
  change: (request: R, draft: Draft) => void,
): FileChange[] {
  const draft = new Draft(readFile);
  const explained = <T>({ file, name }: R, work: () => T): T => {
    try {
      return work();
    } catch (error) {
      throw new Error(`Cannot ${verb} ${name} in ${file}: ${(error as Error).message}`, { cause: error });
    }
  };
  const distinct = new Map(requests.map((request) => [JSON.stringify([request.file, request.name]), request]));
  // Inner functions get their caches first, so they lose them last: each edit is then undone on the text that it left.
  // An inline cache gives the functions inside it other names, though, so it goes after them.
  const orderOf = ({ start, path }: Memoizable, doc: Document): number => {
    if (verb === 'memoize') return -start;
    return isFunction(path.node) && inlineLines(path.node) ? 2 * doc.text.length - start : start;
  };
  const placed = [...distinct.values()]
    .map((asked) =>
      explained(asked, () => {
        const doc = draft.open(asked.file);
        const name = currentName(doc, asked.name);
        return { request: { ...asked, name }, order: orderOf(doc.findExpression(name) ?? doc.find(name), doc) };
      }),
    )
    .sort((a, b) => a.request.file.localeCompare(b.request.file) || a.order - b.order);
  for (const { request } of placed) explained(request, () => change(request, draft));
  return draft.changes();
}

/** The changes that give functions a cache, the helper included. Throws an error that names the cause. */
export function planApply(requests: ApplyRequest[], options: ApplyOptions): FileChange[] {
  return plan(requests, options, 'memoize', ({ file, name, conditions, seen, ...request }, draft) => {
    const settings = cacheSettingsOf(request);
    if (settings.maxsize !== null && !(Number.isSafeInteger(settings.maxsize) && settings.maxsize >= 0)) {
      throw new Error(`maxsize must be a whole number from 0 up, or unbounded, not ${settings.maxsize}.`);
    }
    const doc = draft.open(file);
    const project = new Project(file, resolve(options.root), draft.read);
    if (isHelper(doc.text)) throw new Error('It is part of the helper.');
    const expression = doc.findExpression(name);
    const found = expression ?? doc.find(name);
    const problem = keyPathProblem(found, settings.keyBy) ?? ownerProblem(found, settings.per);
    if (problem) throw new Error(problem);
    if (!expression && mayReturnPromise(doc.find(name).path.node) && project.usesAsyncContext()) {
      draft.add(
        file,
        'warnings',
        `Each promise that ${name} caches keeps its first caller's AsyncLocalStorage context alive.`,
      );
    }
    const { cache } = options;
    const wanted = {
      settings,
      cache,
      conditions,
      seen,
      helperFile: options.helper && resolve(options.root, options.helper),
    };
    const {
      doc: edited,
      helper,
      whyNotInline,
    } = expression ? applyToExpression(doc, expression, wanted, project) : applyToFunction(doc, name, wanted, project);
    draft.save(edited);
    if (whyNotInline) draft.add(file, 'notes', `${name} gets a helper, and not a few plain lines: ${whyNotInline}.`);
    if (/\bdefine\.amd\b/.test(doc.text) && (helper || cache === 'lru-cache')) draft.add(file, 'warnings', UMD_WARNING);
    if (!helper || cache === 'lru-cache') return;
    const { link, parts } = helper;
    draft.write(link.file, helperWith(link, draft.read(link.file), { parts, kind: helperKind(cache) }, doc.eol));
  });
}

/** The changes that take caches out again. The helper stays, since other files may import it. */
export function planRemove(requests: RemoveRequest[], options: ApplyOptions): FileChange[] {
  return plan(requests, options, 'restore', ({ file, name }, draft) => {
    draft.save(restore(draft.open(file), name).doc);
  });
}

/** The functions of a file that have a cache, and the expressions that are constants. Throws if it cannot be parsed. */
export function findApplied(text: string, file: string): AppliedFunction[] {
  if (!/maxsize|lru-cache|Map\b|\?\?=|\b(result|entry)\d* = /.test(text)) return [];
  const doc = new Document(text, file);
  return doc.functions.flatMap((fn) => {
    const applied = appliedCache(fn.path);
    const constants = hasConstants(text) ? listExpressions(fn).filter(({ path }) => constantOf(doc, path)) : [];
    const inline = constants.length === 0 && inlineCache(fn.path);
    const settings = applied ? settingsIn(doc, fn, applied) : inline && readInlineSettings(doc, fn.path, inline);
    return [
      ...(settings ? [{ name: fn.name, ...settings }] : []),
      ...constants.map(({ name }) => ({ name, ...cacheSettingsOf({ maxsize: 1 }) })),
    ];
  });
}

/** The name under which an expression is found once Apply has extracted it. Any other name stays as it is. */
export function appliedName(text: string, file: string, name: string): string {
  return name.includes('@') ? currentName(new Document(text, file), name) : name;
}

/** Whether the file's package depends on a version of lru-cache that Apply can use. */
export function offersLruCache(file: string, { root, readFile }: ApplyOptions): boolean {
  const project = new Project(file, resolve(root), readFile);
  return project.manifest.dependencies?.['lru-cache'] !== undefined && !lruCacheObstacle(project);
}

export function notesAbout(changes: FileChange[]): string[] {
  return [...new Set(changes.flatMap(({ notes = [] }) => notes))];
}

/** What the user should know before these changes are written. */
export function warningsAbout(changes: FileChange[]): string[] {
  const own = [...new Set(changes.flatMap(({ warnings = [] }) => warnings))];
  if (!changes.some(({ file }) => isInNodeModules(file))) return own;
  return [
    ...own,
    'This edits node_modules. The next install undoes it, and with pnpm it can reach other projects. ' +
      'Keep it with patch-package or `pnpm patch`, or propose it to the package.',
  ];
}
