// The calls of cache libraries in a file, and the uses of them that cannot be followed.
import type { Function as FunctionNode, Node } from '@babel/types';
import type { Library } from '../../libraries/library';
import { appliedMemoCache, appliedMemoize } from '../../libraries/memoscope';
import type { CacheInfo } from '../../protocol/audit';
import { isMemberAccess, isTypeWrapper, unwrap } from '../nodes';
import { isType, namesVariable } from '../scopes';
import { staticName } from '../top-level';
import { isFunction, walk, type Path } from '../walk';
import { helperCall, optionNamed } from './applied';
import { exportAt, exportIn, extend, interopSubject, libraryOf, specifierOf } from './exports';
import { describeReads, parametersOf } from './inputs';
import { literalAt } from './size';
import { below, declaredValue, isInvocation, memberName } from './syntax';
import { labelOf, parameterLabel, type Invocation } from './syntax';

export interface LibraryUse {
  library: Library;
  path: Path;
  /** Why it cannot be measured. Without it, `path` is the call. */
  unfollowed?: string;
}

const PASSED_ON = 'The library is passed on as a value here, so the place that makes the cache is not known.';
const EXPORTED = 'The library is exported again here. Only calls in a file that imports it directly are followed.';

/** Parents in which a name is only declared, narrowed to a property, given another name, or called. */
const FOLLOWED_FIELDS = new Set([
  'callee',
  'object',
  'id',
  'init',
  'local',
  'imported',
  'exported',
  'superClass',
  'test',
]);

function isPassedOn(path: Path): boolean {
  let value = path;
  while (isTypeWrapper(value.parent!.node) || /^(Sequence|Logical|Await)Expression$/.test(value.parent!.node.type))
    value = value.parent!;
  const parent = value.parent!.node;
  if (parent.type === 'ExportSpecifier') return value.field === 'local';
  if (parent.type === 'VariableDeclarator')
    return value.field === 'init' && value.parent!.parent!.parent!.node.type === 'ExportNamedDeclaration';
  if (value.parent!.parent?.node.type === 'ObjectPattern' || /^(TS|Unary|Binary)/.test(parent.type)) return false;
  return !FOLLOWED_FIELDS.has(value.field!);
}

function superClassOf(call: Path): Path | undefined {
  let outer = call.parent;
  while (outer && outer.node.type !== 'ClassDeclaration' && outer.node.type !== 'ClassExpression') outer = outer.parent;
  const parent = outer && (outer.node as { superClass?: Node | null }).superClass;
  return parent ? below(outer!, parent) : undefined;
}

function calledLibrary(path: Path<Invocation>): Library | undefined {
  const { callee, arguments: args } = path.node;
  const target = callee.type === 'Super' ? superClassOf(path) : below(path, callee);
  const library = target && libraryOf(exportAt(target));
  // `moize(options)` only makes another `moize`.
  const isFactory = library?.takes === 'function' && args[0]?.type === 'ObjectExpression';
  return isFactory ? undefined : library;
}

function appliedLibrary({ node }: Path<Invocation>, place: Path): Library | undefined {
  if (node.type === 'NewExpression')
    return helperCall(node.callee, 'MemoCache', node.arguments[0], place) && appliedMemoCache;
  return helperCall(node.callee, 'memoize', node.arguments[1], place) && appliedMemoize;
}

function hasNoConstructor(node: Node): boolean {
  if (node.type !== 'ClassDeclaration' && node.type !== 'ClassExpression') return false;
  return !node.body.body.some((member) => member.type === 'ClassMethod' && member.kind === 'constructor');
}

/** A class that extends a library's and has no constructor is made as that one is. */
function inheritedLibrary(path: Path<Invocation>, subclasses: Map<Node, Library>): Library | undefined {
  const { callee } = path.node;
  if (path.node.type !== 'NewExpression' || callee.type !== 'Identifier') return undefined;
  return [...subclasses].find(([node]) => 'id' in node && staticName(node.id ?? node) === callee.name)?.[1];
}

function exportedAgain(path: Path): LibraryUse[] {
  const { node } = path;
  if (node.type !== 'ExportNamedDeclaration' || !node.source || node.exportKind === 'type') return [];
  return node.specifiers.flatMap((specifier) => {
    const name =
      specifier.type === 'ExportSpecifier' && specifier.exportKind !== 'type' ? staticName(specifier.local) : undefined;
    const library = libraryOf(extend(exportIn(node.source!.value), name));
    return library ? [{ library, path: below(path, specifier), unfollowed: EXPORTED }] : [];
  });
}

export function libraryUses(root: Path, calls: Path<Invocation>[], specifiers: string[]): LibraryUse[] {
  const uses: LibraryUse[] = [];
  for (const path of calls) {
    const library = appliedLibrary(path, path);
    if (library) uses.push({ library, path });
  }
  if (!specifiers.some(exportIn)) return uses;
  const subclasses = new Map<Node, Library>();
  walk(root, (path) => {
    const { node, parent, field } = path;
    // A decorator is watched from outside, as any other is.
    if (isType(path) || interopSubject(node) || node.type === 'Decorator') return false;
    uses.push(...exportedAgain(path));
    if (isInvocation(node) && specifierOf(node) === undefined) {
      const call = path as Path<Invocation>;
      const library = calledLibrary(call) ?? inheritedLibrary(call, subclasses);
      if (library) uses.push({ library, path });
    } else if (namesVariable(path) || isMemberAccess(node)) {
      const library = libraryOf(exportAt(path));
      // Passed as an option, reselect's memoizers are measured where the selector is made.
      if (!library || library.name.startsWith('reselect/')) return;
      if (field === 'superClass' && hasNoConstructor(parent!.node)) {
        subclasses.set(parent!.node, library);
        if (parent!.parent!.node.type.startsWith('Export')) uses.push({ library, path: parent!, unfollowed: EXPORTED });
      }
      if (isPassedOn(path)) uses.push({ library, path, unfollowed: PASSED_ON });
    }
  });
  return uses;
}

function functionAt(call: Path<Invocation>, position: number): Path<FunctionNode> | undefined {
  const argument = call.node.arguments.at(position);
  const path =
    argument && (isFunction(unwrap(argument)) ? below(call, unwrap(argument)) : declaredValue(below(call, argument)));
  return path && isFunction(path.node) ? (path as Path<FunctionNode>) : undefined;
}

/** The memoizer and the size that `createSelectorCreator` was given for a selector. */
function describeCreator(call: Path<Invocation>): Pick<CacheInfo, 'memoizer' | 'bound'> {
  const valueOf = (node: Node | undefined): Node | undefined =>
    node && (declaredValue(below(call, node))?.node ?? unwrap(node));
  const option = (options: Node | undefined, name: string): Node | undefined =>
    options?.type === 'ObjectExpression' ? optionNamed(options, name)?.value : undefined;
  let creation = valueOf(call.node.callee);
  while (isInvocation(creation) && isMemberAccess(creation.callee) && memberName(creation.callee) === 'withTypes')
    creation = valueOf(creation.callee.object);
  if (!isInvocation(creation) || creation.arguments.length === 0) return {};
  const [first, second] = creation.arguments;
  const memoize = option(valueOf(first), 'memoize') ?? first;
  const options = valueOf(option(valueOf(first), 'memoizeOptions') ?? second);
  const size = option(
    options?.type === 'ArrayExpression' ? valueOf(options.elements[0] ?? undefined) : options,
    'maxSize',
  );
  const bound = size && literalAt(below(call, size))?.value;
  const memoizer = libraryOf(exportAt(below(call, memoize)))?.name;
  return memoizer?.startsWith('reselect/') && (!size || Number.isSafeInteger(bound))
    ? { memoizer, bound }
    : { memoizer: 'unknown' };
}

export function describeFunction(
  fn: Path<FunctionNode> | undefined,
  text: string,
): Pick<CacheInfo, 'labels' | 'reads'> {
  const labels = fn ? parametersOf(fn.node).map((parameter) => parameterLabel(parameter, text)) : [];
  return { labels, reads: fn && describeReads(fn) };
}

/** What the source says about the key of a library's cache. */
export function describeKey(
  library: Library,
  call: Path<Invocation>,
  text: string,
): Pick<CacheInfo, 'labels'> & Partial<CacheInfo> {
  const args = call.node.arguments;
  if (library.takes === 'options') return { labels: [] };
  if (library.takes === 'dependencies') {
    const list = args[1]?.type === 'ArrayExpression' ? args[1].elements : [];
    return { labels: list.map((dependency) => (dependency ? labelOf(dependency, text) : '')) };
  }
  if (library.takes === 'selectors')
    return {
      labels: describeFunction(functionAt(call, -1) ?? functionAt(call, -2), text).labels,
      ...describeCreator(call),
    };
  const fn = functionAt(call, 0);
  if (!fn || library.resolver === undefined || args.length <= library.resolver) return describeFunction(fn, text);
  const resolver = functionAt(call, library.resolver);
  const key = resolver && resolver.node.body.type !== 'BlockStatement' ? resolver.node.body : args[library.resolver];
  return { labels: [labelOf(key, text)], reads: describeReads(fn, resolver) };
}
