import { distance } from 'fastest-levenshtein';
import { realpathSync, statSync } from 'node:fs';
import { appliedName } from '../apply';
import { readText } from '../source/encoding';
import { listExpressions } from '../source/expressions';
import { memoizableNamed, type Memoizable } from '../source/memoizable';
import { functionAtLine, listFunctions, type SourceFunction } from '../source/functions';
import { parseSource } from '../source/parse';
import { listSharedCalls } from '../source/shared-calls';
import { UsageError } from './usage';

export interface ResolvedFunction {
  /** Absolute, with links resolved. */
  file: string;
  fn: Memoizable;
}

interface Spec {
  path: string;
  name?: string;
  line?: number;
}

const parsed = new Map<string, SourceFunction[]>();

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Folders and private methods both hold `#`, so the disk decides where the path ends. */
function splitSpec(spec: string): Spec {
  const readings: Spec[] = [...spec.matchAll(/#/g)].map(({ index }) => ({
    path: spec.slice(0, index),
    name: spec.slice(index + 1),
  }));
  const withLine = /^(.+):(\d+)$/.exec(spec);
  if (withLine) readings.unshift({ path: withLine[1], line: Number(withLine[2]) });
  const reading = readings.find(({ path }) => isFile(path));
  if (reading) return reading;
  if (readings.length === 0 || isFile(spec)) throw new UsageError(`"${spec}" is not FILE#NAME or FILE:LINE.`);
  const likeliest = readings.find(({ path }) => /\.[cm]?[jt]sx?$/i.test(path)) ?? readings[0];
  throw new UsageError(`There is no file ${likeliest.path}.`);
}

function functionsOf(file: string, shownAs: string): SourceFunction[] {
  try {
    if (!parsed.has(file)) parsed.set(file, listFunctions(parseSource(readText(file), file)));
    return parsed.get(file)!;
  } catch (error) {
    throw new UsageError(`Cannot read ${shownAs}: ${(error as Error).message}`);
  }
}

function nearestNames(functions: SourceFunction[], { name, line }: Spec): string {
  if (functions.length === 0) return 'It has no functions.';
  const owners = functions.filter((fn) => name?.startsWith(`${fn.name}@`));
  const expressions = name?.startsWith('@') ? listSharedCalls(functions) : owners.flatMap(listExpressions);
  const gap = (fn: { name: string; line: number }): number => {
    if (name === undefined) return Math.abs(fn.line - line!);
    const spellings = [fn.name, fn.name.slice(fn.name.lastIndexOf('.') + 1)];
    return Math.min(...spellings.map((spelling) => distance(spelling.toLowerCase(), name.toLowerCase())));
  };
  const nearest = [...(expressions.length > 0 ? expressions : functions)].sort((a, b) => gap(a) - gap(b)).slice(0, 5);
  return `Nearest: ${nearest.map((fn) => `${fn.name} (line ${fn.line})`).join(', ')}.`;
}

/** Finds `FILE#NAME`, `FILE#NAME@CALLEE` or `FILE:LINE`. It may still be impossible to cache: see its `refusal`. */
export function resolveFunction(text: string): ResolvedFunction {
  const spec = splitSpec(text);
  const file = realpathSync.native(spec.path);
  const functions = functionsOf(file, spec.path);
  const name = spec.name?.normalize();
  const fn =
    name === undefined
      ? functionAtLine(functions, spec.line!)
      : (functions.find((candidate) => candidate.name.normalize() === name.replace(/~1$/, '')) ??
        memoizableNamed(functions, appliedName(readText(file), file, spec.name!.replace(/~1$/, ''))));
  if (!fn) {
    const wanted = name === undefined ? `at line ${spec.line}` : `named "${name}"`;
    throw new UsageError(`${spec.path} has no function ${wanted}. ${nearestNames(functions, spec)}`);
  }
  const namesakes = functions.filter((other) => !other.refusal && other.name.replace(/~\d+$/, '') === name);
  if (namesakes.length > 1) {
    const choices = namesakes.map((other) => `${spec.path}:${other.line}`).join(', ');
    throw new UsageError(`${spec.path} has ${namesakes.length} functions named "${name}". Choose one: ${choices}.`);
  }
  return { file, fn };
}

/** As `resolveFunction`, and refuses a function that cannot be cached. */
export function resolveCacheable(text: string): ResolvedFunction {
  const resolved = resolveFunction(text);
  if (resolved.fn.refusal) throw new UsageError(`${text}: ${resolved.fn.refusal}`);
  return resolved;
}
