import { resolve } from 'node:path';
import type { Safety } from '../protocol/safety';
import type { Seen } from '../protocol/seen';
import { cacheSettingsOf, type CacheKind, type CacheSettings } from '../protocol/settings';
import { appliedCache, inlineCache, inlineLines } from '../source/caches';
import { listExpressions } from '../source/expressions';
import { isExpression, type Memoizable } from '../source/memoizable';
import { presentName } from '../source/functions';
import { keyPathProblem, keyRoots, ownerProblem } from '../source/key-paths';
import { isFunction } from '../source/walk';
import { constantOf, hasConstants } from './constant';
import { Document } from './document';
import { Draft, type FileChange } from './draft';
import { applyToExpression, nameAfterExtraction, restore } from './expression';
import { applyToFunction, settingsIn } from './function';
import { hasHelper, helperWith } from './helper-file';
import { manifestShipping } from './helper-place';
import { helperKind, isHelper } from './helper-text';
import { readInlineSettings } from './inline';
import type { Avoided } from './inline/style';
import { lruCacheObstacle } from './lru-cache';
import { offersFor } from './offers';
import { isInNodeModules, Project, type ReadFile } from './project';
import { mayReturnPromise } from './retries';
import { fitToProject, formatChange } from './tools';

export type { FileChange, TextEdit } from './draft';

export interface RemoveRequest {
  /** Absolute. */
  file: string;
  name: string;
}

export interface ApplyRequest extends RemoveRequest, CacheSettings {
  /** Without it, an inline cache is written for whatever the source leaves possible. */
  seen?: Seen;
  /** Its conditions are written into a comment. Without it, that stays as it is, and copied results take a helper. */
  safety?: Safety;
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
  /** The edit will only be run, so the project's formatter and linter, which take seconds, are left out. */
  isDraft?: boolean;
}

export interface AppliedFunction extends CacheSettings {
  name: string;
}

const UMD_WARNING =
  'This file is also written for browsers (UMD). With the import of a cache, it needs a bundler there.';

function currentName(doc: Document, given: string): string {
  const name = presentName(doc.functions, given);
  const isThere = !name.includes('@') || doc.findExpression(name) || doc.functions.some((fn) => fn.name === name);
  return isThere ? name : (nameAfterExtraction(doc, name) ?? name);
}

function plan<R extends RemoveRequest>(
  requests: R[],
  { readFile }: ApplyOptions,
  verb: 'memoize' | 'restore',
  change: (request: R, draft: Draft) => void,
): Draft {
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
  return draft;
}

function applyOne(request: ApplyRequest, options: ApplyOptions, avoided: Avoided[], draft: Draft): void {
  const { file, name, seen, safety } = request;
  const conditions = safety && (safety.conditions ?? []).map(({ message }) => message);
  const settings = cacheSettingsOf(request);
  if (settings.maxsize !== null && !(Number.isSafeInteger(settings.maxsize) && settings.maxsize >= 0)) {
    throw new Error(`maxsize must be a whole number from 0 up, or unbounded, not ${settings.maxsize}.`);
  }
  const doc = draft.open(file);
  const project = new Project(file, resolve(options.root), draft.read);
  if (isHelper(doc.text)) throw new Error('It is part of the helper.');
  const found = doc.findExpression(name) ?? doc.find(name);
  const problem = keyPathProblem(found, settings.keyBy) ?? ownerProblem(found, settings.per);
  if (problem) throw new Error(problem);
  const { cache } = options;
  const helperFile = options.helper && resolve(options.root, options.helper);
  const wanted = { settings, cache, conditions, seen, safety, avoided, helperFile };
  const edited = isExpression(found)
    ? applyToExpression(doc, found, wanted, project)
    : applyToFunction(doc, name, wanted, project);
  const { helper, whyNotInline } = edited;

  const warn = (warning: string): void => draft.add(file, 'warnings', warning);
  const isNew =
    !cache && !helperFile && (isExpression(found) || !(appliedCache(found.path) ?? inlineCache(found.path)));
  const values = settings.keyBy?.length ?? keyRoots(found).filter((root) => root !== 'this').length;
  // A helper that this very edit makes is not one that the project has.
  const hadHelper = (): boolean => hasHelper(doc, new Project(file, resolve(options.root), options.readFile));
  const offers = isNew && !options.isDraft ? offersFor(project, settings, values, !helper && hadHelper()) : [];
  if (whyNotInline) draft.add(file, 'notes', `${name} gets a helper, and not a few plain lines: ${whyNotInline}.`);
  for (const offer of offers) draft.add(file, 'notes', offer);
  if (!isExpression(found) && mayReturnPromise(found.path.node) && project.usesAsyncContext()) {
    warn(`Each promise that ${name} caches keeps its first caller's AsyncLocalStorage context alive.`);
  }
  if (/\bdefine\.amd\b/.test(doc.text) && (helper || cache === 'lru-cache')) warn(UMD_WARNING);

  draft.save(edited.doc);
  if (!helper || cache === 'lru-cache') return;
  const { link, parts } = helper;
  const manifest = manifestShipping(link.file, project);
  draft.write(link.file, helperWith(link, draft.read(link.file), { parts, kind: helperKind(cache) }, doc));
  if (manifest) draft.write(project.manifestFile!, manifest);
}

/** A test for whether another text has the same caches as this one. */
function sameCachesAs(after: string, file: string): (text: string) => boolean {
  const describe = (text: string): string => JSON.stringify(findApplied(new Document(text, file).text, file));
  return (text) => describe(text) === describe(after);
}

/** The changes that give functions a cache, the helper included. Throws an error that names the cause. */
export function planApply(requests: ApplyRequest[], options: ApplyOptions): FileChange[] {
  const write = (avoided: Avoided[]): Draft =>
    plan(requests, options, 'memoize', (request, draft) => applyOne(request, options, avoided, draft));
  const draft = write([]);
  const changes = draft.changes();
  for (const change of options.isDraft ? [] : changes) {
    const { file } = change;
    const respelled = (avoided: Avoided[]): string | undefined => {
      const others = write(avoided).changes();
      return others.length === changes.length ? others.find((other) => other.file === file)?.after : undefined;
    };
    const { after, warning } = fitToProject(change, { respelled, isIntact: sameCachesAs(change.after, file) });
    draft.write(file, after);
    if (warning) draft.add(file, 'warnings', warning);
  }
  return draft.changes();
}

/** The changes that take caches out again. The helper stays, since other files may import it. */
export function planRemove(requests: RemoveRequest[], options: ApplyOptions): FileChange[] {
  const draft = plan(requests, options, 'restore', ({ file, name }, each) =>
    each.save(restore(each.open(file), name).doc),
  );
  // A formatter may have broken the function's own lines where they stood in the cache.
  for (const change of draft.changes())
    draft.write(change.file, formatChange(change, sameCachesAs(change.after, change.file)));
  return draft.changes();
}

/** The functions of a file that have a cache, and the expressions that are constants. Throws if it cannot be parsed. */
export function findApplied(text: string, file: string): AppliedFunction[] {
  if (!/maxsize|lru-cache|Map\b|\?\?=|\b(result|entry)\d* = /.test(text)) return [];
  const doc = new Document(text, file);
  const mayHaveConstants = hasConstants(text);
  return doc.functions.flatMap((fn) => {
    const applied = appliedCache(fn.path);
    const constants = mayHaveConstants ? listExpressions(fn).filter(({ path }) => constantOf(doc, path)) : [];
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
    'This edits node_modules. The next install undoes it. ' +
      'Keep it with patch-package or `pnpm patch`, or propose it to the package.',
  ];
}
