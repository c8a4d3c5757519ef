import type { CallExpression, Function as FunctionNode, MemberExpression, Node } from '@babel/types';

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
