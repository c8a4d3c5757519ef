// Finds the compiled form of an expression or a place, by its position in the source map.
import type { Node } from '@babel/types';
import type { SourceMapMappings } from '@jridgewell/sourcemap-codec';
import { isExpressionNode, type ExpressionNode, type Input } from '../source/expressions';
import { namesVariable } from '../source/scopes';
import { walk, type Path } from '../source/walk';
import { ordinal, originOf, segmentsIn, type Position } from './locate';

/** Where a compiled node begins in the source of that index. */
function originOfNode({ loc }: Node, mappings: SourceMapMappings, index: number): number | undefined {
  for (const segment of segmentsIn(mappings, [ordinal(loc!.start), ordinal(loc!.end)])) {
    if (segment[1] === index) return originOf(segment);
  }
  return undefined;
}

/** The calls and `new`s of one compiled file, by where they begin in one of its sources. */
export class CompiledExpressions {
  private readonly byOrigin = new Map<number | undefined, Path<ExpressionNode>[]>();

  constructor(
    program: Node,
    private readonly mappings: SourceMapMappings,
    private readonly index: number,
    private readonly isWanted: (node: Node) => boolean = isExpressionNode,
  ) {
    walk({ node: program }, (path) => {
      if (!isWanted(path.node)) return;
      const origin = originOfNode(path.node, mappings, index);
      if (!this.byOrigin.has(origin)) this.byOrigin.set(origin, []);
      this.byOrigin.get(origin)!.push(path as Path<ExpressionNode>);
    });
  }

  /** The calls of a chain, `a(b).c(d)`, begin together. Each is told by how many of them it holds. */
  find({ node }: Path<ExpressionNode>): Path<ExpressionNode> | undefined {
    let held = 0;
    walk({ node: node.callee }, ({ node: inner }) => {
      if (inner.start === node.start && this.isWanted(inner)) held++;
      return inner.start === node.start;
    });
    const found = this.byOrigin.get(ordinal(node.loc!.start))?.at(-1 - held);
    return found?.node.type === node.type && found.node.arguments.length === node.arguments.length ? found : undefined;
  }

  /** A variable may have become `exports.name`, so a part of a chain is told by how many others hold it. */
  findFromOutside(path: Path): Path | undefined {
    let holders = 0;
    for (let outer = path.parent; outer && outer.node.start === path.node.start; outer = outer.parent) {
      if (this.isWanted(outer.node)) holders++;
    }
    return this.byOrigin.get(ordinal(path.node.loc!.start))?.[holders];
  }

  /** What the compiled expression calls an input: a minifier renames variables, and `this` may become one. */
  spell({ name, uses }: Input, compiled: Path): string | undefined {
    const positions = new Set<number | undefined>(uses.map(({ node }) => ordinal(node.loc!.start)));
    let byPosition: string | undefined;
    let byName: string | undefined;
    walk(compiled, (path) => {
      const spelled = path.node.type === 'ThisExpression' ? 'this' : namesVariable(path) ? path.node.name : undefined;
      if (spelled === name) byName = name;
      if (spelled && positions.has(originOfNode(path.node, this.mappings, this.index))) byPosition ??= spelled;
    });
    return byName !== undefined && byPosition === undefined ? byName : byPosition;
  }
}

/** Every compiled position of a source position or, if it has none, of the first one after it up to `end`. */
export function compiledPositions(
  mappings: SourceMapMappings,
  index: number,
  start: Position,
  end: Position,
): Position[] {
  let found: Position[] = [];
  let nearest = ordinal(end) - 1;
  for (const [line, segments] of mappings.entries()) {
    for (const segment of segments) {
      const origin = segment[1] === index ? originOf(segment) : -1;
      if (origin < ordinal(start) || origin > nearest) continue;
      if (origin < nearest) found = [];
      nearest = origin;
      found.push({ line: line + 1, column: segment[0] });
    }
  }
  return found;
}
