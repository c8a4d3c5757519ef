// webpack's `cheap` source maps hold no columns, and its maps of files that no loader compiled hold only those of
// statements. A function is then known by its line, and by its order on that line.
import type { SourceMapMappings } from '@jridgewell/sourcemap-codec';
import type { Function as FunctionNode } from '@babel/types';
import type { SourceFunction } from '../source/functions';
import type { Path } from '../source/walk';

function addTo<T>(lists: Map<string, T[]>, key: string, item: T): void {
  if (lists.has(key)) lists.get(key)!.push(item);
  else lists.set(key, [item]);
}

/** What stays the same where a bundler only renames imports. */
function shapeOf({ type, async, params, body, loc }: FunctionNode): string {
  const columns = params.map((parameter) => parameter.loc!.end.column - params[0].loc!.start.column);
  return [type, async, body.type, loc!.end.line - loc!.start.line, ...columns].join();
}

/** Adds to `located`. A line on which a compiler has added or dropped a function is left alone. */
export function locateByLine(
  compiled: Path<FunctionNode>[],
  mappings: SourceMapMappings,
  sources: Map<number, SourceFunction[]>,
  located: Map<SourceFunction, Path<FunctionNode>>,
): void {
  const wanted = new Map<string, SourceFunction[]>();
  for (const [index, functions] of sources) {
    for (const fn of functions) if (!located.has(fn)) addTo(wanted, `${index}:${fn.path.node.loc!.start.line}`, fn);
  }
  if (wanted.size === 0) return;
  const taken = new Set(located.values());
  const candidates = new Map<string, Path<FunctionNode>[]>();
  for (const path of compiled) {
    const segments = mappings[path.node.loc!.start.line - 1] ?? [];
    const [, index, line] = segments[0] ?? [];
    if (line === undefined || taken.has(path) || segments.some((segment) => (segment[2] ?? line) !== line)) continue;
    addTo(candidates, `${index}:${line + 1}`, path);
  }
  const hasColumns = mappings.some((segments) => segments.some((segment) => segment[0] > 0));
  for (const [line, functions] of wanted) {
    const paths = candidates.get(line);
    if (paths?.length !== functions.length) continue;
    for (const [order, fn] of functions.entries()) {
      const [node, source] = [paths[order].node, fn.path.node];
      const isAlike = hasColumns ? shapeOf(node) === shapeOf(source) : node.params.length === source.params.length;
      if (isAlike && !node.generator) located.set(fn, paths[order]);
    }
  }
}
