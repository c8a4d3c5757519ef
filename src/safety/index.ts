// Whether a cache would change what a program does, judged from its source. docs/safety.md has the rules.
import { resolve } from 'node:path';
import type { Safety, SourceFacts } from '../protocol/safety';
import type { CacheSettings } from '../protocol/settings';
import { isExpression, memoizableNamed, type Memoizable } from '../source/memoizable';
import { realPath } from '../source/real-path';
import { BUILTINS } from './builtins';
import { Judge } from './judge';
import { ChangeFinder } from './judge/changes';
import { hasOwnCache } from './judge/fills';
import { SEARCH_STEPS } from './judge/search-steps';
import { subjectOf } from './judge/subject';
import { openDisk, type Disk } from './modules/disk';
import type { Module } from './modules/module';
import { Project } from './modules/project';
import { reactAdvice } from './syntax/components';

export interface SafetyOptions {
  /** Text to use in place of a file's, such as an editor's unsaved changes. `undefined` reads the disk. */
  readFile?: (file: string) => string | undefined;
  /** The folder to search for code that changes exported state. By default, the file's package. */
  root?: string;
  /** Whether the question under way must stop searching for changes to state, and have a doubt instead. */
  mustStop?: () => boolean;
  disk?: Disk;
}

export interface SafetyChecker {
  /** Never throws. The files of the reasons are absolute. */
  check(file: string, name: string, settings?: Partial<CacheSettings>): Safety;
  /** Never throws. */
  describe(file: string, name: string): SourceFacts;
}

/** A function is mostly described and then checked with a few settings, but an evaluation takes much memory. */
const KEPT_JUDGES = 8;

function adviceFor(module: Module, source: Memoizable): string | undefined {
  return isExpression(source) ? undefined : reactAdvice(source, module.facts);
}

/** A checker keeps what it has read, so make a new one when files change. */
export function createSafetyChecker({ readFile, root, mustStop, disk }: SafetyOptions = {}): SafetyChecker {
  const project = new Project(BUILTINS, disk ?? openDisk(), readFile, root && realPath(root));
  const changes = new ChangeFinder(project);
  const judges = new Map<Memoizable['path']['node'], Judge>();

  function find(file: string, name: string): { module: Module; source?: Memoizable } {
    project.traces.allow(SEARCH_STEPS.open, mustStop);
    const module = project.open(readFile?.(file) === undefined ? project.disk.realPath(file) : resolve(file));
    return { module, source: memoizableNamed(module.functions, name) };
  }

  function judgeOf(module: Module, source: Memoizable): Judge | undefined {
    const { node } = source.path;
    const subject = judges.has(node) ? undefined : subjectOf(module, source);
    if (subject) judges.set(node, new Judge(subject, changes));
    if (judges.size > KEPT_JUDGES) judges.delete(judges.keys().next().value!);
    return judges.get(node);
  }

  function check(file: string, name: string, settings: Partial<CacheSettings> = {}): Safety {
    let line = 1;
    const only = (verdict: Safety['verdict'], kind: string, message: string): Safety => ({
      verdict,
      reasons: [{ kind, message, file: resolve(file), line }],
    });
    try {
      const { module, source } = find(file, name);
      if (!source) return only('unknown', 'unresolved', `The file has no function named "${name}".`);
      line = source.line;
      if (source.refusal) return only('unsafe', 'refused', source.refusal);
      const advice = adviceFor(module, source);
      if (advice) return only('unsafe', 'component', advice);
      const verdict = judgeOf(module, source)?.verdict(settings);
      return verdict ?? only('unknown', 'unresolved', 'The code that makes this function was not reached.');
    } catch (error) {
      return only('unknown', 'unresolved', `The source cannot be checked: ${(error as Error).message}`);
    }
  }

  function describe(file: string, name: string): SourceFacts {
    let facts: SourceFacts = {};
    try {
      const { module, source } = find(file, name);
      if (!source) return facts;
      facts = { line: source.line, hasOwnCache: hasOwnCache({ source, module }) };
      const useInstead = adviceFor(module, source);
      if (useInstead) return { ...facts, useInstead };
      return source.refusal ? facts : { ...facts, ...judgeOf(module, source)?.facts() };
    } catch {
      // The verdict gives the cause.
      return facts;
    }
  }
  return { check, describe };
}

export function checkSafety(file: string, name: string, settings?: Partial<CacheSettings>): Safety {
  return createSafetyChecker().check(file, name, settings);
}
