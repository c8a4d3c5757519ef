// A field or a variable that keeps one result: `return (this.total ??= sum())`, and the longer ways to write that.
import type { IfStatement, Node } from '@babel/types';
import { encloses, functionAround, isMemberAccess, unwrap } from '../nodes';
import { bindingOf } from '../scopes';
import type { Path } from '../walk';
import { spell } from './accesses';
import { doesWork } from './consultations';
import { isReturned, memberName, outermostValue } from './syntax';

export type Field = { target: Node; name: string; path: Path } &
  /** `path` is an expression that evaluates `value` on a miss. */
  (
    | { value: Node }
    /** `path` is an `if`, whose test has this outcome on a miss. */
    | { test: Node; missesIf: boolean }
  );

/** The name of a field, or of a variable that outlives the call. */
function nameOf(target: Node, place: Path): string | undefined {
  const fn = functionAround(place);
  if (!fn) return undefined;
  if (isMemberAccess(target)) return target.computed ? undefined : memberName(target);
  const binding = target.type === 'Identifier' ? bindingOf(target.name, place) : undefined;
  return binding && !encloses(fn.node, binding.id) ? binding.id.name : undefined;
}

function statementsIn(node: Node): Node[] {
  return node.type === 'BlockStatement' ? node.body : [node];
}

function statementsAfter({ node, parent }: Path): Node[] {
  return statementsIn(parent!.node).filter(({ start }) => start! >= node.end!);
}

function returns(statement: Node | undefined, target: Node, text: string): boolean {
  const value = statement?.type === 'ReturnStatement' && statement.argument && unwrap(statement.argument);
  return Boolean(value && value.type === target.type && spell(value, text) === spell(target, text));
}

function assignmentIn(node: Node | null | undefined): (Node & { type: 'AssignmentExpression' }) | undefined {
  if (node?.type === 'ExpressionStatement') return assignmentIn(node.expression);
  if (node?.type === 'VariableDeclaration') return assignmentIn(node.declarations[0].init);
  if (node?.type === 'ReturnStatement') return assignmentIn(node.argument);
  const inner = node && unwrap(node);
  return inner?.type === 'AssignmentExpression' ? inner : undefined;
}

/** `x ??= value` and `x || (x = value)`, where the function returns the outcome or keeps it in a variable. */
function inExpression(path: Path, text: string): Field | undefined {
  const { node } = path;
  const isLong = node.type === 'LogicalExpression' && node.operator !== '&&';
  const assignment = assignmentIn(isLong ? node.right : node);
  if (!assignment || !(isLong ? ['='] : ['??=', '||=']).includes(assignment.operator)) return undefined;
  const { left: target, right: value } = assignment;
  const name = nameOf(target, path);
  if (!name || (isLong && spell(node.left, text) !== spell(target, text)) || !doesWork(value)) return undefined;
  const parent = outermostValue(path).parent!;
  const isUsed =
    parent.node.type === 'ExpressionStatement'
      ? statementsAfter(parent).some((statement) => returns(statement, target, text))
      : isReturned(path) || parent.node.type === 'VariableDeclarator';
  return isUsed ? { target, name, path, value } : undefined;
}

/** The `x` of `x`, `!x`, `x === undefined` and `typeof x === 'undefined'`, or of the first of several such tests. */
function testedIn(test: Node): Node {
  if (test.type === 'UnaryExpression') return testedIn(test.argument);
  return test.type === 'BinaryExpression' || test.type === 'LogicalExpression' ? testedIn(test.left) : unwrap(test);
}

/** The field of `let x = this.field`, where that is the statement before. */
function copiedInto(variable: Node, { node, parent }: Path): Node | undefined {
  const statements = statementsIn(parent!.node);
  const before = variable.type === 'Identifier' ? statements[statements.indexOf(node) - 1] : undefined;
  const { id, init } = (before?.type === 'VariableDeclaration' && before.declarations.at(-1)) || {};
  const isCopy = id?.type === 'Identifier' && variable.type === 'Identifier' && id.name === variable.name;
  return isCopy && init ? unwrap(init) : undefined;
}

/** `if (!x) x = value; return x`, and `if (x) return x; x = value`. */
function inStatement(path: Path<IfStatement>, text: string): Field | undefined {
  const { test, consequent, alternate } = path.node;
  const tested = testedIn(test);
  if (alternate || !(isMemberAccess(tested) || tested.type === 'Identifier')) return undefined;
  const target = copiedInto(tested, path) ?? tested;
  const fills = (statement: Node): boolean => {
    const assignment = assignmentIn(statement);
    return assignment?.operator === '=' && spell(assignment.left, text) === spell(target, text);
  };
  const inner = statementsIn(consequent);
  const missesIf = inner.some(fills);
  if (!missesIf && !returns(inner.at(-1), tested, text)) return undefined;
  const after = statementsAfter(path);
  const isCache = missesIf
    ? returns(after[0], tested, text) && inner.some(doesWork)
    : after.some(fills) && after.some(doesWork);
  const name = isCache ? nameOf(target, path) : undefined;
  return name ? { target, name, path, test, missesIf } : undefined;
}

export function readField(path: Path, text: string): Field | undefined {
  const { type } = path.node;
  if (type === 'IfStatement') return inStatement(path as Path<IfStatement>, text);
  return type === 'AssignmentExpression' || type === 'LogicalExpression' ? inExpression(path, text) : undefined;
}
