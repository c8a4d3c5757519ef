// What TypeScript's modifiers and types keep other code from changing.
import type * as t from '@babel/types';
import { isTypeWrapper, pathTo } from '../../source/nodes';
import type { Facts } from './facts';

export function isPrivate(member: t.Node): boolean {
  return 'accessibility' in member && (member.accessibility === 'private' || member.accessibility === 'protected');
}

/** Whether the file declares a member of this name, and each with the modifier. `private` includes `protected`. */
export function hasModifier(name: string, { members }: Facts, modifier: 'private' | 'readonly'): boolean {
  const declared = (members.get(name) ?? []).filter(({ parent }) => parent!.node.type !== 'ObjectExpression');
  const hasIt = (node: t.Node): boolean =>
    modifier === 'private' ? isPrivate(node) : 'readonly' in node && Boolean(node.readonly);
  return declared.length > 0 && declared.every(({ node }) => hasIt(node));
}

export function isReadonlyType(type?: t.Node | null): boolean {
  if (type?.type === 'TSTypeAnnotation') return isReadonlyType(type.typeAnnotation);
  if (type?.type === 'TSTypeOperator') return type.operator === 'readonly';
  const name = type?.type === 'TSTypeReference' && 'name' in type.typeName ? type.typeName.name : '';
  return name === 'const' || name.includes('Readonly');
}

/** Whether the node makes an enum, a part of a literal `as const`, or the value of a variable with a readonly type. */
export function isTypedReadonly(node: t.Node, program: t.Program): boolean {
  if (node.type === 'TSEnumDeclaration') return true;
  let path = pathTo(program, node)?.parent;
  const declared = path?.node.type === 'VariableDeclarator' && (path.node.id as t.Identifier).typeAnnotation;
  if (declared) return isReadonlyType(declared);
  while (path && /^(Object|Array)Expression$|^ObjectProperty$/.test(path.node.type)) path = path.parent;
  return (
    path !== undefined && isTypeWrapper(path.node) && isReadonlyType((path.node as t.TSAsExpression).typeAnnotation)
  );
}
