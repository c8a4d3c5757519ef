// Small questions about syntax trees.
import type * as t from '@babel/types';
import { isFunction, walk, type Path } from './walk';

const TRANSPARENT = /^(TS(As|Satisfies|NonNull|Instantiation)Expression|TSTypeAssertion|TypeCastExpression)$/;

type TypeWrapper =
  | t.TSAsExpression
  | t.TSSatisfiesExpression
  | t.TSNonNullExpression
  | t.TSInstantiationExpression
  | t.TSTypeAssertion
  | t.TypeCastExpression;
type Field = t.ClassProperty | t.ClassPrivateProperty | t.ClassAccessorProperty;

export function isField(node: t.Node): node is Field {
  return /^Class\w*Property$/.test(node.type);
}

export function isClass(node: t.Node): node is t.Class {
  return node.type === 'ClassDeclaration' || node.type === 'ClassExpression';
}

/** Whether the node only gives a type to the expression inside it. */
export function isTypeWrapper(node: t.Node): node is TypeWrapper {
  return TRANSPARENT.test(node.type);
}

export function unwrap(node: t.Node): t.Node {
  return isTypeWrapper(node) ? unwrap(node.expression) : node;
}

/** The name or the pattern in `target = default`. */
export function withoutDefault(node: t.Node): t.Node {
  return node.type === 'AssignmentPattern' ? node.left : node;
}

export function isMemberAccess(node?: t.Node | null): node is t.MemberExpression | t.OptionalMemberExpression {
  return node?.type === 'MemberExpression' || node?.type === 'OptionalMemberExpression';
}

export function isCall(node?: t.Node | null): node is t.CallExpression | t.OptionalCallExpression {
  return node?.type === 'CallExpression' || node?.type === 'OptionalCallExpression';
}

/** The name in `a.name`, `a['name']` or `{ name: a }`. Nothing for a private or a computed one. */
export function plainKey(node: t.MemberExpression | t.OptionalMemberExpression | t.ObjectProperty): string | undefined {
  const key = 'key' in node ? node.key : node.property;
  if (key.type === 'StringLiteral') return key.value;
  return key.type === 'Identifier' && !node.computed ? key.name : undefined;
}

/** The name of the method in `a.name(...)`. */
export function methodName(node?: t.Node | null): string | undefined {
  return isCall(node) && isMemberAccess(node.callee) ? plainKey(node.callee) : undefined;
}

export function isOnOneLine({ loc }: t.Node): boolean {
  return loc!.start.line === loc!.end.line;
}

export function encloses(outer: t.Node, inner: t.Node): boolean {
  return outer.start! <= inner.start! && inner.end! <= outer.end!;
}

/** Whether two names, literals or chains of properties are written alike. */
export function isSameReference(first: t.Node, second: t.Node): boolean {
  const [a, b] = [unwrap(first), unwrap(second)];
  if (isMemberAccess(a) && isMemberAccess(b)) {
    return a.computed === b.computed && isSameReference(a.object, b.object) && isSameReference(a.property, b.property);
  }
  if (a.type !== b.type) return false;
  if (a.type === 'PrivateName') return a.id.name === (b as t.PrivateName).id.name;
  if (a.type === 'Identifier') return a.name === (b as t.Identifier).name;
  if (a.type === 'StringLiteral' || a.type === 'NumericLiteral') return a.value === (b as t.Literal & typeof a).value;
  return a.type === 'ThisExpression';
}

const knownNodes = new WeakMap<t.Node, t.Node[]>();

/** The nodes under `root`, without those of the functions inside it. */
export function ownNodes(root: t.Node | undefined): readonly t.Node[] {
  if (!root) return [];
  if (!knownNodes.has(root)) {
    const nodes: t.Node[] = [];
    walk({ node: root }, ({ node }) => {
      nodes.push(node);
      return node === root || !isFunction(node);
    });
    knownNodes.set(root, nodes);
  }
  return knownNodes.get(root)!;
}

export function pathTo(root: t.Node, target: t.Node): Path | undefined {
  let found: Path | undefined;
  walk({ node: root }, (path) => {
    if (path.node === target) found = path;
    return !found && encloses(path.node, target);
  });
  return found;
}

export function functionAround({ parent }: Path): Path<t.Function> | undefined {
  while (parent && !isFunction(parent.node)) parent = parent.parent;
  return parent as Path<t.Function> | undefined;
}

/** The outermost expression with the same value: the path itself, or the type assertions around it. */
export function withTypeWrappers(path: Path): Path {
  return path.parent && isTypeWrapper(path.parent.node) ? withTypeWrappers(path.parent) : path;
}

/** Whether the name or property at `path` is assigned, updated or deleted. */
export function isWritten(path: Path): boolean {
  const { parent, field } = withTypeWrappers(path);
  switch (parent?.node.type) {
    case 'AssignmentExpression':
    case 'AssignmentPattern':
    case 'ForInStatement':
    case 'ForOfStatement':
      return field === 'left';
    case 'UnaryExpression':
      return parent.node.operator === 'delete';
    case 'ObjectProperty':
      return field === 'value' && parent.parent!.node.type === 'ObjectPattern';
    case 'UpdateExpression':
    case 'ArrayPattern':
    case 'RestElement':
      return true;
    default:
      return false;
  }
}
