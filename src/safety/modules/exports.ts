import type { Program } from '@babel/types';
import { spellKey } from '../../source/names';
import { builtinModule } from '../builtins/globals';
import { declarationOf, declaredNames } from '../evaluate/declarations';
import { readProperty } from '../evaluate/properties';
import { DEFAULT_EXPORT } from '../evaluate/statements';
import { readVariable } from '../scope';
import type { Site } from '../trace';
import { ANY_KEY, NOTHING, isNullish, union, unionOf, unresolved, type Value, type Variable } from '../values';
import type { Module } from './module';

/** A local name, or a name in another module. */
export interface Export {
  name: string;
  specifier?: string;
}

export interface ExportTable {
  isEsm: boolean;
  named: Map<string, Export>;
  /** The modules of `export * from`. */
  stars: string[];
  /** Where each name that was asked for is exported. */
  exporters: Map<string, Module | undefined>;
}

const MAX_REEXPORTS = 30;

export function indexExports({ body }: Program): ExportTable {
  const table: ExportTable = { isEsm: false, named: new Map(), stars: [], exporters: new Map() };
  for (const node of body) {
    table.isEsm ||= node.type.startsWith('Export');
    if (node.type === 'ExportAllDeclaration') table.stars.push(node.source.value);
    if (node.type === 'ExportDefaultDeclaration') {
      table.named.set('default', { name: declaredNames(declarationOf(node))[0] ?? DEFAULT_EXPORT });
    }
    if (node.type !== 'ExportNamedDeclaration') continue;
    const { declaration, specifiers, source } = node;
    const typeName = declaration && 'id' in declaration && declaration.id ? [spellKey(declaration.id, false)] : [];
    for (const name of declaration ? [...declaredNames(declaration), ...typeName] : []) table.named.set(name, { name });
    for (const part of specifiers) {
      const name = part.type === 'ExportSpecifier' ? spellKey(part.local, false) : '*';
      table.named.set(spellKey(part.exported, false), { name, specifier: source?.value });
    }
  }
  return table;
}

/** Follows `export *` to the module that exports a name. */
export function exporterOf(module: Module, name: string): Module | undefined {
  const { exporters } = module.exports;
  if (!exporters.has(name)) exporters.set(name, searchStars(module, name));
  return exporters.get(name);
}

function searchStars(module: Module, name: string): Module | undefined {
  const modules = new Set([module]);
  for (const candidate of modules) {
    if (candidate.exports.named.has(name)) return candidate;
    // A barrel may list hundreds of files, and most need not be parsed to be ruled out.
    for (const next of candidate.project.modulesThatMayExport(candidate, name)) modules.add(next);
  }
  return undefined;
}

/** What `require` gives. The first `exports` object counts only if it was used or never replaced. */
export function requiredValue(module: Module): Value {
  if (module.exports.isEsm) return [module.namespace];
  const all = module.load().commonJs.slots.get('exports')!;
  const replaced = all.length > 1 && [...module.firstExports.slots.values()].flat().every(isNullish);
  return replaced ? all.filter((atom) => atom !== module.firstExports) : all.slice();
}

export function readExport(site: Site, module: Module, name: string, depth = 0): Value {
  if (name === '__esModule') return NOTHING;
  if (name === ANY_KEY) {
    const own = unionOf([...module.exports.named.keys()], (each) => readExport(site, module, each, depth + 1));
    return module.exports.stars.length > 0 ? union(own, unresolved('may be any export of a module')) : own;
  }
  const exporter = depth < MAX_REEXPORTS ? exporterOf(module, name) : undefined;
  const entry = exporter?.exports.named.get(name);
  if (entry?.specifier) return importModule(site, entry.specifier, entry.name, exporter, depth + 1);
  const variable = entry && exporter!.load().scope.lookup(entry.name);
  return variable ? readBinding(site, variable, depth + 1) : unresolved('is an export that was not found');
}

/** `name` is an export, `*` for the namespace, or absent for what `require` gives. */
export function importModule(
  site: Site,
  specifier?: string,
  name?: string,
  from = site.frame.module,
  depth = 0,
): Value {
  if (specifier === undefined) return unresolved('loads a module whose name is computed');
  const native = builtinModule(specifier);
  const module = native ? undefined : from.project.import(specifier, from);
  if (typeof module === 'string') return unresolved(module);
  const whole = native ?? requiredValue(module!);
  if (name === undefined || name === '*') return whole;
  if (module?.exports.isEsm) return readExport(site, module, name, depth);
  const compiled = whole.some((atom) => atom.kind === 'instance' && atom.slots.has('__esModule'));
  if (name === 'default' && !compiled) return whole;
  const value = readProperty(site, whole, name);
  return value.length > 0 ? value : unresolved('is an export that was not found');
}

export function readBinding(site: Site, variable: Variable, depth = 0): Value {
  if (!variable.imported) return readVariable(site, variable);
  const { specifier, name } = variable.imported;
  const imported = importModule(site, specifier, name, variable.scope.frame.module, depth);
  return variable.ever.length > 0 ? union(imported, variable.ever) : imported;
}
