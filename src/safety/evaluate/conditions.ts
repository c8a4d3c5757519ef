import type { BinaryExpression, CallExpression, MemberExpression, Node } from '@babel/types';
import { isCall, methodName } from '../../source/nodes';
import type { Frame, Scope } from '../model/scope';
import { BOOLEAN, NULLISH, NUMBER, STRING, UNTYPED, isClosure, isNullish, unionOf } from '../model/values';
import type { Atom, Value, Variable } from '../model/values';
import { isUndefined } from '../syntax/flow';
import { indistinct } from './inputs';
import { brandOf } from './iteration';
import { readVariable } from './variables';

const TYPEOF: Record<string, Value | undefined> = {
  string: STRING,
  number: NUMBER,
  bigint: NUMBER,
  boolean: BOOLEAN,
  undefined: NULLISH,
};

const STRINGS_ONLY = /^(charAt|charCodeAt|codePointAt|(starts|ends)With|to(Lower|Upper)Case|trim\w*|substr(ing)?)$/;

function isFalsy(atom: Atom): boolean {
  return isNullish(atom) || (atom.kind === 'primitive' && atom.literal === false);
}

/** A helper that also accepts a function does not show that the checked function is ever given one. */
function asFunction(value: Value, { frame }: Scope): Value {
  const callable = value.flatMap((atom) => {
    if (atom.kind === 'input' && atom.brand === 'Data') return frame.depth > 1 ? indistinct(atom) : atom;
    return !('brand' in atom) || /^(Function|Foreign|Data|Object)$/.test(atom.brand) ? atom : [];
  });
  return callable.length > 0 || value.length === 0 ? callable : NULLISH;
}

function narrow(operand: Node, type: Node, scope: Scope): void {
  if (operand.type !== 'UnaryExpression' || operand.operator !== 'typeof' || type.type !== 'StringLiteral') return;
  const variable = operand.argument.type === 'Identifier' ? scope.lookup(operand.argument.name) : undefined;
  if (variable?.scope.frame !== scope.frame) return;
  const value = type.value === 'function' ? asFunction(variable.now, scope) : TYPEOF[type.value];
  if (value) scope.frame.update(variable, value);
  else if (type.value === 'object' && variable.now.includes(UNTYPED)) {
    scope.frame.update(variable, [...NULLISH, ...variable.now.filter(({ kind }) => kind !== 'primitive')]);
  }
}

/** Nor does one that also accepts an instance of some class. */
function narrowToInstance(variable: Variable | undefined, { frame }: Scope): void {
  if (variable?.scope.frame === frame && frame.depth > 1) frame.update(variable, unionOf(variable.now, indistinct));
}

/** The operand that this outcome shows not to be `undefined`, as in `x`, `x != null` and `x !== undefined`. */
function presentIf(test: Node, outcome: boolean): Node | undefined {
  if (test.type !== 'BinaryExpression') return outcome ? test : undefined;
  if (!(outcome ? /^!==?$/ : /^===?$/).test(test.operator)) return undefined;
  return isUndefined(test.right) || (test.right.type === 'NullLiteral' && test.operator.length === 2)
    ? test.left
    : undefined;
}

function narrowToPresent(operand: Node, scope: Scope): void {
  const variable = operand.type === 'Identifier' ? scope.lookup(operand.name) : undefined;
  if (variable?.scope.frame !== scope.frame || !variable.now.some(isNullish) || variable.now.every(isNullish)) return;
  scope.frame.update(
    variable,
    variable.now.filter((atom) => !isNullish(atom)),
  );
}

/** An untyped variable on which a method of strings alone is called holds a string from there on. */
export function noteStringMethod(receiver: Node, key: string, scope: Scope): void {
  const variable = receiver.type === 'Identifier' && STRINGS_ONLY.test(key) ? scope.lookup(receiver.name) : undefined;
  const isUntyped = variable?.scope.frame === scope.frame && variable.now.some((atom) => brandOf(atom) === 'Data');
  if (isUntyped) scope.frame.update(variable, STRING);
}

/** Whether the calls that led here hand on a function that was written as an argument. */
function isHandedOn(operand: Node | undefined, fn: Node, { call, closure }: Frame): boolean {
  if (operand === fn) return true;
  const callee = closure?.code.node;
  if (operand?.type !== 'Identifier' || !call || !isCall(call.node) || !callee || !('params' in callee)) return false;
  const index = callee.params.findIndex((each) => each.type === 'Identifier' && each.name === operand.name);
  return isHandedOn(call.node.arguments[index], fn, call.frame);
}

/** That a value holds only functions is not enough, since a lookup that finds nothing adds no atom. */
function isSurelyFunction({ left, right }: BinaryExpression, scope: Scope): boolean {
  if (right.type !== 'StringLiteral' || right.value !== 'function') return false;
  if (left.type !== 'UnaryExpression' || left.operator !== 'typeof' || left.argument.type !== 'Identifier')
    return false;
  const variable = scope.lookup(left.argument.name);
  if (variable?.scope.frame !== scope.frame || variable.ever.length !== 1) return false;
  const [atom] = variable.ever;
  return isClosure(atom) && isHandedOn(left.argument, atom.code.node, scope.frame);
}

/** Takes a test, already evaluated, to have had this outcome. Returns false if it cannot have. */
export function assume(test: Node, outcome: boolean, scope: Scope): boolean {
  if (test.type === 'UnaryExpression' && test.operator === '!') return assume(test.argument, !outcome, scope);
  if (test.type === 'LogicalExpression' && test.operator === (outcome ? '&&' : '||')) {
    return assume(test.left, outcome, scope) && assume(test.right, outcome, scope);
  }
  if (test.type === 'BinaryExpression' && (outcome ? /^===?$/ : /^!==?$/).test(test.operator)) {
    narrow(test.left, test.right, scope);
  } else if (test.type === 'BinaryExpression' && /^[=!]=/.test(test.operator) && isSurelyFunction(test, scope)) {
    return false;
  }
  if (test.type === 'BinaryExpression' && test.operator === 'instanceof' && outcome && 'name' in test.left) {
    const variable = scope.lookup(test.left.name as string);
    if (variable?.now.includes(UNTYPED) && variable.now.every(({ kind }) => kind === 'primitive')) {
      return maySucceed(test.left, scope, ({ kind }) => kind !== 'primitive');
    }
    narrowToInstance(variable, scope);
  }
  const present = presentIf(test, outcome);
  if (present) narrowToPresent(present, scope);
  if (!outcome) return true;
  if (isArrayTest(test, scope)) return maySucceed(test.arguments[0], scope, (atom) => atom.kind !== 'primitive');
  return maySucceed(test, scope, (atom) => !isFalsy(atom));
}

function isArrayTest(test: Node, scope: Scope): test is CallExpression {
  if (methodName(test) !== 'isArray') return false;
  const { object } = (test as CallExpression).callee as MemberExpression;
  return object.type === 'Identifier' && object.name === 'Array' && !scope.lookup('Array');
}

/** Whether a variable may hold a value that passes a test. */
function maySucceed(operand: Node | undefined, scope: Scope, passes: (atom: Atom) => boolean): boolean {
  const { trace } = scope.frame;
  // Only a check records what it reads, and so finds out if a flag that looks off is ever switched on.
  if (operand?.type !== 'Identifier' || trace.purpose !== 'check' || trace.distrustsState) return true;
  const variable = scope.lookup(operand.name);
  const value = variable ? readVariable(scope.at(operand), variable) : [];
  if (value.length === 0 || value.some(passes)) return true;
  trace.notes.skippedBranch = true;
  return false;
}
