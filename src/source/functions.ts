import type { File, Function as FunctionNode, Node } from '@babel/types';
import { isCacheCallback, isMovedBody } from './caches';
import { dottedName, isUnnamed, namedPart, namingParent } from './names';
import { isFunction, walk, type Path } from './walk';

/** The one definition of "a function and its name". */
export interface SourceFunction {
  /** Unique in its file: the second function of a name is `name~2`. */
  name: string;
  /** The line of its name, from 1. */
  line: number;
  /** The offset and line of its first text, which may be a decorator, a `const` or an overload. */
  start: number;
  startLine: number;
  end: number;
  /** Why it cannot be cached, if it cannot. */
  refusal?: string;
  path: Path<FunctionNode>;
}

export function refusalOf(node: FunctionNode): string | undefined {
  if (node.generator) return 'A generator cannot be memoized: a hit would return a used-up iterator.';
  const kind = 'kind' in node ? node.kind : undefined;
  if (kind === 'constructor') return 'A constructor cannot be memoized: each `new` must make its own object.';
  if (kind === 'set') return 'A setter cannot be memoized: it runs for its effect and returns nothing.';
  return undefined;
}

function unwrapExport(node: Node): Node {
  return (node.type.startsWith('Export') && 'declaration' in node && node.declaration) || node;
}

function signatureName(node: Node): string | undefined {
  const name = 'key' in node ? node.key : 'id' in node ? node.id : undefined;
  return name?.type === 'Identifier' ? name.name : undefined;
}

/** The first node of a function's declaration, overload signatures included. */
function firstNode(path: Path<FunctionNode>): Node {
  const holder = namingParent(path) ?? (path.parent?.node.type === 'ExportNamedDeclaration' ? path.parent : path);
  const siblings = (holder.parent?.node as unknown as Record<string, unknown> | undefined)?.[holder.field!];
  if (!Array.isArray(siblings) || /Expression$/.test(path.node.type)) return holder.node;
  let index = siblings.indexOf(holder.node);
  for (; index > 0; index--) {
    const previous = unwrapExport(siblings[index - 1]);
    if (!previous.type.startsWith('TSDeclare') || signatureName(previous) !== signatureName(path.node)) break;
  }
  return siblings[index];
}

function nameLine(path: Path<FunctionNode>): number {
  const holder = namingParent(path)?.node ?? path.node;
  return ('key' in holder ? holder.key : holder).loc!.start.line;
}

export function functionPaths(ast: File): Path<FunctionNode>[] {
  const paths: Path<FunctionNode>[] = [];
  walk({ node: ast.program }, (path) => {
    if (isFunction(path.node)) paths.push(path as Path<FunctionNode>);
  });
  return paths.sort((a, b) => a.node.start! - b.node.start!);
}

/** Every function with a body, in source order. An arrow that Apply has added is part of the function around it. */
export function listFunctions(ast: File): SourceFunction[] {
  const written = functionPaths(ast).filter((path) => !isMovedBody(path) && !isCacheCallback(path));
  const functions = written.map((path): SourceFunction => {
    const first = firstNode(path);
    return {
      name: dottedName(path),
      line: nameLine(path),
      start: first.start!,
      startLine: first.loc!.start.line,
      end: path.node.end!,
      refusal: refusalOf(path.node),
      path,
    };
  });
  // Refused functions are numbered last, so that a getter keeps the name that it shares with its setter.
  const uses = new Map<string, number>();
  for (const fn of [...functions.filter((f) => !f.refusal), ...functions.filter((f) => f.refusal)]) {
    const ordinal = (uses.get(fn.name) ?? 0) + 1;
    uses.set(fn.name, ordinal);
    if (ordinal > 1) fn.name += `~${ordinal}`;
  }
  return functions;
}

/** Stored choices and reports may call any function without a name `outer.<anonymous>`, with a number from the second on. */
export function presentName(functions: SourceFunction[], name: string): string {
  const [, outer, ordinal = 1, expression = ''] = /^(.*?)\.?<anonymous>(?:~(\d+))?(@.*)?$/.exec(name) ?? [];
  if (outer === undefined) return name;
  const unnamed = functions.filter((fn) => isUnnamed(fn.name) && namedPart(fn.name) === outer);
  const fn = unnamed.sort((a, b) => Number(Boolean(a.refusal)) - Number(Boolean(b.refusal)))[Number(ordinal) - 1];
  return fn ? fn.name + expression : name;
}

/** The function that a line introduces or, failing that, the innermost one around it. */
export function functionAtLine(functions: SourceFunction[], line: number): SourceFunction | undefined {
  return (
    functions.find((fn) => fn.startLine <= line && line <= fn.line && !isUnnamed(fn.name)) ??
    functions.find((fn) => fn.line === line) ??
    functions.findLast((fn) => fn.startLine <= line && line <= fn.path.node.loc!.end.line)
  );
}
