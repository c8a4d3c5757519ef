// A mark tells the runtime that the program has come to a place. Where it cannot stand right before the place, it
// stands before the code that always leads there, so it may report too often but never too seldom.
import type { Node } from '@babel/types';
import { RUNTIME_GLOBAL } from '../protocol/plan';
import { isFunction, walk, type Path } from '../source/walk';
import { Layer, type Edits } from './edits';

const CONDITIONAL_FIELDS: Record<string, string[] | undefined> = {
  ArrowFunctionExpression: ['body'],
  AssignmentPattern: ['right'],
  ClassAccessorProperty: ['value'],
  ClassPrivateProperty: ['value'],
  ClassProperty: ['value'],
  ConditionalExpression: ['consequent', 'alternate'],
  DoWhileStatement: ['test'],
  ForStatement: ['test', 'update'],
  LogicalExpression: ['right'],
  SwitchCase: ['test'],
  WhileStatement: ['test'],
};

function isStatement({ node, parent, field }: Path): boolean {
  if (!/(Statement|Declaration)$/.test(node.type) || node.type === 'BlockStatement') return false;
  return !['init', 'left', 'declaration'].includes(field!) && parent!.node.type !== 'LabeledStatement';
}

/** An expression that may run without the code around it running it each time. */
function isBranch({ node, parent, field }: Path): boolean {
  const outer = parent!.node;
  // Wrapping an anonymous function would take its name away.
  if (node.type === 'BlockStatement' || node.type === 'ClassExpression' || isFunction(node)) return false;
  if (outer.type === 'AssignmentExpression') return field === 'right' && /^(&&|\|\||\?\?)=$/.test(outer.operator);
  return CONDITIONAL_FIELDS[outer.type]?.includes(field!) ?? false;
}

/** The statement or branch that holds the code which begins at a position. Lines count from 1. */
export function unitAt(program: Node, line: number, column: number): Path | undefined {
  const compare = (position: { line: number; column: number }): number =>
    position.line - line || position.column - column;
  let innermost: Path | undefined;
  walk({ node: program }, (path) => {
    const { start, end } = path.node.loc!;
    if (compare(start) > 0 || compare(end) <= 0) return false;
    innermost = path;
    // What begins with a function, such as a call of it, is not inside that function.
    return !(isFunction(path.node) && compare(start) === 0);
  });
  for (let path = innermost; path?.parent; path = path.parent) {
    if (isStatement(path) || isBranch(path)) return path;
    // A parameter is evaluated on each call, and nothing can stand before it.
    if (isFunction(path.parent.node) && path.field !== 'key') return undefined;
  }
  return undefined;
}

export function insertMark(index: number, unit: Path, edits: Edits): void {
  const { node, parent, field } = unit;
  const reached = `${RUNTIME_GLOBAL}.reached(${index})`;
  if (!isStatement(unit)) {
    edits.wrap(node, `(${reached},`, ')', Layer.ExpressionMark);
  } else if (Array.isArray((parent!.node as unknown as Record<string, unknown>)[field!])) {
    edits.open(node.start!, `;${reached};`, node, Layer.StatementMark);
  } else {
    edits.wrap(node, `{${reached};`, '}', Layer.StatementMark);
  }
}
