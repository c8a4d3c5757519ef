// Loading modules, and reading what they export.
import type { Node } from '@babel/types';
import type { Site } from '../model/trace';
import { ANY_KEY, NOTHING, isNullish, union, unionOf, unresolved, type Value, type Variable } from '../model/values';
import { MAX_REEXPORTS, exporterOf } from '../modules/exports';
import type { Module } from '../modules/module';
import { hoist, hoistVars } from './declarations';
import { readProperty } from './properties';
import { runStatement } from './statements';
import { readVariable } from './variables';

const STEPS_PER_STATEMENT = 10_000;

/** Evaluates a module's top level, once. */
export function load(module: Module): Module {
  if (module.loaded) return module;
  module.loaded = true;
  const { program } = module.ast;
  const { scope, trace } = module;
  scope.frame.running = true;
  hoistVars(program, scope);
  hoist(program.body, scope);
  // A bundle may be one statement, so the budget grows with the text.
  const budget = ({ start, end }: Node): number => STEPS_PER_STATEMENT + end! - start!;
  module.project.traces.load(module.text, () => {
    for (const statement of program.body) trace.settle(budget(statement), () => runStatement(statement, scope));
  });
  scope.frame.running = false;
  return module;
}

/** What `require` gives. The first `exports` object counts only if it was used or never replaced. */
export function requiredValue(module: Module): Value {
  if (module.exports.isEsm) return [module.namespace];
  const all = load(module).commonJs.slots.get('exports')!;
  const replaced = all.length > 1 && [...module.firstExports.slots.values()].flat().every(isNullish);
  return replaced ? all.filter((atom) => atom !== module.firstExports) : all.slice();
}

export function readExport(site: Site, module: Module, name: string, depth = 0): Value {
  if (name === '__esModule') return NOTHING;
  if (name === ANY_KEY) {
    const own = unionOf([...module.exports.named.keys()], (each) => readExport(site, module, each, depth + 1));
    return module.exports.stars.length > 0 ? union(own, unresolved('may be any export of a module')) : own;
  }
  if (site.frame.trace.purpose === 'check') site.frame.trace.notes.useName(name, module, site);
  const exporter = depth < MAX_REEXPORTS ? exporterOf(module, name) : undefined;
  const entry = exporter?.exports.named.get(name);
  if (entry?.specifier) return importModule(site, entry.specifier, entry.name, exporter, depth + 1);
  const variable = entry && load(exporter!).scope.lookup(entry.name);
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
  const native = from.project.builtins.module(specifier);
  const module = native ? undefined : from.project.import(specifier, from);
  if (typeof module === 'string') return unresolved(module);
  const { purpose, notes } = site.frame.trace;
  if (purpose === 'check' && !notes.imports.has(module ?? specifier)) notes.imports.set(module ?? specifier, site);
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
  if (variable.trace.purpose === 'check') variable.trace.notes.loads.set(site.node, site);
  const imported = importModule(site, specifier, name, variable.scope.frame.module, depth);
  return variable.ever.length > 0 ? union(imported, variable.ever) : imported;
}
