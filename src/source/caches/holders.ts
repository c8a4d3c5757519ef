// Where the store that a function consults is made, and what holds it.
import type { Node } from '@babel/types';
import { isMemberAccess, isTypeWrapper } from '../nodes';
import { bindingOf } from '../scopes';
import type { Path } from '../walk';
import { spell, subjectOf, type Access } from './accesses';
import { isInvocation, keyName, memberName } from './syntax';

/** A variable or a field, and the value that it is given. */
export interface Holder {
  name: string;
  /** The identifier, the member expression or the key of the property. */
  target: Path;
  value: Path;
}

function passesValueOn({ parent, field }: Path, throughCalls: boolean): boolean {
  const { node } = parent!;
  if (isTypeWrapper(node) || node.type === 'LogicalExpression') return true;
  return node.type === 'ConditionalExpression'
    ? field !== 'test'
    : throughCalls && isInvocation(node) && field === 'arguments';
}

/** With `throughCalls`, `const cache = adapt(new Store())` names the store too. */
export function holderOf(value: Path, throughCalls = false): Holder | undefined {
  let outer = value;
  while (passesValueOn(outer, throughCalls)) outer = outer.parent!;
  const parent = outer.parent!;
  const { node } = parent;
  const held = (target: Node, name: string | undefined): Holder | undefined =>
    name === undefined ? undefined : { name, target: { node: target, parent }, value };
  if ('key' in node && outer.field === 'value')
    return held(node.key, keyName(node.key, 'computed' in node && node.computed));
  const isAssigned =
    (node.type === 'AssignmentExpression' || node.type === 'AssignmentPattern') && outer.field === 'right';
  const target = isAssigned ? node.left : node.type === 'VariableDeclarator' ? node.id : undefined;
  return target && held(target, target.type === 'Identifier' ? target.name : memberName(target));
}

/** `new Anything()`, a literal, or `Object.create(null)`. */
export function makesStore(node: Node): boolean {
  if (node.type === 'CallExpression')
    return memberName(node.callee) === 'create' && node.arguments[0]?.type === 'NullLiteral';
  return node.type === 'NewExpression' || node.type === 'ObjectExpression' || node.type === 'ArrayExpression';
}

function classAround(path: Path): Node | undefined {
  let outer: Path | undefined = path;
  while (outer && outer.node.type !== 'ClassBody') outer = outer.parent;
  return outer?.node;
}

function isField({ target }: Holder): boolean {
  return isMemberAccess(target.node) || 'key' in target.parent!.node;
}

export function isLocalVariable(holder: Holder): boolean {
  const binding = isField(holder) ? undefined : bindingOf(holder.name, holder.target);
  return binding !== undefined && binding.scope.node.type !== 'Program';
}

/** Whether two holders of one name are the same variable, or the same field of one class. */
export function isSameHolder(a: Holder, b: Holder): boolean {
  if (isField(a) || isField(b)) return isField(a) && isField(b) && classAround(a.target) === classAround(b.target);
  return bindingOf(a.name, a.target)?.id === bindingOf(b.name, b.target)?.id;
}

export function holderOfStore(
  { store, path }: Access,
  holders: Map<string, Holder[]>,
  text: string,
): Holder | undefined {
  const node = subjectOf(store);
  const named = holders.get(node.type === 'Identifier' ? node.name : (memberName(node) ?? '')) ?? [];
  if (node.type === 'Identifier') {
    const declared = bindingOf(node.name, path)?.id;
    return named.find((holder) => !isField(holder) && bindingOf(node.name, holder.target)?.id === declared);
  }
  const fields = named.filter(isField);
  const ownClass = classAround(path);
  if (ownClass && isMemberAccess(node) && node.object.type === 'ThisExpression') {
    return fields.find(({ target }) => classAround(target) === ownClass);
  }
  return (
    fields.find(({ target }) => spell(target.node, text) === spell(node, text)) ??
    (fields.length === 1 ? fields[0] : undefined)
  );
}
