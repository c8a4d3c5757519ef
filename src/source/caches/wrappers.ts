// Calls that make a cache without a library that we know: of a helper of this file that is seen to make one, or of
// something that is named like a memoizer, a loader or a store. Of code in another file the name is all there is.
import type { Function as FunctionNode, Node } from '@babel/types';
import type { Library } from '../../libraries/library';
import { unknownDecorator, unknownLoader, unknownMemoizer } from '../../libraries/unknown';
import { encloses, functionAround, isMemberAccess, unwrap } from '../nodes';
import { bindingOf, namesVariable } from '../scopes';
import { isFunction, walk, type Path } from '../walk';
import { rootOf } from './body';
import type { Consultation } from './consultations';
import { specifierOf } from './exports';
import type { Holder } from './holders';
import { below, declaredValue, isInvocation, isReturned, memberName } from './syntax';

const MEMOIZER = /memoi[sz]e[re]?(one|last|weak|async|fn|function)?$|^(mem|memize|cached|withcache|unstable_cache)$/i;
const DECORATOR = /^(?!clear|un)\w*memo(i[sz]e)?d?(expiring|decorator|getter)?$|^(cached?|cacheable)$/i;
const LOADER = /^dataloader$/i;
const STORE = /(cache|lru|lrumap|keyv)$/i;
const TABLE = /cache|memo(?!r)/i;

/** The specifier of the module that a variable comes from. */
export function importOf(node: Node, place: Path): string | undefined {
  const root = rootOf(unwrap(node));
  const { declaration, id } = (root.type === 'Identifier' && bindingOf(root.name, place)) || {};
  if (declaration?.type === 'ImportDeclaration') return declaration.source.value;
  const declarators = declaration?.type === 'VariableDeclaration' ? declaration.declarations : [];
  const init = declarators.find((declarator) => encloses(declarator.id, id!))?.init;
  return specifierOf(root) ?? (init ? specifierOf(rootOf(init)) : undefined);
}

export function nameOf(callee: Node): string {
  const node = unwrap(callee);
  if (node.type === 'SequenceExpression') return nameOf(node.expressions.at(-1)!);
  if (node.type === 'Identifier') return node.name;
  const name = memberName(node) ?? '';
  return isMemberAccess(node) && (name === 'default' || name === 'decorator') ? nameOf(node.object) : name;
}

/** For a module's default export, whose local name may be any: the name of its file or package, if that tells. */
function moduleNameOf(callee: Node, place: Path): string | undefined {
  const { declaration, id } = (callee.type === 'Identifier' && bindingOf(callee.name, place)) || {};
  const isDefault =
    declaration?.type === 'ImportDeclaration'
      ? declaration.specifiers.some(({ type, local }) => type === 'ImportDefaultSpecifier' && local === id)
      : declaration?.type === 'VariableDeclaration' &&
        declaration.declarations.some((each) => each.id === id && each.init && specifierOf(each.init));
  const name = isDefault ? importOf(callee, place)?.replace(/^.*\/|\.\w+$|-/g, '') : undefined;
  return name && (MEMOIZER.test(name) || LOADER.test(name)) ? name : undefined;
}

/** The function that makes a store for the function that it is given, and returns the one that consults it. */
export function helperOf({ lookup, sources }: Consultation, holder: Holder | undefined): FunctionNode | undefined {
  const consulting = functionAround(lookup.path);
  const helper = consulting && functionAround(consulting);
  if (!helper || !holder) return undefined;
  const isGiven = (name: string): boolean => {
    const binding = bindingOf(name, consulting);
    if (!binding || binding.scope.node.type === 'Program' || !encloses(binding.scope.node, holder.value.node))
      return false;
    // A decorator takes it from a descriptor.
    const value = declaredValue(below(consulting, binding.id))?.node;
    return value ? memberName(value) === 'value' || memberName(value) === 'get' : isFunction(binding.declaration);
  };
  let callsGiven = false;
  for (const source of sources) {
    walk({ node: source }, (path) => {
      const isCalled =
        path.field === 'callee' || /^(apply|call)$/.test((path.parent && memberName(path.parent.node)) ?? '');
      callsGiven ||= isCalled && namesVariable(path) && isGiven(path.node.name);
    });
  }
  return callsGiven && isHandedOut(consulting, helper) ? helper.node : undefined;
}

/** Whether a function is what the one around it returns, or puts into a descriptor. */
function isHandedOut(fn: Path<FunctionNode>, outer: Path<FunctionNode>): boolean {
  const leaves = (path: Path): boolean => {
    const { node } = path.parent!;
    return (
      isReturned(path) || (node.type === 'AssignmentExpression' && /^(value|get)$/.test(memberName(node.left) ?? ''))
    );
  };
  let found = leaves(fn);
  walk(outer, (path) => {
    found ||= namesVariable(path) && leaves(path) && declaredValue(path)?.node === fn.node;
  });
  return found;
}

/** Whether a function has another inside it, as any memoizer has. */
function makesFunction(fn: Node): boolean {
  let found = false;
  walk({ node: fn }, ({ node }) => void (found ||= node !== fn && isFunction(node)));
  return found;
}

export interface Wrapper {
  library: Library;
  /** The call, or a decorator's expression. */
  path: Path;
  /** The helper that it calls, if that is in this file. */
  helper?: Node;
}

/** `path` is a call or a decorator. */
export function readWrapper(path: Path, helpers: Node[]): Wrapper | undefined {
  const { node } = path;
  const isDecorator = node.type === 'Decorator';
  const expression = isDecorator ? node.expression : node;
  const callee = isInvocation(expression) ? expression.callee : expression;
  const name = moduleNameOf(callee, path) ?? nameOf(callee);
  const isNamed = isDecorator ? DECORATOR.test(name) || MEMOIZER.test(name) : MEMOIZER.test(name) || LOADER.test(name);
  const declared = isNamed || helpers.length > 0 ? declaredValue(below(path, callee))?.node : undefined;
  const local = declared && isFunction(declared) ? declared : undefined;
  // A decorator may come from a function that takes its options.
  const helper =
    local &&
    helpers.find((each) => each === local || (isDecorator && isInvocation(expression) && encloses(local, each)));
  if (!helper && !(isNamed && (!local || makesFunction(local)))) return undefined;
  if (isDecorator)
    return isFunction(path.parent!.node)
      ? { library: unknownDecorator, path: { node: expression, parent: path, field: 'expression' }, helper }
      : undefined;
  const mayBeFunction = ({ type }: Node): boolean =>
    !type.endsWith('Literal') && !/^(Object|Array)Expression$/.test(type);
  if (!isInvocation(node) || path.parent!.node.type === 'Decorator' || !node.arguments.slice(0, 1).some(mayBeFunction))
    return undefined;
  // A variable that holds a memoized function may be called `cached`.
  if (!local && importOf(callee, path) === undefined && !/^memoi[sz]e$/.test(name)) return undefined;
  if (LOADER.test(name) !== (node.type === 'NewExpression')) return undefined;
  return { library: node.type === 'NewExpression' ? unknownLoader : unknownMemoizer, path, helper };
}

/** `new LRU()`, `createCache()`, or a package's `lru()`. */
export function isNamedStore({ node, parent }: Path): boolean {
  const name = isInvocation(node) ? nameOf(node.callee) : '';
  if (!isInvocation(node) || !STORE.test(name)) return false;
  return (
    node.type === 'NewExpression' ||
    /^(create|make|new)/.test(name) ||
    /^[^./]/.test(importOf(node.callee, parent!) ?? '')
  );
}

/** Whether a store is named like a cache, or what holds it is. */
export function looksLikeCache({ name, value, target }: Holder): boolean {
  const { node } = value;
  if (node.type === 'NewExpression')
    return isNamedStore(value) || (/^(Weak)?Map$/.test(nameOf(node.callee)) ? TABLE : STORE).test(name);
  const isEmpty = node.type === 'CallExpression' || (node.type === 'ObjectExpression' && node.properties.length === 0);
  return isNamedStore(value) || (isEmpty && STORE.test(name) && target.parent!.node.type !== 'ObjectProperty');
}
