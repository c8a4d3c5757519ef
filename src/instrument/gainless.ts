// Functions that no cache could speed up, as far as their text shows. V8 inlines the small ones until they hold a
// probe, so in a large program they would cost the most to profile.
import type { Function as FunctionNode, Node } from '@babel/types';
import { bindingOf } from '../source/scopes';
import { isFunction, walk, type Path } from '../source/walk';

/** Code of this many nodes runs in about the time of a cache's lookup. */
const CHEAP_NODES = 150;
const UNBOUNDED_WORK = new Set([
  ...['New', 'TaggedTemplate', 'OptionalCall', 'Await'].map((kind) => `${kind}Expression`),
  ...['For', 'ForIn', 'ForOf', 'While', 'DoWhile'].map((kind) => `${kind}Statement`),
  'SpreadElement',
]);

function returnsValue({ body }: FunctionNode): boolean {
  let returns = body.type !== 'BlockStatement';
  walk({ node: body }, ({ node }) => {
    returns ||= node.type === 'ReturnStatement' && Boolean(node.argument);
    return !returns && !isFunction(node) && !node.type.endsWith('Expression');
  });
  return returns;
}

export class GainlessFunctions {
  private readonly sizes = new Map<FunctionNode, number>();

  has(path: Path<FunctionNode>): boolean {
    return !returnsValue(path.node) || this.sizeOf(path, 0) <= CHEAP_NODES;
  }

  /** The nodes that a call can run, its callees' included. Infinite for a loop, a recursion or an unknown callee. */
  private sizeOf(fn: Path<FunctionNode>, depth: number): number {
    const known = this.sizes.get(fn.node);
    if (known !== undefined || depth > CHEAP_NODES) return known ?? Infinity;
    this.sizes.set(fn.node, Infinity);
    let size = 0;
    let calls = false;
    walk({ node: fn.node.body, parent: fn, field: 'body' }, (path) => {
      const { node } = path;
      if (size === Infinity) return false;
      calls ||= node.type === 'CallExpression';
      if (node.type === 'CallExpression') size += this.calleeSize(node.callee, path, depth);
      size += UNBOUNDED_WORK.has(node.type) ? Infinity : 1;
      return !isFunction(node);
    });
    // Without a call or a loop, length comes from branches of which few are taken.
    if (!calls && size < Infinity) size = Math.min(size, CHEAP_NODES / 4);
    this.sizes.set(fn.node, size);
    return size;
  }

  private calleeSize(callee: Node, call: Path, depth: number): number {
    const binding = callee.type === 'Identifier' ? bindingOf(callee.name, call) : undefined;
    const node = binding?.declaration;
    if (node?.type !== 'FunctionDeclaration' || node.id !== binding!.id) return Infinity;
    return this.sizeOf({ node, parent: binding!.scope }, depth + 1);
  }
}
