// Every call of a function, in its own file and in those that import it.
import type * as t from '@babel/types';
import { spellKey } from '../../source/names';
import { isCall, isMemberAccess, plainKey, withTypeWrappers } from '../../source/nodes';
import { bindingOf } from '../../source/scopes';
import type { Path } from '../../source/walk';
import { load } from '../evaluate/imports';
import type { Module } from '../modules/module';
import { isPackageEntry } from '../modules/package-entries';
import type { Facts } from '../syntax/facts';
import { childOf, isExported, mentionsOf, readsOf } from '../syntax/flow';

export interface CallSite {
  call: Path<t.CallExpression>;
  module: Module;
}

const EXPORT_TARGET = /^(?:module\.)?exports\.([\w$]+)$/;

export function isCallee({ field, parent }: Path): boolean {
  return field === 'callee' && isCall(parent!.node);
}

/** The only name by which a function can be called, and the places that read it. */
export function usesOf(fn: Path<t.Function>, facts: Facts): { name: string; reads: Path[] } | undefined {
  const holder = fn.node.type === 'FunctionDeclaration' ? fn.node : withTypeWrappers(fn).parent!.node;
  const id = holder.type === 'FunctionDeclaration' || holder.type === 'VariableDeclarator' ? holder.id : undefined;
  const hasSecondName = fn.node.type === 'FunctionExpression' && Boolean(fn.node.id);
  if (id?.type !== 'Identifier' || hasSecondName || facts.evaluatesText) return undefined;
  return { name: id.name, reads: readsOf(id.name, fn, facts) ?? [] };
}

/** The name in `export { a as name }`, `exports.name = a` or `module.exports = { name: a }`. */
function exportedAs({ parent, field }: Path, { facts }: Module): string | undefined {
  const { node } = parent!;
  if (node.type === 'ExportSpecifier') return spellKey(node.exported, false);
  const store = node.type === 'ObjectProperty' ? parent!.parent!.parent! : parent!;
  if (store.node.type !== 'AssignmentExpression' || store.parent!.node.type !== 'ExpressionStatement') return undefined;
  // Any other use of the exports could call the function too.
  const isOnlyAssigned = ({ field, parent }: Path): boolean =>
    field === 'left' || (isMemberAccess(parent!.node) && isOnlyAssigned(parent!));
  if (!facts.mentions.get('exports')?.every(isOnlyAssigned)) return undefined;
  const target = spellKey(store.node.left, false);
  if (node.type !== 'ObjectProperty') return field === 'right' ? EXPORT_TARGET.exec(target)?.[1] : undefined;
  return target === 'module.exports' ? plainKey(node) : undefined;
}

/** The places that use an export of `home`. Nothing if the importer may use it in a way that does not name it. */
function importedUses(importer: Module, home: Module, name: string): Path[] | undefined {
  const imports = home.workspace.graph().importsOf(home.file);
  const specifiers = imports.filter(({ file }) => file === importer.file).map(({ specifier }) => specifier);
  const top = childOf({ node: importer.ast.program }, 'body', importer.ast.program);
  const declarations = new Set<t.Node>();
  const uses: Path[] = [];
  for (const { name: local, imported, node } of load(importer).scope.variables.values()) {
    if (!imported || !specifiers.includes(imported.specifier)) continue;
    if (isExported(local, top)) return undefined;
    declarations.add(bindingOf(local, top)!.declaration);
    const declaring = (path: Path): boolean => path.node.start === node.start || path.field === 'imported';
    const reads = mentionsOf(local, top, importer.facts)!.filter((path) => !declaring(path));
    const isWhole =
      imported.name === undefined || imported.name === '*' || (imported.name === 'default' && !home.exports.isEsm);
    if (imported.name === name) uses.push(...reads);
    for (const { parent, field } of isWhole ? reads : []) {
      const key = field === 'object' && isMemberAccess(parent!.node) ? plainKey(parent!.node) : undefined;
      if (key === undefined) return undefined;
      if (key === name) uses.push(parent!);
    }
  }
  return declarations.size === specifiers.length && importer.markup === undefined ? uses : undefined;
}

/** Nothing unless all are in sight. An export that no file imports is there for someone else. */
export function callSitesOf(fn: Path<t.Function>, home: Module): CallSite[] | undefined {
  const own = usesOf(fn, home.facts);
  if (!own || home.markup !== undefined) return undefined;
  const uses = own.reads.filter(isCallee).map((use) => ({ use, module: home }));
  const names = own.reads.filter((read) => !isCallee(read)).map((read) => exportedAs(read, home));
  if (isExported(own.name, fn)) {
    const declared = [...home.exports.named].filter(([, { name }]) => name === own.name).map(([name]) => name);
    // A namespace's export has no name in the table.
    names.push(declared[0], ...declared);
  }
  for (const name of new Set(names)) {
    const { modules, isComplete } = home.workspace.importersOf(home);
    if (name === undefined || !isComplete || modules.length === 0 || home.library || isPackageEntry(home))
      return undefined;
    for (const module of modules) {
      const imported = importedUses(module, home, name);
      if (!imported?.every(isCallee)) return undefined;
      uses.push(...imported.map((use) => ({ use, module })));
    }
  }
  return uses.map(({ use, module }) => ({ call: use.parent as CallSite['call'], module }));
}
