// What the analysis thread can be asked. Arguments and results are plain data.
import { relative, sep } from 'node:path';
import type { Report } from '../../protocol/report';
import type { Safety } from '../../protocol/safety';
import { diffReports, mergeReports, readReport, serializeReport } from '../../reports';
import { findApplied, planApply, planRemove, type ApplyRequest, type FileChange } from '../../apply';
import { readText } from '../../source/encoding';
import { listFunctions } from '../../source/functions';
import { parseSource } from '../../source/parse';
import { createSafetyChecker } from '../../safety';
import { realPath } from '../../source/real-path';
import type { Outline } from './outline';

/** The editor's texts by real path. They take the place of what is on disk. */
type Texts = Record<string, string>;

export interface EditOptions {
  root: string;
  helper?: string;
  texts: Texts;
}

function outline(file: string, text?: string): Outline {
  try {
    text ??= readText(file);
    const functions = listFunctions(parseSource(text, file));
    const applied = new Map(
      findApplied(text, file).map(({ name, ...cache }) => [name, { ...cache, mode: 'try' as const }]),
    );
    return {
      functions: functions.map(({ name, line, start, end, refusal }) => {
        return { name, line, start, end, refusal, applied: applied.get(name) };
      }),
    };
  } catch (error) {
    const missing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    return { functions: [], error: missing ? undefined : `${(error as Error).message.replace(/\.$/, '')}.` };
  }
}

function safety(root: string, file: string, names: string[], texts: Texts): Safety[] {
  const checker = createSafetyChecker({ root, readFile: (path) => texts[realPath(path)] });
  const fromRoot = (path: string): string => relative(realPath(root), realPath(path)).replaceAll(sep, '/');
  return names.map((name) => {
    const { verdict, reasons } = checker.check(file, name);
    return { verdict, reasons: reasons.map((reason) => ({ ...reason, file: fromRoot(reason.file) })) };
  });
}

function edit(kind: 'apply' | 'remove', requests: ApplyRequest[], { texts, ...options }: EditOptions): FileChange[] {
  const readFile = (file: string): string | undefined => {
    try {
      return texts[realPath(file)] ?? readText(file);
    } catch {
      return undefined;
    }
  };
  return (kind === 'apply' ? planApply : planRemove)(requests, { ...options, readFile });
}

function readReports(files: string[]): Report {
  return mergeReports(files.map(readReport));
}

export const tasks = { outline, safety, edit, readReports, diffReports, serializeReport };

export type Tasks = typeof tasks;
