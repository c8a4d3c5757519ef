// The ways in which code reads and writes an entry of a Map or of a plain object.
import type { Node } from '@babel/types';
import { isMemberAccess, isWritten, unwrap } from '../nodes';
import type { Path } from '../walk';
import { memberName } from './syntax';

export interface Access {
  /** `ensure` is `store[key] ??= value`, or the same with `||=`. */
  kind: 'has' | 'get' | 'set' | 'ensure';
  syntax: 'Map' | 'object' | 'list';
  path: Path;
  store: Node;
  key: Node;
  value?: Node;
  /** In a list: the variables that its entries are compared with. `key` is the function that does so. */
  parts?: Node[];
}

/** Wrapping the object of `a?.b.get(key)` would end the chain that `?.` cuts short. */
function isWrappable(member: Node & { object: Node }): boolean {
  return member.object.type !== 'Super' && (member.type !== 'OptionalMemberExpression' || member.optional);
}

function indexed(node: Node): Pick<Access, 'store' | 'key'> | undefined {
  if (!isMemberAccess(node) || !node.computed || !isWrappable(node)) return undefined;
  const isConstant = node.property.type.endsWith('Literal') && node.property.type !== 'TemplateLiteral';
  return isConstant ? undefined : { store: node.object, key: node.property };
}

function called(path: Path, callee: Node, args: Node[]): Access | undefined {
  if (!isMemberAccess(callee) || !isWrappable(callee) || args.length === 0) return undefined;
  const [name, store] = [memberName(callee), callee.object];
  if (args.some(({ type }) => type === 'SpreadElement')) return undefined;
  if (name === 'set' && args.length > 1)
    return { kind: name, syntax: 'Map', path, store, key: args[0], value: args[1] };
  if ((name === 'get' || name === 'has') && args.length === 1)
    return { kind: name, syntax: 'Map', path, store, key: args[0] };
  if (name === 'hasOwnProperty') return { kind: 'has', syntax: 'object', path, store, key: args[0] };
  const isBorrowed =
    name === 'call' && (store.type === 'Identifier' ? store.name : memberName(store))?.startsWith('hasOwn');
  if (args.length !== 2 || !(name === 'hasOwn' || isBorrowed)) return undefined;
  return { kind: 'has', syntax: 'object', path, store: args[0], key: args[1] };
}

export function readAccess(path: Path): Access | undefined {
  const { node } = path;
  switch (node.type) {
    case 'CallExpression':
    case 'OptionalCallExpression':
      return called(path, node.callee, node.arguments);
    case 'BinaryExpression':
      if (node.operator !== 'in' || node.left.type === 'PrivateName') return undefined;
      return { kind: 'has', syntax: 'object', path, store: node.right, key: node.left };
    case 'AssignmentExpression': {
      const kind =
        node.operator === '=' ? 'set' : node.operator === '??=' || node.operator === '||=' ? 'ensure' : undefined;
      const entry = kind && indexed(node.left);
      return entry && { kind: kind!, syntax: 'object', path, ...entry, value: node.right };
    }
    default: {
      const entry = indexed(node);
      return entry && !isWritten(path) ? { kind: 'get', syntax: 'object', path, ...entry } : undefined;
    }
  }
}

/** `cache` for `(cache ??= new Map())` and `cache || (cache = new Map())`, and `key` for `(key = id(a))`. */
export function subjectOf(expression: Node): Node {
  const node = unwrap(expression);
  if (node.type === 'AssignmentExpression') return subjectOf(node.left);
  const isLazy = node.type === 'LogicalExpression' && unwrap(node.right).type === 'AssignmentExpression';
  return isLazy ? subjectOf(node.left) : node;
}

/** Equal for two expressions that are written alike. */
export function spell(expression: Node, text: string): string {
  const node = subjectOf(expression);
  if (node.type === 'Identifier') return node.name;
  if (!isMemberAccess(node)) return text.slice(node.start!, node.end!).replace(/\s+/g, '');
  return `${spell(node.object, text)}.${memberName(node) ?? `[${spell(node.property, text)}]`}`;
}
