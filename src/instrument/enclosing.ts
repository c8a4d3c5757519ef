// Finds a function's own source again, once a compiler has printed its probes without their markers.
import type { Node } from '@babel/types';
import { PREFIX, unmark } from '../protocol/markers';
import { parseFragment, parseSource } from '../source/parse';
import { isFunction, walk } from '../source/walk';

/** The call that makes a probe. It occurs in one function of one file. */
const PROBE_START = new RegExp(`\\${PREFIX}_\\w+\\(\\d+\\)`);

function hasText(node: Node): boolean {
  return isFunction(node) || node.type === 'ClassDeclaration' || node.type === 'ClassExpression';
}

/** The functions and classes that hold an offset, the outermost first. */
function enclosing(root: Node, offset: number): Node[] {
  const found: Node[] = [];
  walk({ node: root }, ({ node }) => {
    if (node.start! > offset || node.end! <= offset) return false;
    if (hasText(node)) found.push(node);
  });
  return found;
}

/** How many functions and classes of a printed function hold an offset, itself included. */
function depthAt(printed: string, offset: number): number {
  const root = parseFragment(`[ ${printed}]`) ?? parseFragment(`{ ${printed}}`)!;
  return enclosing(root, offset + 2).length;
}

/** `files` holds the rewritten code by its path, and `compile` strips its types. */
export function enclosingSource(
  printed: string,
  files: Map<string, string>,
  compile: (code: string, file: string) => string,
): string | undefined {
  const anchor = PROBE_START.exec(printed);
  const [file, code] = (anchor && [...files].find(([, rewritten]) => rewritten.includes(anchor[0]))) ?? [];
  if (!anchor || !file || !code) return undefined;
  const node = enclosing(parseSource(code, file).program, code.indexOf(anchor[0])).at(-depthAt(printed, anchor.index))!;
  const source = unmark(code.slice(node.start!, node.end!));
  const isMethod = node.type.endsWith('Method');
  const compiled = compile(isMethod ? `export default class {${source}}` : `export default (${source})`, file);
  const found: Node[] = [];
  walk(
    { node: parseSource(compiled, 'compiled.js').program },
    (path) => void (hasText(path.node) && found.push(path.node)),
  );
  const { start, end } = found[isMethod ? 1 : 0];
  return compiled.slice(start!, end!).replace(/^static /, '');
}
