// What the analysis thread can be asked. Arguments and results are plain data.
import { statSync } from 'node:fs';
import type { Report } from '../../protocol/report';
import { cacheSettingsOf, type CacheKind } from '../../protocol/settings';
import { diffReports, mergeReports, readReport, serializeReport } from '../../reports';
import {
  appliedName,
  findApplied,
  notesAbout,
  offersLruCache,
  planApply,
  planRemove,
  warningsAbout,
  type ApplyRequest,
  type FileChange,
} from '../../apply';
import { buildOutputProblem } from '../../apply/build-output';
import { isInNodeModules } from '../../apply/project';
import { readFromDisk } from '../../apply/read-file';
import { newTypeError } from '../../apply/type-check';
import { readText } from '../../source/encoding';
import { listFunctions, presentName } from '../../source/functions';
import { parseSource } from '../../source/parse';
import { expressionAtRange, listExpressions, withShape, type SourceExpression } from '../../source/expressions';
import { realPath } from '../../source/real-path';
import { describeSharedCalls, listSharedCalls } from '../../source/shared-calls';
import { outlineCaches, quickFixes, sizeEdits } from '../audit/outline';
import { compiledFile } from './compiled';
import { entryFiles } from './entries';
import type { Outline, OutlinedFunction } from './outline';

/** The editor's texts by real path. They take the place of what is on disk. */
type Texts = Record<string, string>;

export interface EditOptions {
  root: string;
  helper?: string;
  cache?: CacheKind;
  texts: Texts;
}

/** A file has too many expressions to list, so only those of the functions that `expressionNames` begin with are. */
function outline(file: string, text: string | undefined, expressionNames: string[]): Outline {
  try {
    text ??= readText(file);
    const functions = listFunctions(parseSource(text, file));
    const applied = new Map(findApplied(text, file).map((cache) => [cache.name, cacheSettingsOf(cache)]));
    const wanted = [...expressionNames, ...applied.keys()];
    const expressions = functions
      .filter((fn) => wanted.some((name) => name.startsWith(`${fn.name}@`)))
      .flatMap(listExpressions)
      .map((expression) => outlinedExpression(expression, text!));
    for (const shared of wanted.some((name) => name.startsWith('@')) ? listSharedCalls(functions) : []) {
      expressions.push({ ...outlined(shared), expression: describeSharedCalls(shared, text) });
    }
    const withApplied = (fn: OutlinedFunction): OutlinedFunction => ({ ...fn, applied: applied.get(fn.name) });
    return { functions: functions.map(outlined).map(withApplied), expressions: expressions.map(withApplied) };
  } catch (error) {
    const missing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    const cause = missing ? undefined : `${(error as Error).message.replace(/\.$/, '')}.`;
    return { functions: [], expressions: [], error: cause };
  }
}

function outlined({ name, line, start, end, refusal }: OutlinedFunction): OutlinedFunction {
  return { name, line, start, end, refusal };
}

function outlinedExpression(expression: SourceExpression, text: string): OutlinedFunction {
  return { ...outlined(withShape(expression)), expression: text.slice(expression.start, expression.end) };
}

/** The call or `new` that a selection covers, give or take spaces, `await` and punctuation at its ends. */
function selectedExpression(file: string, text: string, start: number, end: number): OutlinedFunction | undefined {
  const selected = text.slice(start, end);
  const first = start + /^\s*(await\s+)?/.exec(selected)![0].length;
  const last = start + selected.replace(/[\s;,]+$/, '').length;
  const found = expressionAtRange(listFunctions(parseSource(text, file)), text, first, last);
  // A right-click selects the word under it on macOS, and that means the function around it.
  return found && last === found.end && first <= found.path.node.callee.start!
    ? outlinedExpression(found, text)
    : undefined;
}

function edit(kind: 'apply' | 'remove', requests: ApplyRequest[], { texts, ...options }: EditOptions): FileChange[] {
  const readFile = (file: string): string | undefined => texts[realPath(file)] ?? readFromDisk(file);
  const changes = (kind === 'apply' ? planApply : planRemove)(requests, { ...options, readFile });
  // The editor saves a file in place, and pnpm links one copy into every project.
  const linked = changes.find(
    ({ file }) => isInNodeModules(file) && (statSync(file, { throwIfNoEntry: false })?.nlink ?? 1) > 1,
  );
  if (linked && kind === 'apply')
    throw new Error(`${linked.file} is shared with other projects. Edit it through \`pnpm patch\`.`);
  return changes;
}

/** A file that cannot be read leaves the name as it is. */
function presentNameIn(file: string, name: string): string {
  try {
    return presentName(listFunctions(parseSource(readText(file), file)), name);
  } catch {
    return name;
  }
}

function readReports(files: string[]): Report {
  return mergeReports(files.map(readReport));
}

export const tasks = {
  outline,
  selectedExpression,
  outlineCaches,
  quickFixes,
  sizeEdits,
  edit,
  appliedName,
  presentNameIn,
  buildOutputProblem,
  notesAbout,
  warningsAbout,
  newTypeError,
  offersLruCache: (file: string, root: string): boolean => offersLruCache(file, { root, readFile: readFromDisk }),
  entryFiles,
  compiledFile,
  readReports,
  diffReports,
  serializeReport,
};

export type Tasks = typeof tasks;
