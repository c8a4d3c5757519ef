import type { Node } from '@babel/types';
import { readVariable, type Scope } from '../scope';
import { BOOLEAN, NULLISH, NUMBER, STRING, isNullish, type Atom, type Value } from '../values';

const TYPEOF: Record<string, Value | undefined> = {
  string: STRING,
  number: NUMBER,
  bigint: NUMBER,
  boolean: BOOLEAN,
  undefined: NULLISH,
};

function isFalsy(atom: Atom): boolean {
  return isNullish(atom) || (atom.kind === 'primitive' && atom.literal === false);
}

function narrow(operand: Node, type: Node, scope: Scope): void {
  if (operand.type !== 'UnaryExpression' || operand.operator !== 'typeof' || type.type !== 'StringLiteral') return;
  const variable = operand.argument.type === 'Identifier' ? scope.lookup(operand.argument.name) : undefined;
  const value = TYPEOF[type.value];
  if (variable?.scope.frame === scope.frame && Array.isArray(value)) scope.frame.update(variable, value);
}

/** Takes a test, already evaluated, to have had this outcome. Returns false if it cannot have. */
export function assume(test: Node, outcome: boolean, scope: Scope): boolean {
  if (test.type === 'UnaryExpression' && test.operator === '!') return assume(test.argument, !outcome, scope);
  if (test.type === 'LogicalExpression' && test.operator === (outcome ? '&&' : '||')) {
    return assume(test.left, outcome, scope) && assume(test.right, outcome, scope);
  }
  if (test.type === 'BinaryExpression' && (outcome ? /^===?$/ : /^!==?$/).test(test.operator)) {
    narrow(test.left, test.right, scope);
  }
  // Only a check records what it reads, and so finds out if a flag that looks off is ever switched on.
  if (test.type !== 'Identifier' || !outcome || scope.frame.trace.purpose !== 'check') return true;
  const variable = scope.lookup(test.name);
  const value = variable ? readVariable(scope.at(test), variable) : [];
  return value.length === 0 || !value.every(isFalsy);
}
