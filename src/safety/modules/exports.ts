import type { Program } from '@babel/types';
import { spellKey } from '../../source/names';
import { DEFAULT_EXPORT, declarationOf, declaredNames } from '../syntax/declarations';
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
  /** It exports something of another module's. */
  handsOn: boolean;
  /** Where each name that was asked for is exported. */
  exporters: Map<string, Module | undefined>;
}

export const MAX_REEXPORTS = 30;

export function indexExports({ body }: Program): ExportTable {
  const table: ExportTable = { isEsm: false, named: new Map(), stars: [], handsOn: false, exporters: new Map() };
  for (const node of body) {
    table.isEsm ||= node.type.startsWith('Export');
    table.handsOn ||= node.type.startsWith('Export') && 'source' in node && Boolean(node.source);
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
