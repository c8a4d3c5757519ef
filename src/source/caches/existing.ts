import type { File, Function as FunctionNode, Node } from '@babel/types';
import { createHash } from 'node:crypto';
import { unknownDecorator } from '../../libraries/unknown';
import type { CacheInfo } from '../../protocol/audit';
import { dottedName, namedPart } from '../names';
import { functionAround, isMemberAccess, unwrap } from '../nodes';
import { walk, type Path } from '../walk';
import { readAccess, spell, subjectOf, type Access } from './accesses';
import { consultationsAmong, isContainer, type Consultation } from './consultations';
import { specifierOf } from './exports';
import { readField, type Field } from './fields';
import { holderOf, holderOfStore, isLocalVariable, isSameHolder, makesStore, type Holder } from './holders';
import { describeFunction, describeKey, libraryUses, type LibraryUse } from './library-calls';
import { limitOf } from './limits';
import { readListConsultation } from './lists';
import { literalAt, sizeEdit, type Sized } from './size';
import { below, declaredValue, isInvocation, labelOf, memberName } from './syntax';
import type { Invocation } from './syntax';
import { helperOf, importOf, isNamedStore, looksLikeCache, nameOf, readWrapper } from './wrappers';

const UNCONSULTED = 'It is named like a cache, and no function of its file looks up, computes and stores with it.';

/**
 * A place that makes caches. It is measured at a library's `call`, at a `decorator`, at a `field` or at its
 * `consultations`. A store that has none of those is measured by its own methods.
 */
export interface ExistingCache extends Sized {
  info: Omit<CacheInfo, 'file'>;
  /** What makes it, or its first lookup if the source does not show that. */
  place: Path;
  holder?: Holder;
  decorator?: Path;
  field?: Field;
  consultations: Consultation[];
  /** The store of the helper that it calls, if that is in this file. */
  helper?: ExistingCache;
}

/** The dotted name of the function or the class around a place. */
function surroundingName(place: Path): string {
  return namedPart(dottedName(below(place, { type: 'NullLiteral' })));
}

function makerOf(place: Path): string | undefined {
  const isRepeated = functionAround(place) || holderOf(place)?.target.parent!.node.type.startsWith('Class');
  return isRepeated ? surroundingName(place) || '<anonymous>' : undefined;
}

function ofLibrary({ library, path, unfollowed }: LibraryUse, text: string): ExistingCache {
  const holder = holderOf(path, true);
  const isWholeModule = path.parent!.node.type === 'ExportDefaultDeclaration' || holder?.name === 'exports';
  const name = isWholeModule ? 'default' : (holder?.name ?? (surroundingName(path) || library.name));
  const line = (holder?.target ?? path).node.loc!.start.line;
  const call = unfollowed ? undefined : (path as Path<Invocation>);
  const key = call ? describeKey(library, call, text) : { labels: [] };
  const info = { name, line, library: library.name, maker: makerOf(path), unfollowed, ...key };
  return { info, place: path, holder, library, call, consultations: [] };
}

function ofStore({ store, path, syntax }: Access, holder: Holder | undefined, text: string): ExistingCache {
  const subject = subjectOf(store);
  const name = holder?.name ?? memberName(subject) ?? labelOf(subject, text);
  const line = (holder?.target ?? path).node.loc!.start.line;
  const isLocal = holder && isLocalVariable(holder);
  const origin = holder ? { maker: makerOf(holder.value), isLocal } : { isMadeElsewhere: true };
  return {
    info: { name, line, library: syntax, labels: [], ...origin },
    place: holder?.value ?? path,
    holder,
    consultations: [],
  };
}

function ofDecorator(path: Path, text: string): ExistingCache {
  const method = path.parent!.parent as Path<FunctionNode>;
  const info = { name: dottedName(method), line: path.node.loc!.start.line, library: unknownDecorator.name };
  return { info: { ...info, ...describeFunction(method, text) }, place: path, decorator: path, consultations: [] };
}

function ofField(field: Field): ExistingCache {
  const info = { name: field.name, line: field.target.loc!.start.line, library: 'field', labels: [] };
  return { info, place: field.path, field, consultations: [] };
}

function ofHolder(holder: Holder): ExistingCache {
  const { name, target, value } = holder;
  const maker = isInvocation(value.node) ? nameOf(value.node.callee) : '';
  const isObject = value.node.type !== 'NewExpression' && !isNamedStore(value);
  const kind = isObject
    ? { library: 'object', unfollowed: UNCONSULTED }
    : { library: /^(Weak)?Map$/.test(maker) ? maker : 'custom' };
  const info = { name, line: target.node.loc!.start.line, labels: [], maker: makerOf(value), ...kind };
  return { info, place: value, holder, consultations: [] };
}

function addConsultation(cache: ExistingCache, consultation: Consultation, text: string): void {
  const { info, consultations } = cache;
  const { key, path, parts } = consultation.lookup;
  const written = declaredValue(below(path, key))?.node;
  const values = parts ?? [written && !isMemberAccess(written) ? written : key];
  if (consultations.length === 0) info.labels = values.map((value) => labelOf(value, text));
  (info.omitted ??= []).push(consultation.omitted.map(({ read }) => read));
  consultations.push(consultation);
  info.isSlot = consultations.every(({ lookup }) => lookup.key.type === 'StringLiteral');
  const limit = cache.library || cache.bound ? undefined : limitOf(consultation, text);
  if (!limit) return;
  cache.bound = limit.bound;
  info.bound = literalAt(limit.bound)!.value;
  info.eviction = limit.eviction;
}

/** Changes with the code that makes, sizes or consults a cache, and not with its layout. */
function digestOf(cache: ExistingCache, text: string): string {
  const { place, consultations, helper } = cache;
  const functions = [...consultations, ...(helper?.consultations ?? [])].map(
    ({ lookup }) => functionAround(lookup.path) ?? lookup.path,
  );
  const options = cache.call?.node.arguments.flatMap((argument) => declaredValue(below(place, argument)) ?? []) ?? [];
  const parts = [...[place, ...functions, ...options].map(({ node }) => node), sizeEdit(cache, 1) ?? place.node];
  const code = parts.map(({ start, end }) => text.slice(start!, end!).replace(/\s+/g, ''));
  return createHash('sha256').update(code.join('\n')).digest('hex').slice(0, 16);
}

/** Caches that share a name are told apart by the function or class around them, and then by number. */
function nameUniquely(caches: ExistingCache[]): void {
  const counts = new Map<string, number>();
  for (const { info } of caches) counts.set(info.name, (counts.get(info.name) ?? 0) + 1);
  const used = new Map<string, number>();
  for (const { info, place } of caches) {
    const outer = counts.get(info.name)! > 1 ? surroundingName(place).split('.').at(-1)! : '';
    if (outer !== '' && outer !== info.name) info.name = `${outer}.${info.name}`;
    used.set(info.name, (used.get(info.name) ?? 0) + 1);
    if (used.get(info.name)! > 1) info.name += `~${used.get(info.name)}`;
  }
}

/** The tables in Apply's helper are parts of the caches that are made with it. */
function isHelper({ program }: File): boolean {
  const declared = program.body.map((node) => (node.type === 'ExportNamedDeclaration' && node.declaration) || node);
  return (
    declared.some((node) => node.type === 'ClassDeclaration' && node.id?.name === 'MemoCache') &&
    declared.some((node) => node.type === 'FunctionDeclaration' && node.id?.name === 'memoize')
  );
}

/** The nodes of a file that may be parts of caches. */
class Parts {
  readonly sets: Access[] = [];
  /** The lookups of `store.get(key) ?? load(key)`. */
  readonly fallbacks: Access[] = [];
  /** Calls and decorators. */
  readonly calls: Path[] = [];
  readonly fields: Field[] = [];
  readonly lists: Consultation[] = [];
  readonly specifiers: string[] = [];
  readonly holders = new Map<string, Holder[]>();

  constructor(root: Path, text: string) {
    walk(root, (path) => {
      const { node } = path;
      const access =
        node.type === 'AssignmentExpression' || node.type.endsWith('CallExpression') ? readAccess(path) : undefined;
      const specifier = specifierOf(node);
      const field = readField(path, text);
      if (access?.value) this.sets.push(access);
      if (access?.kind === 'get' && fallsBack(access, text)) this.fallbacks.push(access);
      if (specifier !== undefined) this.specifiers.push(specifier);
      if (field) this.fields.push(field);
      const list = readListConsultation(path, text);
      if (list) this.lists.push(list);
      if (isInvocation(node) || node.type === 'Decorator') this.calls.push(path);
      if (makesStore(node) || isNamedStore(path)) this.hold(path);
    });
  }

  hold(value: Path): void {
    const holder = holderOf(value);
    const named = (holder && this.holders.get(holder.name)) ?? [];
    if (holder && named.at(-1)?.value.node !== value.node) this.holders.set(holder.name, [...named, holder]);
  }
}

function fallsBack({ path: { parent, field }, key }: Access, text: string): boolean {
  const { node } = parent!;
  if (node.type !== 'LogicalExpression' || node.operator === '&&' || field !== 'left') return false;
  const call = unwrap(node.right.type === 'AwaitExpression' ? node.right.argument : node.right);
  return (
    call.type === 'CallExpression' && call.arguments.some((argument) => spell(argument, text) === spell(key, text))
  );
}

/** `index.set(key, [])`, or the same with a variable that is `index.get(key) ?? []`. */
function storesEmptyCollection({ path, value }: Access): boolean {
  const stored = declaredValue(below(path, value!))?.node ?? unwrap(value!);
  const node = stored.type === 'LogicalExpression' ? stored.right : stored;
  return node.type === 'ArrayExpression'
    ? node.elements.length === 0
    : isContainer(node) && isInvocation(node) && node.arguments.length === 0;
}

/** Stores that one function asks and another fills, and those that are only named like caches. */
function unconsultedStores({ holders, fallbacks, sets }: Parts, text: string): Holder[] {
  const filledElsewhere = fallbacks.flatMap((lookup) => {
    const holder = holderOfStore(lookup, holders, text);
    const fills = (set: Access): boolean =>
      functionAround(set.path)?.node !== functionAround(lookup.path)?.node &&
      holderOfStore(set, holders, text) === holder;
    return holder?.value.node.type === 'NewExpression' && sets.some(fills) ? holder : [];
  });
  const isIndex = (holder: Holder): boolean => {
    const own = sets.filter((set) => holderOfStore(set, holders, text) === holder);
    return own.length > 0 && own.every(storesEmptyCollection);
  };
  const named = [...holders.values()].flat().filter((holder) => looksLikeCache(holder) && !isIndex(holder));
  return [...new Set([...filledElsewhere, ...named])];
}

/** `memoized.cache = new Map()`, or an option of the call that memoizes. */
function isOfMemoizer({ target, value }: Holder, caches: Map<Node | string, ExistingCache>): boolean {
  const owner = isMemberAccess(target.node)
    ? declaredValue(below(target, target.node.object))
    : value.parent!.parent?.parent;
  return owner !== undefined && caches.get(owner.node)?.library?.takes === 'function';
}

/** The caches that a file has, in source order. */
export function existingCaches(ast: File, text: string): ExistingCache[] {
  if (isHelper(ast)) return [];
  const root: Path = { node: ast.program };
  const parts = new Parts(root, text);
  const caches = new Map<Node | string, ExistingCache>();
  const withOptions = parts.calls.filter(
    ({ node }) => isInvocation(node) && node.arguments.at(-1)?.type === 'ObjectExpression',
  );
  for (const use of libraryUses(root, withOptions as Path<Invocation>[], parts.specifiers)) {
    caches.set(use.path.node, ofLibrary(use, text));
    if (use.library.takes === 'options' && !use.unfollowed) parts.hold(use.path);
  }

  const helpers = new Map<Node, ExistingCache>();
  const listed = new Set<Node | undefined>();
  for (const consultation of [...consultationsAmong(parts.sets, root, text), ...parts.lists]) {
    const { lookup, outer } = consultation;
    const first = outer[0] ?? lookup;
    const holder = holderOfStore(first, parts.holders, text);
    const isImported = importOf(subjectOf(first.store), first.path) !== undefined;
    const spelled = spell(first.store, text);
    // `options[name] ||= fallback(name)` has the form of a cache, on an object that is none.
    if (lookup.syntax !== 'Map' && !holder && !isImported && !/cache|memo/i.test(spelled)) continue;
    const where = holder
      ? holder.value.node.start
      : `${isImported ? '' : functionAround(lookup.path)?.node.start} ${spelled}`;
    const id = holder && outer.length === 0 ? holder.value.node : `${where} ${outer.length} ${lookup.syntax}`;
    if (!caches.has(id)) caches.set(id, ofStore(lookup, holder, text));
    const cache = caches.get(id)!;
    const helper = cache.library || outer.length > 0 ? undefined : helperOf(consultation, holder);
    addConsultation(cache, consultation, text);
    listed.add(holder?.value.node);
    if (outer.length > 0) cache.info.isNested = true;
    if (helper) helpers.set(helper, cache);
    cache.info.isGeneric ||= helper !== undefined;
  }

  for (const call of parts.calls) {
    const wrapper = caches.has(call.node) ? undefined : readWrapper(call, [...helpers.keys()]);
    if (!wrapper) continue;
    const cache = wrapper.library === unknownDecorator ? ofDecorator(wrapper.path, text) : ofLibrary(wrapper, text);
    caches.set(call.node, { ...cache, helper: wrapper.helper && helpers.get(wrapper.helper) });
  }
  for (const holder of unconsultedStores(parts, text)) {
    // Of a store that is replaced, as a way to clear it, one row stands for all.
    const isReplacement = parts.holders
      .get(holder.name)!
      .some((other) => listed.has(other.value.node) && isSameHolder(other, holder));
    if (caches.has(holder.value.node) || isReplacement || isOfMemoizer(holder, caches)) continue;
    const cache = ofHolder(holder);
    caches.set(holder.value.node, cache);
    if (cache.info.unfollowed) listed.add(holder.value.node);
  }
  const found = [...caches.values(), ...parts.fields.map(ofField)].sort(
    (a, b) => a.place.node.start! - b.place.node.start!,
  );
  nameUniquely(found);
  for (const cache of found) {
    cache.info.isResizable = sizeEdit(cache, 1) !== undefined;
    if (cache.info.isResizable || cache.helper || cache.consultations.length > 0)
      cache.info.digest = digestOf(cache, text);
  }
  return found;
}
