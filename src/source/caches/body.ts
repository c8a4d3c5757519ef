import type { Node } from '@babel/types';
import { isMemberAccess } from '../nodes';
import { boundIdentifiers, isType, namesVariable } from '../scopes';
import { isFunction, walk, type Path } from '../walk';
import { readAccess, type Access } from './accesses';

/** Something that gives a variable its value, or a part of it. */
export interface Definition {
  name: string;
  /** The variable, or the pattern that has it. */
  target: Node;
  value: Node;
  /** As `sum += x`, `list.push(x)` and `row.id = x` do, it builds on the value before. */
  isPartial: boolean;
}

/** A branch that only one outcome of a test leads to. */
export interface Guard {
  node: Node;
  test: Node;
  /** Holds a `return`, a `continue` or a `throw`, so the code after it depends on the test too. */
  exits: boolean;
}

const COLLECTING_METHODS = new Set(['push', 'unshift', 'add', 'set', 'splice']);

export function rootOf(node: Node): Node {
  let root = node;
  while (isMemberAccess(root) || root.type === 'TSNonNullExpression')
    root = 'object' in root ? root.object : root.expression;
  return root;
}

/** The object that a node changes in place. */
export function changedBy(node: Node): Node | undefined {
  const target =
    node.type === 'AssignmentExpression' ? node.left : node.type === 'UpdateExpression' ? node.argument : undefined;
  if (target) return isMemberAccess(target) ? target.object : undefined;
  const callee = node.type === 'CallExpression' || node.type === 'OptionalCallExpression' ? node.callee : undefined;
  const isCollecting =
    callee &&
    isMemberAccess(callee) &&
    callee.property.type === 'Identifier' &&
    COLLECTING_METHODS.has(callee.property.name);
  return isCollecting ? callee.object : undefined;
}

/** The parts of one function that tell a cache from other uses of a Map. Nested functions are not part of it. */
export class Body {
  readonly accesses: Access[] = [];
  readonly definitions: Definition[] = [];
  readonly guards: Guard[] = [];
  readonly uses: Path<Node & { name: string }>[] = [];
  readonly changes: { node: Node; target: Node }[] = [];

  constructor(readonly owner: Path) {
    const exits: number[] = [];
    walk(owner, (path) => {
      const { node } = path;
      if (path === owner) return;
      if (isFunction(node) || isType(path)) return false;
      const access = readAccess(path);
      if (access) this.accesses.push(access);
      if (namesVariable(path)) this.uses.push(path);
      if (/^(Return|Continue|Throw)Statement$/.test(node.type)) exits.push(node.start!);
      if (node.type === 'IfStatement' || node.type === 'ConditionalExpression')
        this.guards.push({ node, test: node.test, exits: false });
      if (node.type === 'LogicalExpression') this.guards.push({ node, test: node.left, exits: false });
      this.define(node);
    });
    for (const guard of this.guards) guard.exits = exits.some((at) => guard.node.start! < at && at < guard.node.end!);
  }

  private define(node: Node): void {
    const add = (target: Node, value: Node, isPartial: boolean): void => {
      for (const { name } of boundIdentifiers(target)) this.definitions.push({ name, target, value, isPartial });
    };
    if (node.type === 'VariableDeclarator' && node.init) add(node.id, node.init, false);
    if (node.type === 'ForOfStatement' || node.type === 'ForInStatement') {
      add(node.left.type === 'VariableDeclaration' ? node.left.declarations[0].id : node.left, node.right, false);
    }
    if (node.type === 'AssignmentExpression') {
      const replaces = ['=', '??=', '||='].includes(node.operator);
      add(node.left, replaces ? node.right : node, !replaces);
      if (replaces && node.operator !== '=') this.guards.push({ node, test: node.left, exits: false });
    }
    const target = changedBy(node);
    if (!target) return;
    this.changes.push({ node, target });
    add(rootOf(target), node, true);
  }
}
