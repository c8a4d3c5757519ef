import { diffLines } from 'diff';
import { resolve } from 'node:path';
import { listFunctions } from '../source/functions';
import { appliedTo } from './applied';
import { Document } from './document';
import { applyToFunction, removeFromFunction } from './function';
import { helperWith, linkHelper } from './helper-file';
import { Project, type ReadFile } from './project';
import { extrasFor, readSettings } from './settings';
import type { CacheSettings } from '../protocol/settings';

export interface RemoveRequest {
  /** Absolute. */
  file: string;
  name: string;
}

export interface ApplyRequest extends RemoveRequest, CacheSettings {}

export interface ApplyOptions {
  /** The workspace folder. No helper is looked for above it. */
  root: string;
  /** Where the helper goes: absolute, or relative to `root`. Without an extension it gets one that fits. */
  helper?: string;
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
}

export interface AppliedFunction extends CacheSettings {
  name: string;
}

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
    return new Document(text, file);
  }

  changes(): FileChange[] {
    return [...this.written]
      .map(([file, after]) => ({ file, before: this.originals.get(file), after }))
      .filter(({ before, after }) => before !== after)
      .map((change) => ({ ...change, edits: editsBetween(change.before ?? '', change.after) }));
  }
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
  const direction = verb === 'memoize' ? -1 : 1;
  const placed = [...distinct.values()]
    .map((request) => ({ request, start: explained(request, () => draft.open(request.file).find(request.name).start) }))
    .sort((a, b) => a.request.file.localeCompare(b.request.file) || direction * (a.start - b.start));
  for (const { request } of placed) explained(request, () => change(request, draft));
  return draft.changes();
}

/** The changes that give functions a cache, the helper included. Throws an error that names the cause. */
export function planApply(requests: ApplyRequest[], options: ApplyOptions): FileChange[] {
  return plan(requests, options, 'memoize', ({ file, name, ...settings }, draft) => {
    if (settings.maxsize !== null && !(Number.isSafeInteger(settings.maxsize) && settings.maxsize >= 0)) {
      throw new Error(`maxsize must be a whole number from 0 up, or unbounded, not ${settings.maxsize}.`);
    }
    const doc = draft.open(file);
    const project = new Project(file, resolve(options.root), draft.read);
    const link = linkHelper(doc, project, options.helper && resolve(options.root, options.helper));
    if (link.file === file) throw new Error('It is part of the helper.');
    draft.write(file, applyToFunction(doc, name, settings, project, link).text);
    draft.write(link.file, helperWith(link, draft.read(link.file), Object.values(extrasFor(settings)), doc.eol));
  });
}

/** The changes that take caches out again. The helper stays, since other files may import it. */
export function planRemove(requests: RemoveRequest[], options: ApplyOptions): FileChange[] {
  return plan(requests, options, 'restore', ({ file, name }, draft) => {
    draft.write(file, removeFromFunction(draft.open(file), name).text);
  });
}

/** The functions of a file that have a cache. Throws if it cannot be parsed. */
export function findApplied(text: string, file: string): AppliedFunction[] {
  if (!text.includes('maxsize')) return [];
  const doc = new Document(text, file);
  return listFunctions(doc.ast).flatMap((fn) => {
    const applied = appliedTo(doc, fn);
    return applied ? [{ name: fn.name, ...readSettings(doc, applied.options) }] : [];
  });
}
