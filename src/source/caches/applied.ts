// The caches that Apply writes. It follows each name to its declaration and its import.
import type {
  CallExpression,
  Function as FunctionNode,
  MemberExpression,
  Node,
  ObjectExpression,
  ObjectProperty,
  Program,
} from '@babel/types';
import { importedAs, importsOf, programOf, scopeOf, staticName, topLevelVariables } from '../top-level';
import { isFunction, walk, type Path } from '../walk';

export type MethodCall = CallExpression & { callee: MemberExpression };

/** The `const cached = cache.lookup(...)` that begins a function's body. */
export interface Lookup {
  variable: string;
  call: MethodCall;
}

/** The cache that a function has in the source. It has either a `wrapper` or a `lookup`. */
export interface AppliedCache {
  /** The helper, or `lru-cache`. */
  specifier: string;
  options: ObjectExpression;
  /** The top-level variable that holds the cache, unless `memoize` makes it. */
  variable?: string;
  /** For lru-cache: the function of this file that gives it a `lookup`. */
  adapter?: string;
  /** What follows the LRUCache in the call of that function. */
  limits?: Node;
  /** `memoize(fn, options)` or `cache.memoize(fn)`. */
  wrapper?: CallExpression;
  lookup?: Lookup;
}

export function isMember(node: Node | null | undefined, name: string): node is MemberExpression {
  return node?.type === 'MemberExpression' && staticName(node.property, node.computed) === name;
}

export function isMethodCall(node: Node | null | undefined, name: string): node is MethodCall {
  return node?.type === 'CallExpression' && isMember(node.callee, name);
}

/** Whether the node calls `name` on the result of a function's lookup, as in `cached.store(...)`. */
export function isCallOnLookup(node: Node | null | undefined, variable: string, name: string): node is MethodCall {
  return isMethodCall(node, name) && node.callee.object.type === 'Identifier' && node.callee.object.name === variable;
}

export function optionNamed(options: ObjectExpression, name: string): ObjectProperty | undefined {
  return options.properties.find(
    (node): node is ObjectProperty => node.type === 'ObjectProperty' && staticName(node.key, node.computed) === name,
  );
}

/** The `cached.hit` test that returns `cached.value`, as an `if` or as a conditional. */
export function isHitCheck(statement: Node, variable: string): boolean {
  const check = statement.type === 'ReturnStatement' ? statement.argument : statement;
  if (check?.type !== 'IfStatement' && check?.type !== 'ConditionalExpression') return false;
  return isMember(check.test, 'hit') && check.test.object.type === 'Identifier' && check.test.object.name === variable;
}

/** The lookup that a function's body begins with, by its shape alone. `appliedCache` tells whether the cache is ours. */
export function lookupIn({ body }: FunctionNode): Lookup | undefined {
  const first = body.type === 'BlockStatement' ? body.body[0] : undefined;
  if (body.type !== 'BlockStatement' || first?.type !== 'VariableDeclaration') return undefined;
  const { id, init } = first.declarations[0];
  if (id.type !== 'Identifier' || !isMethodCall(init, 'lookup')) return undefined;
  if (init.callee.object.type !== 'Identifier' && init.callee.object.type !== 'AssignmentExpression') return undefined;
  return body.body.some((line) => isHitCheck(line, id.name)) ? { variable: id.name, call: init } : undefined;
}

export function helperCall(
  callee: Node,
  name: string,
  options: Node | undefined,
  place: Path,
): AppliedCache | undefined {
  // Other libraries export a `memoize` too, but spell this option differently.
  if (options?.type !== 'ObjectExpression' || !optionNamed(options, 'maxsize')) return undefined;
  const imported = importedAs(callee, place);
  return imported?.name === name ? { specifier: imported.specifier, options } : undefined;
}

/** Reads `new MemoCache({ ... })`, or `adapter(new LRUCache({ ... }))`. */
export function cacheMadeBy(creation: Node | null | undefined, place: Path): AppliedCache | undefined {
  if (creation?.type === 'NewExpression') return helperCall(creation.callee, 'MemoCache', creation.arguments[0], place);
  if (creation?.type !== 'CallExpression' || creation.callee.type !== 'Identifier') return undefined;
  const [store, limits] = creation.arguments;
  if (store?.type !== 'NewExpression' || store.arguments[0]?.type !== 'ObjectExpression') return undefined;
  const imported = importedAs(store.callee, place);
  if (imported?.specifier !== 'lru-cache' || imported.name !== 'LRUCache') return undefined;
  return { specifier: imported.specifier, options: store.arguments[0], adapter: creation.callee.name, limits };
}

/** Reads `cache`, or `(cache ??= ...)`. */
function cacheIn(reference: Node, place: Path): AppliedCache | undefined {
  const name = reference.type === 'AssignmentExpression' ? reference.left : reference;
  const program = programOf(place);
  if (name.type !== 'Identifier' || !program || scopeOf(place, name.name) !== program) return undefined;
  const declared = topLevelVariables(program).find(({ id }) => id.type === 'Identifier' && id.name === name.name);
  const cache =
    reference.type === 'AssignmentExpression'
      ? cacheMadeBy(reference.right, place)
      : cacheMadeBy(declared?.init, { node: program });
  return cache && { ...cache, variable: name.name };
}

/** The cache that Apply has given a function. Its path must reach up to the file's `Program`. */
export function appliedCache(path: Path<FunctionNode>): AppliedCache | undefined {
  const lookup = lookupIn(path.node);
  const consulted = lookup && cacheIn(lookup.call.callee.object, path);
  if (consulted) return { ...consulted, lookup };
  const call = path.parent;
  if (call?.node.type !== 'CallExpression' || call.node.arguments[0] !== path.node) return undefined;
  const wrapper = call.node;
  const cache =
    helperCall(wrapper.callee, 'memoize', wrapper.arguments[1], call) ??
    (isMethodCall(wrapper, 'memoize') ? cacheIn(wrapper.callee.object, call) : undefined);
  return cache && { ...cache, wrapper };
}

const knownCaches = new WeakMap<Program, Map<Node, AppliedCache>>();

/** All of a file's applied caches by their function, for callers that hold no path. */
export function appliedCaches(program: Program): Map<Node, AppliedCache> {
  if (knownCaches.has(program)) return knownCaches.get(program)!;
  const caches = new Map<Node, AppliedCache>();
  knownCaches.set(program, caches);
  if (importsOf(program).size === 0) return caches;
  walk({ node: program }, (path) => {
    const cache = isFunction(path.node) && appliedCache(path as Path<FunctionNode>);
    if (cache) caches.set(path.node, cache);
  });
  return caches;
}

/**
 * Whether Apply has added this arrow: the one in `cached.store((() => ...)())` that holds a function's body, or the
 * one in `cached.retry(() => ...)` around a call of the function itself.
 */
export function isMovedBody({ node, parent, field }: Path): boolean {
  const call = field === 'callee' ? parent?.parent : parent;
  const method = field === 'callee' ? 'store' : 'retry';
  if (node.type !== 'ArrowFunctionExpression' || !isMethodCall(call?.node, method)) return false;
  for (let owner = call.parent; owner; owner = owner.parent) {
    const lookup = isFunction(owner.node) && appliedCache(owner as Path<FunctionNode>)?.lookup;
    if (lookup) return isCallOnLookup(call.node, lookup.variable, method);
  }
  return false;
}
