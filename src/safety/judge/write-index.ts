// The writes that a module's functions can make, found by a summary of each. A large module has too many, so where a
// variable or an object is seen by a few functions and they keep it to themselves, only those are summarized.
import type { Node } from '@babel/types';
import { isClass, isWritten } from '../../source/nodes';
import { boundTrace, traceOf } from '../evaluate/entry';
import type { Frame, Scope } from '../model/scope';
import type { Trace, Write } from '../model/trace';
import { ANY_KEY, UNKNOWN_OBJECT, reachable } from '../model/values';
import type { Atom, Closure, Holder, Instance, Value, Variable } from '../model/values';
import type { Module } from '../modules/module';
import { hasUnknownClass } from './aliases';

const UNKNOWN_CLASS = 'unknown class';
/** Writes whose target came from a call that a summary had no steps left for. */
const LOST_TARGET = 'lost target';
/** Summarizing more takes longer than a question may. */
const MAX_FUNCTIONS = 3000;

export interface Writes {
  writes: Write[];
  /** Otherwise a limit was reached, and there may be more. */
  isComplete: boolean;
}

/** By what they might be writing to. */
type Index = Map<unknown, Write[]>;

function isMadeByConstructor({ closure, call, receiver }: Frame): boolean {
  if (!closure) return false;
  const isNew = call?.node.type === 'NewExpression' && receiver.length > 0;
  return isNew || isClass(closure.code.node) || (call !== undefined && isMadeByConstructor(call.frame));
}

/** Besides itself, an object stands with the other instances of its class, or the same field of theirs. */
function kinOf(holder: Holder): unknown[] {
  if (holder.kind === 'instance' && holder.lineage) return holder.lineage.map(({ code }) => code!.node);
  if (holder.kind === 'builtin') return [];
  const isField = holder.trace.specimen || (holder.kind === 'instance' && isMadeByConstructor(holder.frame));
  return isField ? [holder.node] : [];
}

/** The objects and the scope that a closure sees, and that no summary made. */
function stateSeenBy({ code }: Closure): (Atom | Scope)[] {
  let outer = code.scope;
  while (outer.frame.trace.purpose === 'summary' && outer.parent) outer = outer.parent;
  const found = new Set(code.scope.captured());
  const isLasting = (atom: Atom): boolean => 'trace' in atom && atom.trace.purpose !== 'summary';
  for (const atom of found) {
    if (atom.kind !== 'instance' || isLasting(atom)) continue;
    for (const inner of [...[...atom.slots.values()].flat(), ...(atom.code?.scope.captured() ?? [])]) found.add(inner);
  }
  return [outer, ...[...found].filter(isLasting)];
}

/** A trace, and the summaries of the functions that it makes and `matters` picks, and so on. */
function summariesUnder(root: Trace, matters: (trace: Trace) => Closure[]): Set<Trace> {
  const traces = new Set([root]);
  const seenBy = new Map<Node, Set<Atom | Scope>>();
  for (const trace of traces) {
    if (trace === root) for (const bound of trace.bound) traces.add(boundTrace(bound));
    for (const closure of matters(trace)) {
      const { node, scope } = closure.code;
      if (trace.entered.has(node) && scope.frame.module.facts.setupOnly.has(node)) continue;
      // Functions that make functions could go on without end, so another of them counts only if it sees more.
      const seen = seenBy.get(node) ?? new Set();
      const { size } = seen;
      for (const state of stateSeenBy(closure)) seenBy.set(node, seen.add(state));
      if (trace === root || seen.size > size) traces.add(traceOf(closure, 'summary'));
    }
  }
  return traces;
}

function indexWrites(traces: Set<Trace>): Index {
  const index: Index = new Map();
  for (const write of [...traces].flatMap(({ writes }) => writes)) {
    const { target } = write;
    const keys = [target, ...kinOf(target)];
    if (hasUnknownClass(write)) keys.push(UNKNOWN_CLASS);
    if (target === UNKNOWN_OBJECT && write.site.frame.trace.cutShortAt !== undefined) keys.push(LOST_TARGET);
    for (const key of keys) {
      if (!index.get(key)?.push(write)) index.set(key, [write]);
    }
  }
  return index;
}

function linksOf({ prototypes, owner, lineage = [] }: Instance): Value {
  return [...prototypes, ...(owner ? [owner] : []), ...lineage];
}

/** Tells whether a value leads to the holder. Later searches skip what earlier ones have settled. */
function searchFor(holder: Holder): (value: Value) => boolean {
  const leadsThere = new Map<Atom | Holder, boolean>([[holder, true]]);
  return (value) => {
    const reachedFrom = new Map<Instance, Instance | undefined>();
    const meets = (atoms: Value, from?: Instance): boolean =>
      atoms.some((atom) => {
        const known = leadsThere.get(atom);
        if (known === undefined && atom.kind === 'instance' && !reachedFrom.has(atom)) reachedFrom.set(atom, from);
        return known;
      });
    if (meets(value)) return true;
    for (const instance of reachedFrom.keys()) {
      if (![...instance.slots.values(), linksOf(instance)].some((atoms) => meets(atoms, instance))) continue;
      for (let step: Instance | undefined = instance; step; step = reachedFrom.get(step)) leadsThere.set(step, true);
      return true;
    }
    for (const instance of reachedFrom.keys()) leadsThere.set(instance, false);
    return false;
  };
}

function scopesOf({ closures }: Trace): Set<Scope> {
  const scopes = new Set(closures.map(({ code }) => code.scope));
  for (const { parent } of scopes) if (parent) scopes.add(parent);
  return scopes;
}

/** `offsets` are sorted. */
function holdsAny({ start, end }: Node, offsets: number[]): boolean {
  let [low, high] = [0, offsets.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (offsets[middle] < start!) low = middle + 1;
    else high = middle;
  }
  return offsets[low] < end!;
}

export class WriteIndex {
  /** `undefined` for a module that is too large. */
  private readonly complete = new WeakMap<Trace, { traces: Set<Trace>; writes: Index } | undefined>();
  private readonly narrow = new WeakMap<Trace, Map<Holder, Write[] | undefined>>();
  /** For each scope, its variables by the objects that can be reached from them. */
  private readonly reach = new WeakMap<Scope, Map<Atom, Variable[]>>();

  /** For an object, the modules whose exports lead to it. */
  private readonly sources = new WeakMap<Holder, Set<Module>>();

  /** Imports lead to an object only from the modules that are given here, so their importers are searched anew. */
  addSource(holder: Holder, source: Module, importers: Module[]): void {
    const sources = this.sources.get(holder) ?? new Set();
    if (sources.has(source)) return;
    this.sources.set(holder, sources.add(source));
    for (const { trace } of importers) this.narrow.get(trace)?.delete(holder);
  }

  /** What the trace and its functions may write to the holder. `keys` are those that matter. */
  writesTo(holder: Holder, keys: string[], root: Trace): Writes {
    const found = root.module.project.traces.search(() => {
      const writes = this.confined(holder, root);
      return writes ? { writes, isComplete: true } : this.anywhere(holder, keys, root);
    });
    return { writes: found?.writes ?? [], isComplete: found !== undefined && found.isComplete && !root.isUnsettled };
  }

  /** The writes of the functions that name a way to the holder. Nothing if they may hand it to others. */
  confined(holder: Holder, root: Trace): Write[] | undefined {
    if (holder.kind === 'builtin' || holder.kind === 'input') return undefined;
    if (holder.kind === 'instance' && kinOf(holder).length > 0) return undefined;
    const known = this.narrow.get(root) ?? new Map<Holder, Write[] | undefined>();
    this.narrow.set(root, known);
    if (!known.has(holder)) {
      const traces = summariesUnder(root, (trace) => this.functionsThatSee(holder, trace));
      const reaches = searchFor(holder);
      const handsOut = ({ result, specimen, thrown, escaped }: Trace): boolean =>
        reaches([...result, ...thrown, ...escaped, ...(specimen ? [specimen] : [])]);
      const isHandedOut = holder.kind === 'instance' && [...traces].some((trace) => trace !== root && handsOut(trace));
      known.set(holder, isHandedOut ? undefined : candidates(indexWrites(traces), holder));
    }
    return known.get(holder);
  }

  /** The objects that the trace and its functions give to a parameter. Nothing if there is too much code to tell. */
  objectsAt(node: Node, root: Trace): Instance[] | undefined {
    const traces = this.completeFor(root)?.traces;
    return traces && [...traces].flatMap(({ objectsAt }) => [...(objectsAt.get(node) ?? [])]);
  }

  private anywhere(holder: Holder, keys: string[], root: Trace): Writes {
    const index = this.completeFor(root)?.writes;
    if (!index) return { writes: [], isComplete: false };
    const overlaps = ({ key }: Write): boolean => keys.includes(key) || keys.includes(ANY_KEY);
    const isLost = holder.kind === 'instance' && (index.get(LOST_TARGET) ?? []).some(overlaps);
    return { writes: candidates(index, holder), isComplete: !isLost };
  }

  private completeFor(root: Trace): { traces: Set<Trace>; writes: Index } | undefined {
    if (!this.complete.has(root)) {
      const traces =
        root.closures.length > MAX_FUNCTIONS ? undefined : summariesUnder(root, ({ closures }) => closures);
      this.complete.set(root, traces && { traces, writes: indexWrites(traces) });
    }
    return this.complete.get(root);
  }

  private functionsThatSee(holder: Variable | Instance, trace: Trace): Closure[] {
    trace.module.project.traces.spend(trace.closures.length);
    const names = holder.kind === 'variable' ? new Set([holder.name]) : this.namesThatReach(holder, trace);
    const places = new Map<Module, number[]>();
    const homes = new Map<Instance, boolean>();
    const reaches = searchFor(holder);
    return trace.closures.filter(({ code: { node, scope }, home }) => {
      const { module } = scope.frame;
      if (!places.has(module)) {
        const mentions = [...names].flatMap((name) => module.facts.mentions.get(name) ?? []);
        const relevant = holder.kind === 'variable' ? mentions.filter(isWritten) : mentions;
        places.set(
          module,
          relevant.map((path) => path.node.start!).sort((a, b) => a - b),
        );
      }
      if (holdsAny(node, places.get(module)!)) return true;
      if (holder.kind === 'variable') return false;
      // It can also be reached through `this`, which an arrow takes from the code around it.
      if (names.has('this') && (node.type === 'ArrowFunctionExpression' || isClass(node))) return true;
      if (home && !homes.has(home)) homes.set(home, reaches([home]));
      return home !== undefined && homes.get(home)!;
    });
  }

  private namesThatReach(holder: Instance, trace: Trace): Set<string> {
    const names = new Set<string>();
    for (const scope of scopesOf(trace)) {
      for (const { name } of this.reachOf(scope).get(holder) ?? []) names.add(name);
      const { module } = scope.frame;
      if (module === holder.trace.module) continue;
      names.add('require').add('import');
      for (const { name, imported } of scope.variables.values()) {
        if (imported && this.mayLeadTo(holder, imported.specifier, module)) names.add(name);
      }
    }
    return names;
  }

  /** Until the sources of an object are known, any import may. */
  private mayLeadTo(holder: Instance, specifier: string, importer: Module): boolean {
    const sources = this.sources.get(holder);
    if (!sources) return true;
    const files = [true, false].map((isEsm) => importer.project.resolve(specifier, importer.file, isEsm));
    return [...sources].some(({ file }) => files.includes(file));
  }

  private reachOf(scope: Scope): Map<Atom, Variable[]> {
    if (!this.reach.has(scope)) {
      const variables = new Map<Atom, Variable[]>();
      for (const variable of scope.variables.values()) {
        for (const atom of reachable(variable.ever, linksOf)) {
          if (!variables.get(atom)?.push(variable)) variables.set(atom, [variable]);
        }
      }
      this.reach.set(scope, variables);
    }
    return this.reach.get(scope)!;
  }
}

function candidates(index: Index, holder: Holder): Write[] {
  const isGeneric = holder.kind !== 'builtin' && holder.trace.specimen !== undefined;
  return [holder, ...kinOf(holder), ...(isGeneric ? [UNKNOWN_CLASS] : [])].flatMap((key) => index.get(key) ?? []);
}
