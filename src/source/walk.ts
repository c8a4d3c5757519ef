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

/** The fields that can hold children, in the parser's order, for the types that make up most of any file. */
const CHILD_FIELDS = new Map<string, string[]>([
  ['Identifier', ['typeAnnotation', 'decorators']],
  ['StringLiteral', []],
  ['NumericLiteral', []],
  ['BooleanLiteral', []],
  ['ThisExpression', []],
  ['MemberExpression', ['object', 'property']],
  ['CallExpression', ['callee', 'arguments', 'typeParameters', 'typeArguments']],
  ['BinaryExpression', ['left', 'right']],
  ['LogicalExpression', ['left', 'right']],
  ['AssignmentExpression', ['left', 'right']],
  ['UnaryExpression', ['argument']],
  ['ConditionalExpression', ['test', 'consequent', 'alternate']],
  ['ExpressionStatement', ['expression']],
  ['ReturnStatement', ['argument']],
  ['IfStatement', ['test', 'consequent', 'alternate']],
  ['BlockStatement', ['body', 'directives']],
  ['VariableDeclaration', ['declarations']],
  ['VariableDeclarator', ['id', 'init']],
]);

function childFields(node: Node): string[] {
  return CHILD_FIELDS.get(node.type) ?? Object.keys(node).filter((field) => field !== 'loc' && field !== 'comments');
}

/** Visits `root` and all below it, parents first. Returning `false` skips a node's children. */
export function walk(root: Path, visit: (path: Path) => boolean | void): void {
  // A stack of our own, because generated code can nest deeper than the call stack allows.
  const pending = [root];
  for (let parent = pending.pop(); parent; parent = pending.pop()) {
    if (visit(parent) === false) continue;
    const fields = childFields(parent.node);
    for (let at = fields.length - 1; at >= 0; at--) {
      const field = fields[at];
      const value = (parent.node as unknown as Record<string, unknown>)[field];
      if (Array.isArray(value)) {
        for (let index = value.length - 1; index >= 0; index--) {
          if (isNode(value[index])) pending.push({ node: value[index], parent, field });
        }
      } else if (isNode(value)) pending.push({ node: value, parent, field });
    }
  }
}
