import type { Function as FunctionNode, Node } from '@babel/types';

/** A node and the way to it from the root. */
export interface Path<T extends Node = Node> {
  node: T;
  parent?: Path;
  /** The property of the parent that holds the node. */
  field?: string;
}

const FUNCTION_TYPES = new Set([
  'FunctionDeclaration',
  'FunctionExpression',
  'ArrowFunctionExpression',
  'ObjectMethod',
  'ClassMethod',
  'ClassPrivateMethod',
]);

export function isFunction(node: Node): node is FunctionNode {
  return FUNCTION_TYPES.has(node.type);
}

function isNode(value: unknown): value is Node {
  return typeof value === 'object' && value !== null && typeof (value as Node).type === 'string';
}

/** Visits `root` and all below it, parents first. Returning `false` skips a node's children. */
export function walk(root: Path, visit: (path: Path) => boolean | void): void {
  // A stack of our own, because generated code can nest deeper than the call stack allows.
  const pending = [root];
  for (let parent = pending.pop(); parent; parent = pending.pop()) {
    if (visit(parent) === false) continue;
    const fields = parent.node as unknown as Record<string, unknown>;
    const children: Path[] = [];
    for (const field in fields) {
      const value = fields[field];
      if (typeof value !== 'object' || field === 'loc' || field === 'comments') continue;
      if (isNode(value)) children.push({ node: value, parent, field });
      else if (Array.isArray(value)) {
        for (const node of value) if (isNode(node)) children.push({ node, parent, field });
      }
    }
    for (let index = children.length - 1; index >= 0; index--) pending.push(children[index]);
  }
}
