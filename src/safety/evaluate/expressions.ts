import type * as t from '@babel/types';
import { spellKey } from '../../source/names';
import { isSameReference, isTypeWrapper, unwrap } from '../../source/nodes';
import { builtinsAt } from '../model/builtins';
import type { Scope } from '../model/scope';
import { allocate, fill, noteComparison, report, reportUnresolved, type Site } from '../model/trace';
import {
  ANY_KEY,
  BOOLEAN,
  FALSE,
  NOTHING,
  NULLISH,
  NUMBER,
  STRING,
  STRING_OR_NUMBER,
  TRUE,
  argumentsOf,
  unionOf,
} from '../model/values';
import { ELEMENT, RETURNED, RUNE, builtin, isClosure, isNullish, stringLiteral, textOf, union } from '../model/values';
import type { Value } from '../model/values';
import { evaluateCall } from './call-expressions';
import { escape, invoke, makeClosure } from './calls';
import { defineClass, defineMethod, superValue } from './classes';
import { assume } from './conditions';
import { readBinding } from './imports';
import { primitiveType } from './inputs';
import { awaited, coerce, coerceObjects, iterate, plainData } from './iteration';
import { bindPattern } from './patterns';
import { copyProperties, defineProperty, readProperty, userMethods, writeProperty } from './properties';

const MAX_TUPLE_LENGTH = 8;
const COMPARISON = /^([=!]==?|[<>]=?|instanceof)$/;

export function keyOf(node: { computed?: boolean } & ({ key: t.Node } | { property: t.Node }), scope: Scope): string {
  const key = 'key' in node ? node.key : node.property;
  if (!node.computed || key.type === 'NumericLiteral') return spellKey(key, false);
  const value = evaluate(key, scope);
  const [first] = value;
  if (value.length === 1 && first.kind === 'builtin' && first.name.startsWith('Symbol.')) {
    return `@@${first.name.slice('Symbol.'.length)}`;
  }
  coerceObjects(scope.at(key), value);
  // A variable that holds one string now may be given another by code that this trace does not see.
  const fixed = key.type === 'StringLiteral' || (key.type === 'Identifier' && scope.lookup(key.name)?.constant);
  const text = fixed ? textOf(value) : undefined;
  return text === undefined || /^([%#]|@@|[gs]et )/.test(text) ? ANY_KEY : text;
}

/** A compiler tracks the variable or field that holds a rune, so reading that is a read of reactive state. */
function tracked(site: Site, value: Value): Value {
  if (value.includes(RUNE[0])) report(site, 'reactive');
  return value;
}

function evaluateName(name: string, node: t.Node, scope: Scope): Value {
  const site = scope.at(node);
  const variable = scope.lookup(name);
  const value = variable ? readBinding(site, variable) : builtinsAt(site).global(site, name);
  for (const atom of value) if (atom.kind === 'unresolved') reportUnresolved(site, atom.why);
  return tracked(site, value);
}

/** What a tag is given is evaluated now, but its component runs later, when the framework decides. */
function evaluateElement(node: t.JSXElement | t.JSXFragment, scope: Scope): Value {
  const attributes = node.type === 'JSXElement' ? node.openingElement.attributes : [];
  const parts = [...attributes.map((each) => (each.type === 'JSXAttribute' ? each.value : each)), ...node.children];
  for (const part of parts) {
    const inner = part && ('expression' in part ? part.expression : 'argument' in part ? part.argument : part);
    if (inner && !/^JSX(Text|EmptyExpression)$/.test(inner.type))
      escape(scope.at(inner), evaluate(inner, scope).filter(isClosure));
  }
  return ELEMENT;
}

function evaluateArray(node: t.ArrayExpression, scope: Scope): Value {
  const array = allocate(scope.at(node), 'Array');
  // Tuples are told apart by index; lists, and whatever follows a spread, are not.
  let indexed = node.elements.length <= MAX_TUPLE_LENGTH;
  node.elements.forEach((element, index) => {
    if (element?.type === 'SpreadElement') {
      indexed = false;
      fill(array, ANY_KEY, iterate(scope.at(element), evaluate(element.argument, scope)));
    } else if (element) fill(array, indexed ? String(index) : ANY_KEY, evaluate(element, scope));
  });
  return [array];
}

function evaluateObject(node: t.ObjectExpression, scope: Scope): Value {
  const object = allocate(scope.at(node), 'Object');
  node.properties.forEach((property, index) => {
    if (property.type === 'ObjectMethod') defineMethod(property, object, scope);
    else if (property.type === 'ObjectProperty') {
      defineProperty(object, keyOf(property, scope), evaluate(property.value, scope));
    } else {
      const later = node.properties
        .slice(index)
        .flatMap((next) => ('key' in next ? spellKey(next.key, next.computed) : []));
      copyProperties(scope.at(property), object, evaluate(property.argument, scope), later);
    }
  });
  return [object];
}

function evaluateMember(node: t.MemberExpression | t.OptionalMemberExpression, scope: Scope): Value {
  const site = scope.at(node);
  const value = tracked(site, readProperty(site, evaluate(node.object, scope), keyOf(node, scope)));
  // In `a[i] = []; a[i].push(x);` it is the new array, whatever else `a` holds.
  const { justStored } = scope.frame;
  if (!justStored || justStored.at !== node.start || !isSameReference(justStored.store.left, node)) return value;
  const made = value.filter((atom) => atom.kind === 'instance' && atom.node === justStored.store.right);
  return made.length > 0 ? made : value;
}

/** `==` converts an object only to compare it with a string, a number or a boolean. */
function mayBeScalar(value: Value): boolean {
  return value.some((atom) => !isNullish(atom) && (atom.kind !== 'instance' || atom.brand === 'Data'));
}

function evaluateBinary(node: t.BinaryExpression, scope: Scope): Value {
  const left = node.left.type === 'PrivateName' ? NOTHING : evaluate(node.left, scope);
  // Like `typeof`, a test for a global class gives the same answer all through a run.
  if (node.operator === 'instanceof' && node.right.type === 'Identifier' && !scope.lookup(node.right.name))
    return BOOLEAN;
  const right = evaluate(node.right, scope);
  if (node.operator === 'in') {
    coerceObjects(scope.at(node), left);
    readProperty(scope.at(node), right, textOf(left) ?? ANY_KEY);
  }
  if (/^[=!]=$/.test(node.operator)) {
    if (mayBeScalar(right)) coerceObjects(scope.at(node), left);
    if (mayBeScalar(left)) coerceObjects(scope.at(node), right);
  }
  if (node.operator === 'instanceof') {
    const tests = unionOf(right, (atom) => (atom.kind === 'instance' ? userMethods(atom, '@@hasInstance') : NOTHING));
    if (tests.length > 0) invoke(scope.at(node), tests, argumentsOf(left), right);
  }
  if (/^[=!]==?$/.test(node.operator)) noteComparison(scope.at(node), left, right);
  if (node.operator === 'in' || /^[=!]==?$|instanceof/.test(node.operator)) return BOOLEAN;
  coerce(scope.at(node), union(left, right));
  return COMPARISON.test(node.operator) ? BOOLEAN : node.operator === '+' ? STRING_OR_NUMBER : NUMBER;
}

/** `left && right`, `left || right` or `left ?? right`, where `right` may not run. */
function shortCircuit(operator: string, left: t.Node, right: () => Value, scope: Scope): Value {
  const first = evaluate(left, scope);
  let second = NOTHING;
  scope.frame.branch(
    () => (operator === '??' || assume(left, operator === '&&', scope)) && Boolean((second = right())),
    () => true,
  );
  const kept = first.filter((atom) => (operator === '&&' ? atom.kind === 'primitive' : !isNullish(atom)));
  return union(kept, second);
}

function evaluateAssignment(node: t.AssignmentExpression, scope: Scope): Value {
  const assign = (value: Value): Value => {
    bindPattern(node.left, value, scope, 'assign', node);
    return value;
  };
  if (node.operator === '=') return assign(evaluate(node.right, scope));
  const operator = node.operator.slice(0, -1);
  if (['&&', '||', '??'].includes(operator)) {
    return shortCircuit(operator, node.left, () => assign(evaluate(node.right, scope)), scope);
  }
  coerce(scope.at(node), union(evaluate(node.left, scope), evaluate(node.right, scope)));
  return assign(operator === '+' ? STRING_OR_NUMBER : NUMBER);
}

function evaluateUnary(node: t.UnaryExpression, scope: Scope): Value {
  const operand = unwrap(node.argument);
  if (node.operator === 'delete' && 'property' in operand && 'object' in operand) {
    writeProperty(scope.at(node), evaluate(operand.object, scope), keyOf(operand, scope), NOTHING);
    return BOOLEAN;
  }
  // Asking whether a global exists gives the same answer all through a run.
  if (node.operator === 'typeof' && operand.type === 'Identifier' && !scope.lookup(operand.name)) return STRING;
  const value = evaluate(operand, scope, node.operator === 'void');
  if (node.operator === 'typeof') return STRING;
  if (node.operator === 'void') return NULLISH;
  if (node.operator === '!') return BOOLEAN;
  coerce(scope.at(node), value);
  return NUMBER;
}

function evaluateConditional(node: t.ConditionalExpression, scope: Scope): Value {
  evaluate(node.test, scope);
  const results: Value[] = [];
  const arm = (outcome: boolean, branch: t.Node) => (): boolean =>
    assume(node.test, outcome, scope) && results.push(evaluate(branch, scope)) > 0;
  scope.frame.branch(arm(true, node.consequent), arm(false, node.alternate));
  return union(...results);
}

/** `discarded` says that nothing uses the result. */
export function evaluate(node: t.Node, scope: Scope, discarded = false): Value {
  const { frame } = scope;
  frame.trace.stepsLeft--;
  switch (node.type) {
    case 'Identifier':
      return evaluateName(node.name, node, scope);
    case 'ThisExpression':
      return evaluateName('this', node, scope);
    case 'Super':
      return superValue(scope);
    case 'StringLiteral':
      return stringLiteral(node, node.value);
    case 'NumericLiteral':
    case 'BigIntLiteral':
      return NUMBER;
    case 'BooleanLiteral':
      return node.value ? TRUE : FALSE;
    case 'NullLiteral':
      return NULLISH;
    case 'RegExpLiteral':
      return [Object.assign(allocate(scope.at(node), 'RegExp'), { flags: node.flags })];
    case 'TemplateLiteral':
      for (const part of node.expressions) coerce(scope.at(part), evaluate(part, scope));
      return node.expressions.length > 0 ? STRING : stringLiteral(node, node.quasis[0].value.raw);
    case 'ArrayExpression':
      return evaluateArray(node, scope);
    case 'ObjectExpression':
      return evaluateObject(node, scope);
    case 'FunctionExpression':
    case 'ArrowFunctionExpression':
      return [makeClosure(node, scope)];
    case 'ClassExpression':
      return defineClass(node, scope);
    case 'MemberExpression':
    case 'OptionalMemberExpression':
      return evaluateMember(node, scope);
    case 'TSQualifiedName':
      return readProperty(scope.at(node), evaluate(node.left, scope), node.right.name);
    case 'CallExpression':
    case 'OptionalCallExpression':
    case 'NewExpression':
    case 'TaggedTemplateExpression':
      return evaluateCall(node, scope, discarded);
    case 'BinaryExpression':
      return evaluateBinary(node, scope);
    case 'LogicalExpression':
      return shortCircuit(node.operator, node.left, () => evaluate(node.right, scope, discarded), scope);
    case 'ConditionalExpression':
      return evaluateConditional(node, scope);
    case 'UnaryExpression':
      return evaluateUnary(node, scope);
    case 'AssignmentExpression':
      return evaluateAssignment(node, scope);
    case 'UpdateExpression':
      bindPattern(node.argument, NUMBER, scope, 'assign', node);
      return NUMBER;
    case 'SequenceExpression':
      return node.expressions.map((part) => evaluate(part, scope)).at(-1)!;
    case 'AwaitExpression': {
      const value = evaluate(node.argument, scope, discarded);
      if (!frame.call) frame.trace.awaitedAt ??= frame.trace.tick();
      return awaited(scope.at(node), value);
    }
    case 'YieldExpression': {
      const value = node.argument ? evaluate(node.argument, scope) : NULLISH;
      frame.trace.grow(frame.yielded, node.delegate ? iterate(scope.at(node), value) : value);
      return union(
        plainData(scope.at(node), true),
        node.delegate ? readProperty(scope.at(node), value, RETURNED) : NOTHING,
      );
    }
    case 'TSAsExpression':
    case 'TSTypeAssertion': {
      const value = evaluate(node.expression, scope, discarded);
      return primitiveType(node.typeAnnotation) ?? value;
    }
    case 'MetaProperty':
      if (node.meta.name === 'import') return builtin('import.meta');
      if (frame.depth === 1) report(scope.at(node), 'new-target');
      return BOOLEAN;
    case 'JSXElement':
    case 'JSXFragment':
      return evaluateElement(node, scope);
    case 'Import':
      return builtin('import');
    default:
      if (isTypeWrapper(node)) return evaluate(unwrap(node), scope, discarded);
      report(scope.at(node), 'unresolved', false);
      return plainData(scope.at(node), true);
  }
}
