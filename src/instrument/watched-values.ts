// For a run that verifies: each call that could not be followed, and each read of state, shows the runtime its value.
import type { Node } from '@babel/types';
import { RUNTIME_GLOBAL } from '../protocol/plan';
import { walk, type Path } from '../source/walk';
import { Layer, type Edits } from './edits';
import type { Mark } from './request';

const VALUE_FIELDS = ['arguments', 'body', 'discriminant', 'init', 'object', 'right', 'test'];
const HOLD_ONLY_VALUES = [
  'ArrayExpression',
  'AwaitExpression',
  'BinaryExpression',
  'ConditionalExpression',
  'LogicalExpression',
  'ReturnStatement',
  'SpreadElement',
  'TemplateLiteral',
];

export function isCall(node: Node): boolean {
  return ['CallExpression', 'OptionalCallExpression', 'NewExpression'].includes(node.type);
}

export function isRead(node: Node): boolean {
  return isCall(node) || ['Identifier', 'MemberExpression', 'OptionalMemberExpression'].includes(node.type);
}

export function expressionAt(program: Node, mark: Mark): Path | undefined {
  const { line, column, endLine, endColumn } = mark;
  let found: Path | undefined;
  walk({ node: program }, (path) => {
    const { start, end } = path.node.loc!;
    const isThere = start.line === line && start.column === column && end.line === endLine && end.column === endColumn;
    if (isThere && (isRead(path.node) || path.node.type === 'BinaryExpression')) found = path;
    return start.line <= line && end.line >= line;
  });
  return found;
}

/** Whether a call can stand in its place. It cannot where that is written to, or gives a call its receiver. */
export function isUsedAsValue({ node, parent, field }: Path): boolean {
  const outer = parent!.node;
  if (isCall(node)) return true;
  if (outer.type === 'UnaryExpression') return outer.operator !== 'typeof' && outer.operator !== 'delete';
  if (outer.type === 'ObjectProperty') {
    return field === 'value' && !outer.shorthand && parent!.parent!.node.type === 'ObjectExpression';
  }
  if (field === 'property') return 'computed' in outer && outer.computed === true;
  return VALUE_FIELDS.includes(field!) || HOLD_ONLY_VALUES.includes(outer.type);
}

/** In `font.layout(word).width`, only the width counts, and the layout may be too large to compare. */
function isOnlyLookedInto({ node, parent, field }: Path): boolean {
  return isCall(node) && field === 'object' && parent!.node.type === 'MemberExpression' && isUsedAsValue(parent!);
}

/** What is watched for an expression: the rest of an optional chain, which must not be cut, and the value that is awaited. */
function valueOf(expression: Path): Path {
  const { node, parent, field } = expression;
  const isInChain = [node, parent!.node].every(({ type }) => type.startsWith('Optional'));
  const continuesChain = isInChain && (field === 'object' || field === 'callee');
  const isPassedOn =
    continuesChain ||
    isOnlyLookedInto(expression) ||
    ['AwaitExpression', 'TSNonNullExpression'].includes(parent!.node.type);
  return isPassedOn ? valueOf(parent!) : expression;
}

/** In `new new A()()`, a call at its start would become the thing that is constructed. */
function beginsConstructor(path: Path): boolean {
  if (path.node.extra?.parenthesized) return false;
  if (path.field === 'callee' && path.parent!.node.type === 'NewExpression') return true;
  return path.field === 'object' && beginsConstructor(path.parent!);
}

export function watchValue(mark: Mark, expression: Path, edits: Edits): void {
  const watched = valueOf(expression);
  const { node, parent } = watched;
  const isUnused =
    parent!.node.type === 'ExpressionStatement' ||
    (parent!.node.type === 'UnaryExpression' && parent!.node.operator === 'delete');
  if (isUnused) return;
  const [open, close] = beginsConstructor(watched) ? ['(', ')'] : ['', ''];
  const before = `${open}${RUNTIME_GLOBAL}.${mark.isRead ? 'read' : 'gave'}(${mark.index},`;
  // A comparison may itself have become a call.
  edits.wrap(node, before, `)${close}`, node.type === 'BinaryExpression' ? Layer.ExpressionMark : Layer.WatchedValue);
}
