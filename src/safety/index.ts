// Whether a cache would change what a program does, judged from its source. docs/safety.md has the rules.
import { resolve } from 'node:path';
import type { CacheSettings } from '../protocol/settings';
import type { Safety, SourceFacts } from '../protocol/safety';
import { listFunctions, type SourceFunction } from '../source/functions';
import { realPath } from '../source/real-path';
import { traceOf } from './evaluate/entry';
import { ChangeFinder } from './judge/changes';
import { locate } from './judge/locate';
import { resultFindings } from './judge/results';
import { verdictOf, type Finding } from './model/findings';
import type { Trace } from './model/trace';
import { Importers } from './modules/importers';
import type { Module } from './modules/module';
import { Project } from './modules/project';

export interface SafetyOptions {
  /** Text to use in place of a file's, such as an editor's unsaved changes. `undefined` reads the disk. */
  readFile?: (file: string) => string | undefined;
  /** The folder to search for code that changes exported state. By default, the file's package. */
  root?: string;
}

export interface SafetyChecker {
  /** Never throws. The files of the reasons are absolute. */
  check(file: string, name: string, settings?: Partial<CacheSettings>): Safety;
  /** Never throws. */
  describe(file: string, name: string): SourceFacts;
}

function writeFindings(check: Trace): Finding[] {
  return check.writes.flatMap(({ target, key, site, certain }): Finding[] => {
    if (target.kind === 'builtin') return [{ kind: 'writes-state', certain, site }];
    if (target.trace === check && target.kind !== 'input') return [];
    // Resetting a shared regular expression is how careful code makes it stateless.
    if (key === 'lastIndex') return [{ kind: 'regexp', certain: false, site }];
    const { specimen } = target.trace;
    const isThis =
      target.kind === 'input' && !specimen
        ? target.role === 'this'
        : check.receiver.some((self) => self === (specimen ?? target));
    const isArgument = specimen !== undefined || (target.kind === 'input' && target.trace === check);
    return [{ kind: isThis ? 'writes-this' : isArgument ? 'writes-argument' : 'writes-state', certain, site }];
  });
}

/** A checker keeps what it has read, so make a new one when files change. */
export function createSafetyChecker({ readFile, root }: SafetyOptions = {}): SafetyChecker {
  const project = new Project(readFile);
  const changes = new ChangeFinder(new Importers(project, root && realPath(root)));
  const functions = new Map<Module, Map<string, SourceFunction>>();

  function check(file: string, name: string): Safety {
    let line = 1;
    const only = (verdict: Safety['verdict'], kind: string, message: string): Safety => ({
      verdict,
      reasons: [{ kind, message, file: resolve(file), line }],
    });
    try {
      const module = project.open(readFile?.(file) === undefined ? realPath(file) : resolve(file));
      if (!functions.has(module)) functions.set(module, new Map(listFunctions(module.ast).map((fn) => [fn.name, fn])));
      const fn = functions.get(module)!.get(name);
      if (!fn) return only('unknown', 'unresolved', `The file has no function named "${name}".`);
      line = fn.line;
      if (fn.refusal) return only('unsafe', 'refused', fn.refusal);
      const located = locate(module, fn.path);
      if (!located) return only('unknown', 'unresolved', 'The code that makes this function was not reached.');
      const trace = traceOf(located.closure, 'check');
      const own = [...trace.findings, ...writeFindings(trace), ...resultFindings(trace, fn.path.node)];
      const safety = verdictOf([
        ...own,
        ...changes.findings(
          trace,
          fn.path.node,
          located.setups,
          own.some((f) => f.certain),
        ),
      ]);
      if (safety.verdict !== 'safe' || trace.cutShortAt === undefined) return safety;
      return only('unknown', 'unresolved', 'The function leads to more code than the check follows.');
    } catch (error) {
      return only('unknown', 'unresolved', `The source cannot be checked: ${(error as Error).message}`);
    }
  }

  function describe(file: string, name: string): SourceFacts {
    try {
      return { line: listFunctions(project.open(realPath(file)).ast).find((fn) => fn.name === name)?.line };
    } catch {
      return {};
    }
  }
  return { check, describe };
}

export function checkSafety(file: string, name: string): Safety {
  return createSafetyChecker().check(file, name);
}
