import type { File, Node } from '@babel/types';
import type { CacheInfo } from '../../protocol/audit';
import { ANONYMOUS, dottedName } from '../names';
import { bindingOf } from '../scopes';
import { walk, type Path } from '../walk';
import { readAccess, spell, subjectOf, type Access } from './accesses';
import { rootOf } from './body';
import { consultationsAmong, type Consultation } from './consultations';
import { specifierOf } from './exports';
import { holderOf, holderOfStore, makesStore, type Holder } from './holders';
import { describeKey, libraryUses, type LibraryUse } from './library-calls';
import { boundOf, literalAt, type Sized } from './size';
import { below, declaredValue, functionAround, isInvocation, isMemberAccess, labelOf, memberName } from './syntax';
import type { Invocation } from './syntax';

/** A place that makes caches. It has a library's `call`, or else it is measured at its `consultations`. */
export interface ExistingCache extends Sized {
  info: Omit<CacheInfo, 'file'>;
  /** What makes it, or its first lookup if the source does not show that. */
  place: Path;
  holder?: Holder;
  consultations: Consultation[];
}

/** The dotted name of the function or the class around a place. */
function surroundingName(place: Path): string {
  return dottedName(below(place, { type: 'NullLiteral' }))
    .split('.')
    .filter((part) => part !== ANONYMOUS)
    .join('.');
}

function makerOf(place: Path): string | undefined {
  const isRepeated = functionAround(place) || holderOf(place)?.target.parent!.node.type.startsWith('Class');
  return isRepeated ? surroundingName(place) || ANONYMOUS : undefined;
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
  const origin = holder ? { maker: makerOf(holder.value) } : { isMadeElsewhere: true };
  return {
    info: { name, line, library: syntax, labels: [], ...origin },
    place: holder?.value ?? path,
    holder,
    consultations: [],
  };
}

function isImported({ store, path }: Access): boolean {
  const root = rootOf(subjectOf(store));
  const declaration = root.type === 'Identifier' ? bindingOf(root.name, path)?.declaration : undefined;
  if (declaration?.type !== 'VariableDeclaration') return declaration?.type === 'ImportDeclaration';
  return declaration.declarations.some(
    ({ id, init }) => init && id.start! <= root.start! && specifierOf(rootOf(init)) !== undefined,
  );
}

function addConsultation(cache: ExistingCache, consultation: Consultation, text: string): void {
  const { info, consultations } = cache;
  const { key, path } = consultation.lookup;
  const written = declaredValue(below(path, key))?.node;
  if (consultations.length === 0) info.labels = [labelOf(written && !isMemberAccess(written) ? written : key, text)];
  // One list of labels serves the place, so only one function is checked for what its key leaves out.
  const isChecked = info.omitted === undefined && consultation.omitted.length > 0;
  if (isChecked) info.omitted = consultation.omitted.map(({ name }) => name);
  consultations.push(isChecked ? consultation : { ...consultation, omitted: [] });
  if (cache.library || cache.bound) return;
  cache.bound = boundOf(consultation.stores[0].access, text);
  info.bound = cache.bound && literalAt(cache.bound)!.value;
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

/** The caches that a file has, in source order. */
export function existingCaches(ast: File, text: string): ExistingCache[] {
  if (isHelper(ast)) return [];
  const root: Path = { node: ast.program };
  const [sets, calls, specifiers]: [Access[], Path<Invocation>[], string[]] = [[], [], []];
  const holders = new Map<string, Holder[]>();
  const hold = (holder: Holder | undefined): unknown =>
    holder && (holders.get(holder.name)?.push(holder) ?? holders.set(holder.name, [holder]));
  walk(root, (path) => {
    const { node } = path;
    const access =
      node.type === 'AssignmentExpression' || node.type.endsWith('CallExpression') ? readAccess(path) : undefined;
    const specifier = specifierOf(node);
    if (access?.value) sets.push(access);
    if (specifier !== undefined) specifiers.push(specifier);
    if (isInvocation(node) && node.arguments.at(-1)?.type === 'ObjectExpression') calls.push(path as Path<Invocation>);
    if (makesStore(node)) hold(holderOf(path));
  });

  const caches = new Map<Node | string, ExistingCache>();
  for (const use of libraryUses(root, calls, specifiers)) {
    caches.set(use.path.node, ofLibrary(use, text));
    if (use.library.takes === 'options' && !makesStore(use.path.node) && !use.unfollowed) hold(holderOf(use.path));
  }
  for (const consultation of consultationsAmong(sets, root, text)) {
    const { lookup } = consultation;
    const holder = holderOfStore(lookup, holders, text);
    // `options[name] ||= fallback(name)` has the form of a cache, on an object that is none.
    if (lookup.syntax === 'object' && !holder && !isImported(lookup)) continue;
    const id =
      holder?.value.node ??
      `${isImported(lookup) ? '' : functionAround(lookup.path)?.node.start} ${spell(lookup.store, text)}`;
    if (!caches.has(id)) caches.set(id, ofStore(lookup, holder, text));
    addConsultation(caches.get(id)!, consultation, text);
  }
  const found = [...caches.values()].sort((a, b) => a.place.node.start! - b.place.node.start!);
  nameUniquely(found);
  return found;
}
