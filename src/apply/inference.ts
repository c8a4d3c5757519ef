// What TypeScript infers about a function only while it sees the returned expression directly.
import type { Function as FunctionNode, Node } from '@babel/types';
import { isMethodCall } from '../source/caches';
import { ownReturns } from './returns';

function isNamed(node: Node | undefined, name: string): boolean {
  return node?.type === 'Identifier' && node.name === name;
}

/** Whether the type of a function rests on a `return` of a call of itself. */
export function infersThroughRecursion(node: FunctionNode, name: string): boolean {
  const callsItself = (value: Node | null | undefined): boolean => {
    if (value?.type === 'AwaitExpression') return callsItself(value.argument);
    return value?.type === 'CallExpression' && isNamed(value.callee, name);
  };
  return !node.returnType && !('key' in node) && ownReturns(node).some(({ argument }) => callsItself(argument));
}

/** Whether an expression does nothing but test the type of a variable. */
function narrows(test: Node | null | undefined, name: string): boolean {
  if (test?.type === 'LogicalExpression') return narrows(test.left, name) && narrows(test.right, name);
  if (test?.type === 'UnaryExpression') return test.operator === '!' && narrows(test.argument, name);
  if (isMethodCall(test, 'isArray')) return isNamed(test.arguments[0], name);
  if (test?.type !== 'BinaryExpression') return false;
  const { left, operator, right } = test;
  if (operator === 'instanceof' || operator === 'in') return isNamed(operator === 'in' ? right : left, name);
  if (!/^[=!]=/.test(operator)) return false;
  if (left.type === 'UnaryExpression') return left.operator === 'typeof' && isNamed(left.argument, name);
  if (left.type === 'MemberExpression') return isNamed(left.object, name) && right.type === 'StringLiteral';
  return isNamed(left, name) && (/^(Null|String)Literal$/.test(right.type) || isNamed(right, 'undefined'));
}

/** Whether callers may rely on a type predicate that the function does not spell out. */
export function infersPredicate(node: FunctionNode): boolean {
  const { body, params } = node;
  const results = body.type === 'BlockStatement' ? ownReturns(node).map(({ argument }) => argument) : [body];
  if (node.returnType || node.async || results.length !== 1) return false;
  return params.some((parameter) => parameter.type === 'Identifier' && narrows(results[0], parameter.name));
}
