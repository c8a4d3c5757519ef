import type { SourceMapMappings, SourceMapSegment } from '@jridgewell/sourcemap-codec';
import type { Function as FunctionNode } from '@babel/types';
import type { SourceFunction } from '../source/functions';
import type { Path } from '../source/walk';

export interface Position {
  /** From 1. */
  line: number;
  column: number;
}

type Range = [start: number, end: number];

const LINE_WIDTH = 2 ** 27;

export function ordinal({ line, column }: Position): number {
  return line * LINE_WIDTH + column;
}

/** From the function's first token through the `{` of its body. */
function headerOf({ loc, body }: FunctionNode): Range {
  return [ordinal(loc!.start), ordinal(body.loc!.start) + (body.type === 'BlockStatement' ? 1 : 0)];
}

function bodyOf({ loc, body }: FunctionNode): Range {
  return [ordinal(body.loc!.start), ordinal(loc!.end)];
}

function firstAtOrAfter<T>(items: T[], value: number, valueOf: (item: T) => number): number {
  let low = 0;
  for (let high = items.length; low < high;) {
    const middle = (low + high) >> 1;
    if (valueOf(items[middle]) < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function* segmentsIn(mappings: SourceMapMappings, [start, end]: Range): Generator<SourceMapSegment> {
  for (let line = Math.floor(start / LINE_WIDTH); line * LINE_WIDTH < end && line <= mappings.length; line++) {
    const segments = mappings[line - 1];
    const base = line * LINE_WIDTH;
    let index = firstAtOrAfter(segments, start - base, ([column]) => column);
    for (; index < segments.length && base + segments[index][0] < end; index++) yield segments[index];
  }
}

export function originOf(segment: SourceMapSegment): number {
  return ordinal({ line: segment[2]! + 1, column: segment[3]! });
}

/** A header without parameters may have no segment of its own, and continues that of a wrapper such as `__name(`. */
function headerSegments(mappings: SourceMapMappings, node: FunctionNode): SourceMapSegment[] {
  const own = [...segmentsIn(mappings, headerOf(node))];
  if (own.length > 0) return own;
  const { line, column } = node.loc!.start;
  const segments = mappings[line - 1] ?? [];
  const before = segments[firstAtOrAfter(segments, column, ([start]) => start) - 1];
  return before ? [before] : [];
}

/** The innermost function whose header holds a position. Headers nest only through default values. */
function withHeaderAt(functions: SourceFunction[], position: number): SourceFunction | undefined {
  const latest = functions[firstAtOrAfter(functions, position + 1, (fn) => ordinal(fn.path.node.loc!.start)) - 1];
  return latest && position < headerOf(latest.path.node)[1] ? latest : undefined;
}

/** Babel leaves `return _load.apply(this, arguments)` in the place of an async function. */
function forwardsCall({ body }: FunctionNode): boolean {
  const only = body.type === 'BlockStatement' && body.body.length === 1 ? body.body[0] : undefined;
  const call = only?.type === 'ReturnStatement' ? only.argument : undefined;
  const last = call?.type === 'CallExpression' ? call.arguments[1] : undefined;
  return last?.type === 'Identifier' && last.name === 'arguments';
}

function holdsBodyOf(
  compiled: FunctionNode,
  source: FunctionNode,
  index: number,
  mappings: SourceMapMappings,
): boolean {
  if (source.body.type === 'BlockStatement' && source.body.body.length === 0) return true;
  if (source.async && forwardsCall(compiled)) return true;
  const [start, end] = bodyOf(source);
  for (const segment of segmentsIn(mappings, bodyOf(compiled))) {
    if (segment[1] === index && originOf(segment) >= start && originOf(segment) < end) return true;
  }
  return false;
}

/**
 * Finds the compiled form of each source function. Names mislead, so positions decide: it is the function
 * whose header maps most often into the source's header, and whose body holds some of the source's body.
 * `sources` lists the functions of each source of interest, by its index in the map.
 */
export function locateCompiled(
  compiled: Path<FunctionNode>[],
  mappings: SourceMapMappings,
  sources: Map<number, SourceFunction[]>,
): Map<SourceFunction, Path<FunctionNode>> {
  const best = new Map<SourceFunction, { path: Path<FunctionNode>; votes: number }>();
  for (const path of compiled) {
    if (path.node.generator) continue;
    const ballots = new Map<SourceFunction, { index: number; votes: number }>();
    for (const segment of headerSegments(mappings, path.node)) {
      const functions = sources.get(segment[1] ?? -1);
      const fn = functions && withHeaderAt(functions, originOf(segment));
      if (fn) ballots.set(fn, { index: segment[1]!, votes: (ballots.get(fn)?.votes ?? 0) + 1 });
    }
    const [fn, ballot] =
      [...ballots]
        .sort(([, a], [, b]) => b.votes - a.votes)
        .find(([source, { index }]) => holdsBodyOf(path.node, source.path.node, index, mappings)) ?? [];
    if (fn && ballot && ballot.votes > (best.get(fn)?.votes ?? 0)) best.set(fn, { path, votes: ballot.votes });
  }
  return new Map([...best].map(([fn, { path }]) => [fn, path]));
}
