// Where the value of an expression goes next. Key paths and the search for changed results both follow these steps.
import type * as t from '@babel/types';
import { declaredParameters } from '../../source/key-shape';
import { encloses, functionAround, isCall, isMemberAccess, isTypeWrapper, isWritten } from '../../source/nodes';
import { bindingOf, isType, namesVariable, rebindsThis } from '../../source/scopes';
import { isFunction, walk, type Path } from '../../source/walk';
import type { Facts } from './facts';

export type MemberPath = Path<t.MemberExpression | t.OptionalMemberExpression>;

export type Flow =
  /** The expression around it has the same value. `tested` says that its truth matters too, as in `a || b`. */
  | { kind: 'same'; next: Path; tested?: boolean }
  | { kind: 'member'; member: MemberPath }
  | { kind: 'method'; member: MemberPath; call: Path }
  | { kind: 'argument'; call: Path; index: number }
  /** `next` is the assignment, which has the value too. */
  | { kind: 'bind'; pattern: Path; next?: Path }
  | { kind: 'iterate'; pattern: Path }
  | { kind: 'return'; fn: Path<t.Function> }
  /** `inspect` is a test, a conversion to a primitive or a comparison with a literal. */
  | { kind: 'discard' | 'inspect' | 'spread' | 'other' };

export function childOf(parent: Path, field: string, node: t.Node): Path {
  return { node, parent, field };
}

export function isConstant(node: t.Node): boolean {
  return /^(String|Numeric|Boolean|Null|BigInt)Literal$/.test(node.type) || isUndefined(node);
}

export function isUndefined(node: t.Node): boolean {
  if (node.type === 'Identifier') return node.name === 'undefined';
  return node.type === 'UnaryExpression' && node.operator === 'void';
}

function argumentFlow(call: Path, argument: t.Node): Flow {
  const list: t.Node[] = (call.node as t.CallExpression).arguments;
  const index = list.indexOf(argument);
  const isShifted = list.slice(0, index).some(({ type }) => type === 'SpreadElement');
  return isShifted ? { kind: 'other' } : { kind: 'argument', call, index };
}

function loopVariable(loop: Path, left: t.Node): Path {
  const path = childOf(loop, 'left', left);
  if (left.type !== 'VariableDeclaration') return path;
  return childOf(childOf(path, 'declarations', left.declarations[0]), 'id', left.declarations[0].id);
}

export function flowOf(path: Path): Flow {
  const parent = path.parent!;
  const { field } = path;
  const outer = parent.node;
  if (isTypeWrapper(outer) || outer.type === 'AwaitExpression') return { kind: 'same', next: parent };
  if (isMemberAccess(outer)) {
    if (field !== 'object') return { kind: 'inspect' };
    const member = parent as MemberPath;
    const isCalled = parent.field === 'callee' ? isCall(parent.parent!.node) : parent.field === 'tag';
    return isCalled ? { kind: 'method', member, call: parent.parent! } : { kind: 'member', member };
  }
  if (field === 'arguments') return argumentFlow(parent, path.node);
  if (field === 'test' && outer.type !== 'SwitchCase') return { kind: 'inspect' };
  switch (outer.type) {
    case 'ConditionalExpression':
      return { kind: 'same', next: parent };
    case 'LogicalExpression':
      return { kind: 'same', next: parent, tested: field === 'left' };
    case 'SequenceExpression':
      return outer.expressions.at(-1) === path.node ? { kind: 'same', next: parent } : { kind: 'discard' };
    case 'ExpressionStatement':
      return { kind: 'discard' };
    case 'VariableDeclarator':
      return { kind: 'bind', pattern: childOf(parent, 'id', outer.id) };
    case 'AssignmentExpression':
      if (outer.operator !== '=') return { kind: 'other' };
      return { kind: 'bind', pattern: childOf(parent, 'left', outer.left), next: parent };
    case 'ForOfStatement':
      return { kind: 'iterate', pattern: loopVariable(parent, outer.left) };
    case 'ReturnStatement':
    case 'ArrowFunctionExpression': {
      const fn = functionAround(path);
      return fn ? { kind: 'return', fn } : { kind: 'other' };
    }
    case 'SpreadElement':
      return { kind: 'spread' };
    case 'BinaryExpression': {
      const comparesObjects = /^[=!]==?$/.test(outer.operator) && ![outer.left, outer.right].some(isConstant);
      return { kind: comparesObjects ? 'other' : 'inspect' };
    }
    case 'TemplateLiteral':
      return { kind: parent.field === 'quasi' ? 'other' : 'inspect' };
    case 'UnaryExpression':
    case 'ForInStatement':
      return { kind: 'inspect' };
    default:
      return { kind: 'other' };
  }
}

/** Whether the name at `path` is given a value without being read. */
function isOnlyWritten(path: Path): boolean {
  const outer = path.parent!.node;
  if (path.field === 'id' || path.field === 'params') return true;
  if (outer.type === 'UpdateExpression') return false;
  return isWritten(path) && (outer.type !== 'AssignmentExpression' || outer.operator === '=');
}

/** Every mention of the variable that `name` means at `place`. Nothing for a global. */
export function mentionsOf(name: string, place: Path, { mentions }: Facts): Path[] | undefined {
  const binding = bindingOf(name, place);
  if (!binding) return undefined;
  const inType = (path: Path): boolean => isType(path) || (path.parent !== undefined && inType(path.parent));
  return (mentions.get(name) ?? []).filter(
    (path) =>
      encloses(binding.scope.node, path.node) &&
      namesVariable(path) &&
      bindingOf(name, path)?.id === binding.id &&
      !inType(path),
  );
}

export function readsOf(name: string, place: Path, facts: Facts): Path[] | undefined {
  return mentionsOf(name, place, facts)?.filter((path) => !isOnlyWritten(path));
}

/** Whether other files can read the variable through its own declaration. */
export function isExported(name: string, place: Path): boolean {
  const binding = bindingOf(name, place);
  const scope = binding?.scope.node;
  if (scope?.type !== 'Program' && scope?.type !== 'TSModuleBlock') return false;
  return scope.body.some((node) => 'declaration' in node && node.declaration === binding!.declaration);
}

/** Whether a value is made without the parameters, the variables and the `this` of the function around it. */
export function isSameOnEveryCall(value: Path, fn: t.Node): boolean {
  let isSame = true;
  walk(value, (path) => {
    const id = namesVariable(path) ? bindingOf(path.node.name, path)?.id : undefined;
    const isLocal = id !== undefined && encloses(fn, id) && !encloses(value.node, id);
    const isImplicit = path.node.type === 'ThisExpression' || ('name' in path.node && path.node.name === 'arguments');
    isSame &&= !isLocal && !isImplicit;
  });
  return isSame;
}

/** The function's own `this` and `super`. */
export function receiverMentions(fn: Path<t.Function>): Path[] {
  const found: Path[] = [];
  if (fn.node.type === 'ArrowFunctionExpression') return found;
  walk(fn, (path) => {
    if (path !== fn && path.parent !== fn && rebindsThis(path)) return false;
    const { node } = path;
    const isJsxThis = node.type === 'JSXIdentifier' && node.name === 'this';
    if (node.type === 'ThisExpression' || node.type === 'Super' || isJsxThis) found.push(path);
  });
  return found;
}

/** The parameter that takes this argument. It is `unknown` if the argument may be read some other way. */
export function parameterFor(fn: Path<t.Function>, index: number, { mentions }: Facts): Path | 'none' | 'unknown' {
  const parameters = declaredParameters(fn.node);
  const usesArguments = mentions.get('arguments')?.some(({ node }) => encloses(fn.node, node));
  if (usesArguments || parameters.slice(0, index + 1).some(({ type }) => type === 'RestElement')) return 'unknown';
  return parameters[index] ? childOf(fn, 'params', parameters[index]) : 'none';
}

/** The function that a name always means, if it is declared in the same file. */
export function functionNamed(path: Path, facts: Facts): Path<t.Function> | undefined {
  const { node } = path;
  if (node.type !== 'Identifier' || facts.reassigned.has(node.name)) return undefined;
  const binding = bindingOf(node.name, path);
  const declaration = binding?.declaration;
  if (declaration?.type === 'FunctionDeclaration' && declaration.id === binding!.id) {
    return facts.functions.get(declaration);
  }
  const declarators = declaration?.type === 'VariableDeclaration' ? declaration.declarations : [];
  const init = declarators.find(({ id }) => id === binding!.id)?.init;
  return init && isFunction(init) ? facts.functions.get(init) : undefined;
}
