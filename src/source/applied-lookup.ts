import type { CallExpression, Function as FunctionNode, MemberExpression, Node } from '@babel/types';
import { isFunction, type Path } from './walk';

export type MethodCall = CallExpression & { callee: MemberExpression };

export function isMember(node: Node | null | undefined, name: string): node is MemberExpression {
  return node?.type === 'MemberExpression' && node.property.type === 'Identifier' && node.property.name === name;
}

export function isMethodCall(node: Node | null | undefined, name: string): node is MethodCall {
  return node?.type === 'CallExpression' && isMember(node.callee, name);
}

/** The `cached.hit` test that returns `cached.value`, as an `if` or as a conditional. */
export function isHitCheck(statement: Node, variable: string): boolean {
  const check = statement.type === 'ReturnStatement' ? statement.argument : statement;
  if (check?.type !== 'IfStatement' && check?.type !== 'ConditionalExpression') return false;
  return isMember(check.test, 'hit') && check.test.object.type === 'Identifier' && check.test.object.name === variable;
}

/** The `const cached = cache.lookup(...)` with which Apply begins a function's body, if it has. */
export function appliedLookup({ body }: FunctionNode): { variable: string; call: MethodCall } | undefined {
  const [first, ...rest] = body.type === 'BlockStatement' ? body.body : [];
  if (first?.type !== 'VariableDeclaration') return undefined;
  const { id, init } = first.declarations[0];
  if (id.type !== 'Identifier' || !/^cached\d*$/.test(id.name) || !isMethodCall(init, 'lookup')) return undefined;
  return rest.some((statement) => isHitCheck(statement, id.name)) ? { variable: id.name, call: init } : undefined;
}

/** The arrow in `return cached.store((() => ...)())`, into which Apply has moved a function's body. */
export function isMovedBody({ node, parent, field }: Path): boolean {
  const store = parent?.parent;
  const isCalledAtOnce = node.type === 'ArrowFunctionExpression' && field === 'callee';
  if (!isCalledAtOnce || !isMethodCall(store?.node, 'store')) return false;
  let owner: Path | undefined = store;
  while (owner && !isFunction(owner.node)) owner = owner.parent;
  const { object } = store.node.callee;
  if (!owner || object.type !== 'Identifier') return false;
  return appliedLookup(owner.node as FunctionNode)?.variable === object.name;
}
