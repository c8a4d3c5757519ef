// What TypeScript infers about a function only while it sees the returned expression directly.
import type { Function as FunctionNode, Identifier, Node } from '@babel/types';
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

/** Comparing such a parameter with one string tests its value, and callers have no use for the narrower type. */
function takesAnyString({ typeAnnotation }: Identifier): boolean {
  const type = typeAnnotation?.type === 'TSTypeAnnotation' ? typeAnnotation.typeAnnotation : undefined;
  return type?.type === 'TSTypeReference' ? isNamed(type.typeName, 'PropertyKey') : type?.type === 'TSStringKeyword';
}

/** Whether an expression does nothing but test the type of a variable. */
function narrows(test: Node | null | undefined, parameter: Identifier): boolean {
  const { name } = parameter;
  if (test?.type === 'LogicalExpression') return narrows(test.left, parameter) && narrows(test.right, parameter);
  if (test?.type === 'UnaryExpression') return test.operator === '!' && narrows(test.argument, parameter);
  if (isMethodCall(test, 'isArray')) return isNamed(test.arguments[0], name);
  if (test?.type !== 'BinaryExpression') return false;
  const { left, operator, right } = test;
  if (operator === 'instanceof' || operator === 'in') return isNamed(operator === 'in' ? right : left, name);
  if (!/^[=!]=/.test(operator)) return false;
  if (left.type === 'UnaryExpression') return left.operator === 'typeof' && isNamed(left.argument, name);
  if (left.type === 'MemberExpression') return isNamed(left.object, name) && right.type === 'StringLiteral';
  if (!isNamed(left, name)) return false;
  if (right.type === 'StringLiteral') return !takesAnyString(parameter);
  return right.type === 'NullLiteral' || isNamed(right, 'undefined');
}

/** Whether callers may rely on a type predicate that the function does not spell out. */
export function infersPredicate(node: FunctionNode): boolean {
  const { body, params } = node;
  const results = body.type === 'BlockStatement' ? ownReturns(node).map(({ argument }) => argument) : [body];
  if (node.returnType || node.async || results.length !== 1) return false;
  return params.some((parameter) => parameter.type === 'Identifier' && narrows(results[0], parameter));
}
