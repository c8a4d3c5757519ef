// Functions that no cache could speed up, as far as their text shows. V8 inlines the small ones until they hold a
// probe, so in a large program they would cost the most to profile.
import type { Function as FunctionNode, Node } from '@babel/types';
import type { FunctionInfo } from '../protocol/events';
import { bindingOf } from '../source/scopes';
import { isFunction, walk, type Path } from '../source/walk';

/** Code of this many nodes runs in about the time of a cache's lookup. */
const CHEAP_NODES = 150;
const QUICK_METHOD_NODES = 20;
const UNBOUNDED_WORK = new Set([
  ...['TaggedTemplate', 'OptionalCall', 'Await'].map((kind) => `${kind}Expression`),
  ...['For', 'ForIn', 'ForOf', 'While', 'DoWhile'].map((kind) => `${kind}Statement`),
  'SpreadElement',
]);

/** Built-in methods that take constant time. A costly method of the same name in this file has a probe of its own. */
const QUICK_METHODS = new Set(
  'at charAt charCodeAt codePointAt startsWith endsWith get has set add push pop isArray min max abs floor'.split(' '),
);

function isQuickMethod(callee: Node): boolean {
  if (callee.type !== 'MemberExpression' || callee.computed) return false;
  return callee.property.type === 'Identifier' && QUICK_METHODS.has(callee.property.name);
}

function returnsValue({ body }: FunctionNode): boolean {
  let returns = body.type !== 'BlockStatement';
  walk({ node: body }, ({ node }) => {
    returns ||= node.type === 'ReturnStatement' && Boolean(node.argument);
    return !returns && !isFunction(node) && !node.type.endsWith('Expression');
  });
  return returns;
}

export type Gainless = Pick<FunctionInfo, 'isTrivial' | 'isVoid'>;

export class GainlessFunctions {
  private readonly sizes = new Map<FunctionNode, number>();

  has(path: Path<FunctionNode>): boolean {
    return !returnsValue(path.node) || this.isTrivial(path);
  }

  /** Only what is true, since a file's table holds this for each function. */
  describe(path: Path<FunctionNode>): Gainless {
    if (!returnsValue(path.node)) return { isVoid: true };
    return this.isTrivial(path) ? { isTrivial: true } : {};
  }

  private isTrivial(path: Path<FunctionNode>): boolean {
    return this.sizeOf(path, 0) <= CHEAP_NODES;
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
      if (node.type === 'CallExpression' || node.type === 'NewExpression') {
        calls = true;
        size += isQuickMethod(node.callee) ? QUICK_METHOD_NODES : this.calleeSize(node.callee, path, depth);
      }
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
