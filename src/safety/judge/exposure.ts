// Who can get hold of an object: other files of the workspace, and the users of its package.
import { traceOf } from '../evaluate/entry';
import { load, readBinding, readExport, requiredValue } from '../evaluate/imports';
import { NOTHING, isClosure, reachable, union, unionOf } from '../model/values';
import type { Atom, Closure, Holder, Input, Instance, Value } from '../model/values';
import { isHidden, isSetting } from '../model/visibility';
import type { Module } from '../modules/module';
import { isPackageEntry } from '../modules/package-entries';
import { together, type Found } from '../modules/workspace';
import type { WriteIndex } from './write-index';

/** Loading more takes longer than a question may. */
const MAX_IMPORTERS = 300;

/** A dependency's file is imported by its own package, and by the workspace that uses it. */
function importersOf(source: Module, user: Module): Found {
  return together([...new Set([source.workspace, user.workspace])].map((workspace) => workspace.importersOf(source)));
}

function ownExports(module: Module): Value {
  const site = load(module).scope.at(module.ast);
  const exported = [...module.exports.named.values()].map(({ name, specifier }): Value => {
    const variable = specifier ? undefined : module.scope.lookup(name);
    return variable ? readBinding(site, variable) : NOTHING;
  });
  return union(...exported, requiredValue(module));
}

/** What a module exports, of its own and of the modules in `among`. */
function exportsFrom(entry: Module, among: Module[]): Value {
  const modules = new Set([entry]);
  const values: Value[] = [];
  for (const module of modules) {
    const target = (specifier?: string): Module | undefined =>
      among.find(({ file }) => specifier && file === module.project.resolve(specifier, module.file, true));
    const { named, stars } = module.exports;
    const site = load(module).scope.at(module.ast);
    const whole = [...named.values()].filter(({ name }) => name === '*').map(({ specifier }) => specifier);
    for (const specifier of [...stars, ...whole]) if (target(specifier)) modules.add(target(specifier)!);
    for (const [name, { specifier }] of named) if (target(specifier)) values.push(readExport(site, module, name));
    values.push(ownExports(module));
  }
  return union(...values);
}

/** Gives what a call or a `new` of each function hands out. A function that makes itself anew is asked once. */
function resultsOf(): (closure: Closure) => Value {
  const asked = new Set<Closure['code']['node']>();
  return (closure) => {
    const { node } = closure.code;
    if (closure.trace.purpose === 'summary' && asked.has(node)) return closure.code.scope.captured();
    asked.add(node);
    const { result, specimen } = traceOf(closure, 'summary');
    return specimen ? [specimen] : result;
  };
}

export class Exposure {
  private readonly exposedDirectly = new Map<Module, Set<Atom>>();
  private readonly exposedByCalls = new Map<Module, Set<Atom>>();

  constructor(private readonly index: WriteIndex) {}

  /** The modules that can get hold of the object. `user` is the one whose function is checked. */
  modulesThatSee(holder: Instance | Input, user: Module): Found {
    const { module, specimen } = holder.trace;
    const handle = specimen ?? holder;
    if (!this.isExposedBy(module, handle)) return { modules: [], isComplete: true };
    const found = new Set([module]);
    const sources = new Set<Module>();
    const pending = [module];
    let isComplete = true;
    // A module is asked again for each source that it imports, since that gives it more names for the object.
    for (const source of pending) {
      // The search pays for loading each importer, and ends here once it cannot.
      user.project.traces.spend(0);
      if (sources.has(source)) continue;
      const { workspace, file, exports } = load(source);
      if (source !== module) {
        const isUnused = [workspace, user.workspace].every((each) => each.graph().importsOf(file).length === 0);
        if (isUnused || !(exports.handsOn || this.isExposedBy(source, handle))) continue;
      }
      const direct = importersOf(source, user);
      sources.add(source);
      if (found.size + direct.modules.length > MAX_IMPORTERS) return { modules: [...found], isComplete: false };
      this.index.addSource(holder, source, direct.modules);
      isComplete &&= direct.isComplete;
      for (const importer of direct.modules) found.add(importer);
      pending.push(...direct.modules);
    }
    return { modules: [...found], isComplete };
  }

  /** The module, and the files that import it, directly or through one that hands its exports on. */
  usersOf(module: Module, user: Module): Found {
    const searches: Found[] = [{ modules: [module], isComplete: true }];
    const sources = new Set([module]);
    for (const source of sources) {
      const direct = importersOf(source, user);
      searches.push(direct);
      for (const importer of direct.modules) if (importer.exports.handsOn) sources.add(importer);
    }
    return together(searches);
  }

  /** Those of the keys that the users of a package can assign. `modules` are those that see the object. */
  publicKeys(holder: Holder, keys: string[], modules: Module[]): string[] {
    if (holder.kind !== 'instance') return [];
    const settings = keys.filter((key) => isSetting(holder, key));
    const entries = settings.length > 0 ? modules.filter((each) => !each.library && isPackageEntry(each)) : [];
    const found = new Set(unionOf(entries, (entry) => exportsFrom(entry, modules)));
    const resultOf = resultsOf();
    const throughCalls = entries.length > 0 && this.isHandedOut(holder, holder.trace.module);
    for (const atom of found) {
      if (atom.kind !== 'instance') continue;
      // What a factory makes for one caller stands for all that it makes.
      if (atom === holder || (holder.trace.purpose === 'setup' && atom.node === holder.node)) return settings;
      const isAsked = throughCalls && isClosure(atom) && modules.includes(atom.frame.module);
      const parts = [...atom.slots].flatMap(([key, atoms]) => (isHidden(atom, key) ? [] : atoms));
      for (const part of [...parts, ...atom.prototypes, ...(isAsked ? resultOf(atom) : [])]) found.add(part);
    }
    return [];
  }

  private isHandedOut(holder: Holder, module: Module): boolean {
    return this.index.confined(holder, load(module).trace) === undefined;
  }

  private isExposedBy(module: Module, holder: Instance | Input): boolean {
    const throughCalls = this.isHandedOut(holder, module);
    const known = throughCalls ? this.exposedByCalls : this.exposedDirectly;
    if (!known.has(module)) {
      const resultOf = resultsOf();
      const beyond = (atom: Instance): Value =>
        throughCalls && isClosure(atom) && atom.frame.module === module
          ? union(resultOf(atom), atom.prototypes)
          : atom.prototypes;
      known.set(module, reachable(ownExports(module), beyond));
    }
    return known.get(module)!.has(holder);
  }
}
