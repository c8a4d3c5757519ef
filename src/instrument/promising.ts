// Which expressions get a probe under `suggest`. Probing every call would cost more than it could find, and a call of
// one of the project's functions has that function's probe already. A method of an object that is handed in may be anyone's.
import type { File, MemberExpression, Node } from '@babel/types';
import { homeOf, isExpressionNode, listExpressions, withShape } from '../source/expressions';
import type { ExpressionNode } from '../source/expressions';
import type { SourceFunction } from '../source/functions';
import type { Expression } from '../source/memoizable';
import { ownName, spellCallee } from '../source/names';
import { encloses } from '../source/nodes';
import { bindingOf, boundIdentifiers } from '../source/scopes';
import { isShared, listSharedCalls } from '../source/shared-calls';
import { isFunction, walk, type Path } from '../source/walk';

const MAX_INPUTS = 4;

/** Globals that are slow to call or to construct. The others make containers, errors and the like. */
const COSTLY_GLOBALS = new Set(['Intl', 'RegExp', 'Function', 'URL', 'URLPattern', 'TextDecoder', 'Temporal']);
const COSTLY_METHODS = new Set(['toLocaleString', 'toLocaleDateString', 'toLocaleTimeString', 'localeCompare']);
const COSTLY_NODE_MODULES = /^(node:)?(crypto|zlib|url|vm)$/;
/** They do I/O or cheap work. A package of one of these names would be hidden by Node's. */
const OTHER_NODE_MODULES =
  /^node:|^(assert|buffer|child_process|events|fs|https?|module|net|os|path|process|stream|timers|util)(\/|$)/;

const BUILT_INS = [Object, Function, Array, String, Number, Date, RegExp, Map, Set, Promise, DataView];
/** Their work is cheap, or calls the project's own functions. Anybody's object may write itself out at length. */
const BUILT_IN_METHODS = new Set(
  BUILT_INS.flatMap(({ prototype }) => Object.getOwnPropertyNames(prototype)).filter((name) => name !== 'toString'),
);

/** `a` in `a.b(c).d`. */
function rootOf(node: Node): Node {
  if (node.type === 'MemberExpression') return rootOf(node.object);
  if (node.type.startsWith('TS') && 'expression' in node) return rootOf(node.expression as Node);
  if (node.type === 'SequenceExpression') return rootOf(node.expressions.at(-1)!);
  return isExpressionNode(node) && requiredBy(node) === undefined ? rootOf(node.callee) : node;
}

function requiredBy(node: Node): string | undefined {
  if (node.type !== 'CallExpression' || node.callee.type !== 'Identifier') return undefined;
  const [first] = node.arguments;
  if (node.callee.name === 'require') return first?.type === 'StringLiteral' ? first.value : undefined;
  // A compiler's `__importDefault(require('a'))`.
  return node.arguments.length === 1 ? requiredBy(first) : undefined;
}

function isDependency(specifier: string | undefined): boolean {
  if (specifier === undefined || /^([./#~]|@\/)/.test(specifier)) return false;
  return COSTLY_NODE_MODULES.test(specifier) || !OTHER_NODE_MODULES.test(specifier);
}

/** The top-level variables that hold a package, a part of one, or something that a package has made. */
function dependencyVariables({ program }: File): Map<string, Node> {
  const variables = new Map<string, Node>();
  for (const outer of program.body) {
    const statement = outer.type === 'ExportNamedDeclaration' ? outer.declaration : outer;
    if (statement?.type === 'ImportDeclaration' && isDependency(statement.source.value)) {
      for (const { local } of statement.specifiers) variables.set(local.name, local);
    }
    for (const { id, init } of statement?.type === 'VariableDeclaration' ? statement.declarations : []) {
      const root = init && rootOf(init);
      if (!root || !(root.type === 'Identifier' ? variables.has(root.name) : isDependency(requiredBy(root)))) continue;
      for (const bound of boundIdentifiers(id)) variables.set(bound.name, bound);
    }
  }
  return variables;
}

function methodOf({ callee }: ExpressionNode): string | undefined {
  const isNamed = callee.type === 'MemberExpression' && !callee.computed;
  return isNamed && callee.property.type === 'Identifier' ? callee.property.name : undefined;
}

/** `node.parent.toString()` or `this.font.layout(word)`, unless the file itself has a function of that name. */
function isForeignMethod(path: Path<ExpressionNode>, ownNames: Set<string>): boolean {
  const method = methodOf(path.node);
  if (!method || BUILT_IN_METHODS.has(method) || ownNames.has(method)) return false;
  const { object } = path.node.callee as MemberExpression;
  const root = rootOf(object);
  if (root.type === 'ThisExpression') return root !== object;
  const scope = root.type === 'Identifier' ? bindingOf(root.name, path)?.scope : undefined;
  return scope !== undefined && encloses(homeOf(path).node, scope.node);
}

function isCostlyKind(path: Path<ExpressionNode>, dependencies: Map<string, Node>): boolean {
  const { node } = path;
  const { callee } = node;
  const method = methodOf(node);
  if (method && COSTLY_METHODS.has(method)) return true;
  const root = rootOf(callee);
  if (root.type !== 'Identifier') return isDependency(requiredBy(root));
  const isNew = node.type === 'NewExpression';
  const isCostlyGlobal = COSTLY_GLOBALS.has(root.name) || (root.name === 'JSON' && method === 'parse');
  if (!isNew && !isCostlyGlobal && !dependencies.has(root.name)) return false;
  const binding = bindingOf(root.name, path);
  if (!binding) return isCostlyGlobal;
  // Without arguments, a class of the project's own is nearly always made for its new state.
  return binding.id === dependencies.get(root.name) || (isNew && node.arguments.length > 0);
}

/** A function that only returns the expression stands for it. */
function isWholeBody({ parent, field }: Path): boolean {
  if (field === 'body') return true;
  const block = parent!.node.type === 'ReturnStatement' ? parent!.parent! : undefined;
  return block?.node.type === 'BlockStatement' && block.node.body.length === 1 && isFunction(block.parent!.node);
}

function passesOnParameters({ inputs, owner }: Expression): boolean {
  const { node } = owner.path;
  return inputs.length === node.params.length && inputs.every(({ binding }) => binding?.declaration === node);
}

/** The calls of one function at several places count as one. */
function joined(expressions: Expression[], functions: SourceFunction[]): Expression[] {
  const nodes = new Set(expressions.map(({ path }) => path.node));
  const mayRepeat = new Set(expressions.map(({ path }) => spellCallee(path.node.callee))).size < nodes.size;
  const shared = (mayRepeat ? listSharedCalls(functions) : []).filter(({ places }) =>
    places.every(({ path }) => nodes.has(path.node)),
  );
  for (const { path } of shared.flatMap(({ places }) => places)) nodes.delete(path.node);
  return [...shared, ...expressions.filter(({ path }) => nodes.has(path.node))];
}

export function promisingExpressions(ast: File, functions: SourceFunction[]): Expression[] {
  const dependencies = dependencyVariables(ast);
  const ownNames = new Set(functions.map(({ name }) => ownName(name)));
  const byNode = new Map<Node, SourceFunction>(functions.map((fn) => [fn.path.node, fn]));
  const owners = new Set<SourceFunction | undefined>();
  const nodes = new Set<Node>();
  walk({ node: ast.program }, (path) => {
    const { node, parent } = path;
    if (!isExpressionNode(node) || /^(Expression|Throw)Statement$/.test(parent!.node.type)) return;
    const call = path as Path<ExpressionNode>;
    if (node.arguments.some(isFunction) || !(isCostlyKind(call, dependencies) || isForeignMethod(call, ownNames)))
      return;
    let owner = parent;
    while (owner && !isFunction(owner.node)) owner = owner.parent;
    owners.add(owner && byNode.get(owner.node));
    nodes.add(node);
  });
  const expressions = [...owners]
    .flatMap((owner) => (owner ? listExpressions(owner) : []))
    .filter(({ path }) => nodes.has(path.node))
    .map(withShape);
  return joined(expressions, functions)
    .filter(({ refusal, inputs }) => !refusal && inputs.length <= MAX_INPUTS)
    .filter((expression) => isShared(expression) || !isWholeBody(expression.path) || !passesOnParameters(expression));
}
