// Finds the declaration behind the name of a type.
import type { Node } from '@babel/types';
import { isClass } from '../../source/nodes';
import { isClosure, type Closure } from '../model/values';
import { MAX_REEXPORTS, exporterOf } from '../modules/exports';
import type { Module } from '../modules/module';
import { load } from './imports';

/** Follows imports and re-exports to the module that declares a name, which may be `namespace.Name`. */
function declarationSite(start: Module, dotted: string): { module: Module; name: string } | undefined {
  let module = start;
  let [name, ...rest] = dotted.split('.');
  let link = load(module).scope.lookup(name)?.imported;
  for (let hops = 0; link && hops < MAX_REEXPORTS; hops++) {
    const imported = module.project.import(link.specifier, module);
    if (typeof imported === 'string') return undefined;
    const whole = link.name === undefined || link.name === '*';
    const wanted = whole ? (rest[0] ?? 'default') : link.name!;
    if (whole) rest = rest.slice(1);
    const exporter = exporterOf(imported, wanted);
    const entry = exporter?.exports.named.get(wanted);
    [module, name] = [exporter ?? imported, entry?.name ?? wanted];
    link = entry?.specifier ? { specifier: entry.specifier, name } : load(module).scope.lookup(name)?.imported;
  }
  return { module, name: rest.at(-1) ?? name };
}

export function findClass(from: Module, dotted: string): Closure | undefined {
  const { module, name } = declarationSite(from, dotted) ?? {};
  const declared = module?.scope.lookup(name!)?.ever.filter(isClosure) ?? [];
  return declared.find((closure) => isClass(closure.code.node));
}

export function findType(from: Module, dotted: string): { node: Node; module: Module }[] {
  const { module, name } = declarationSite(from, dotted) ?? {};
  const nodes = module?.facts.types.get(name!) ?? [];
  // Type parameters are found by name alone, so one without a constraint speaks for all of its name.
  const free = nodes.find((node) => node.type === 'TSTypeParameter' && !node.constraint);
  return (free ? [free] : nodes).map((node) => ({ node, module: module! }));
}
