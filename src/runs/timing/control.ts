// A busy machine slows all of a program alike. So a function's samples are set against those of the rest of the program,
// which its cache does not touch, and a gain shows that the clock's noise would hide.
import { basename } from 'node:path';
import type { FileChange } from '../../apply';
import { readFromDisk } from '../../apply/read-file';
import { spreadOf } from '../../present/comparison';
import type { Spread } from '../../protocol/comparison';
import type { FunctionName } from '../../protocol/function-name';
import { listFunctions, type SourceFunction } from '../../source/functions';
import { isExpression, memoizableNamed } from '../../source/memoizable';
import { parseSource } from '../../source/parse';
import { isShared } from '../../source/shared-calls';
import type { CallNode, CallTree, Frame } from '../profile/call-tree';
import { COLLECTING } from '../profile/read-samples';
import { MIN_SPEEDUP, type Rounds } from './statistics';

/** With less of the program left to compare with, the gain is one that the clock can show. */
const LEAST_CONTROL_SHARE = 0.2;
/** How many standard errors make a difference clear. */
const CLEAR_ERRORS = 3;

/** The samples of one run. */
export interface Split {
  all: number;
  control: number;
}

export type Finding = { is: 'clear'; speedup: Spread } | { is: 'open' | 'too-small' | 'no-control' };

function functionsIn(text: string | undefined, file: string): SourceFunction[] {
  return listFunctions(parseSource(text ?? '', file));
}

/** The function of that name, or those that hold the expression. */
function ownersOf(functions: SourceFunction[], name: string): string[] {
  const found = memoizableNamed(functions, name);
  if (!found || !isExpression(found)) return [name];
  return (isShared(found) ? found.places : [found]).map(({ owner }) => owner.name);
}

/**
 * Tells the frames that caches on these functions touch, in the program with `changes`: theirs, those of the code that
 * the changes add, and the garbage collector's. `undefined` if one is no function there.
 */
export function framesOf(functions: FunctionName[], changes: FileChange[]): ((frame: Frame) => boolean) | undefined {
  const touched = new Map<string, SourceFunction[]>();
  for (const file of new Set(functions.map((fn) => fn.file))) {
    const before = functionsIn(readFromDisk(file), file);
    const change = changes.find((each) => each.file === file);
    const now = change ? functionsIn(change.after, file) : before;
    const owners = functions.filter((fn) => fn.file === file).flatMap(({ name }) => ownersOf(before, name));
    if (!owners.every((owner) => now.some(({ name }) => name === owner))) return undefined;
    const known = new Set(before.map(({ name }) => name));
    touched.set(
      file,
      now.filter(({ name }) => owners.includes(name) || !known.has(name)),
    );
  }
  // A new helper is loaded from a copy in another folder.
  const helpers = changes.filter(({ before }) => before === undefined).map(({ file }) => basename(file));
  return ({ file, line, column, name }) => {
    const isTopLevel = name === '' && line === 0 && column === 0;
    const holdsIt = ({ path: { node } }: SourceFunction): boolean =>
      node.loc!.start.line <= line + 1 && line < node.loc!.end.line;
    return (
      name === COLLECTING ||
      helpers.includes(basename(file)) ||
      (!isTopLevel && (touched.get(file) ?? []).some(holdsIt))
    );
  };
}

export function splitOf({ nodes }: CallTree, isTouched: (frame: Frame) => boolean): Split {
  const touched = new Set<CallNode | undefined>();
  const split = { all: 0, control: 0 };
  for (const node of nodes) {
    split.all += node.samples;
    if (touched.has(node.parent) || isTouched(node.frame)) touched.add(node);
    else split.control += node.samples;
  }
  return split;
}

/** The logarithm of the run's length in units of its control: the mean over the runs, and that mean's variance. */
function estimate(splits: Split[]): { mean: number; variance: number } {
  const sum = (term: (split: Split) => number): number => splits.reduce((total, split) => total + term(split), 0);
  const length = ({ all, control }: Split): number => Math.log(all / control);
  const mean = sum(length) / splits.length;
  const seen = sum((split) => (length(split) - mean) ** 2) / Math.max(splits.length - 1, 1);
  // Two runs can agree by chance, and counts vary at least as a binomial does.
  const counted = sum(({ all, control }) => (all - control + 1) / (all * control)) / splits.length;
  return { mean, variance: Math.max(seen, counted) / splits.length };
}

export function findingOf({ baseline, cached }: Rounds<Split>): Finding {
  if ([...baseline, ...cached].some(({ all, control }) => control <= LEAST_CONTROL_SHARE * all))
    return { is: 'no-control' };
  const [before, after] = [baseline, cached].map(estimate);
  const [gain, error] = [before.mean - after.mean, Math.sqrt(before.variance + after.variance)];
  if (gain + error < Math.log(MIN_SPEEDUP)) return { is: 'too-small' };
  if (gain < Math.max(CLEAR_ERRORS * error, Math.log(MIN_SPEEDUP))) return { is: 'open' };
  const ratios = baseline.map(({ all, control }, round) => all / control / (cached[round].all / cached[round].control));
  return { is: 'clear', speedup: spreadOf(ratios) };
}
