// The writes that a module's functions can make, found by a summary of each. A large module has too many, so where a
// variable or an object is seen by a few functions and they keep it to themselves, only those are summarized.
import type { Node } from '@babel/types';
import { boundTrace, traceOf } from '../evaluate/entry';
import type { Frame, Scope } from '../model/scope';
import type { Trace, Write } from '../model/trace';
import { reachable } from '../model/values';
import type { Atom, Closure, Holder, Instance, Value, Variable } from '../model/values';
import type { Module } from '../modules/module';
import { isClass, isWritten } from '../syntax/nodes';
import { hasUnknownClass } from './aliases';

const UNKNOWN_CLASS = 'unknown class';
const MAX_FUNCTIONS = 3000;

/** By what they might be writing to. */
type Writes = Map<unknown, Write[]>;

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

/** A trace, and the summaries of the functions that it makes and `matters` picks, and so on. */
function summariesUnder(root: Trace, matters: (trace: Trace) => Closure[]): Set<Trace> {
  const traces = new Set([root]);
  const summarized = new Map<Node, number>();
  for (const trace of traces) {
    if (trace === root) for (const bound of trace.bound) traces.add(boundTrace(bound));
    for (const closure of matters(trace)) {
      const { node, scope } = closure.code;
      if (trace.entered.has(node) && scope.frame.module.facts.setupOnly.has(node)) continue;
      // Functions that make functions could go on without end, but each closure of the root has its own state.
      const times = summarized.get(node) ?? 0;
      summarized.set(node, times + 1);
      if (trace === root || times < 2) traces.add(traceOf(closure, 'summary'));
    }
  }
  return traces;
}

function indexWrites(traces: Set<Trace>): Writes {
  const index: Writes = new Map();
  for (const write of [...traces].flatMap(({ writes }) => writes)) {
    const { target } = write;
    for (const key of [target, ...kinOf(target), ...(hasUnknownClass(write) ? [UNKNOWN_CLASS] : [])]) {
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
  private readonly complete = new WeakMap<Trace, { traces: Set<Trace>; writes: Writes } | undefined>();
  private readonly narrow = new WeakMap<Trace, Map<Holder, Write[] | undefined>>();
  /** For each scope, its variables by the objects that can be reached from them. */
  private readonly reach = new WeakMap<Scope, Map<Atom, Variable[]>>();

  /** What the trace and its functions may write to the holder. Nothing if there is too much code to tell. */
  writesTo(holder: Holder, root: Trace): Write[] | undefined {
    const { traces } = root.module.project;
    return traces.search(() => this.confined(holder, root) ?? this.anywhere(holder, root));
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

  /** The objects that the trace and its functions make at a node, or give to it if it is a parameter. */
  objectsAt(node: Node, root: Trace): Instance[] {
    const { traces } = root.module.project.traces.search(() => this.completeFor(root)) ?? { traces: [root] };
    return [...traces].flatMap(({ objectsAt }) => [...(objectsAt.get(node) ?? [])]);
  }

  private anywhere(holder: Holder, root: Trace): Write[] | undefined {
    const index = this.completeFor(root);
    return index && candidates(index.writes, holder);
  }

  private completeFor(root: Trace): { traces: Set<Trace>; writes: Writes } | undefined {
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
      // Any import may lead to an object that another module made.
      if (scope.frame.module === holder.trace.module) continue;
      names.add('require');
      for (const { name, imported } of scope.variables.values()) if (imported) names.add(name);
    }
    return names;
  }

  private reachOf(scope: Scope): Map<Atom, Variable[]> {
    if (!this.reach.has(scope)) {
      const variables = new Map<Atom, Variable[]>();
      for (const variable of scope.variables.values()) {
        for (const atom of reachable(variable.ever, Infinity, linksOf)) {
          if (!variables.get(atom)?.push(variable)) variables.set(atom, [variable]);
        }
      }
      this.reach.set(scope, variables);
    }
    return this.reach.get(scope)!;
  }
}

function candidates(index: Writes, holder: Holder): Write[] {
  const isGeneric = holder.kind !== 'builtin' && holder.trace.specimen !== undefined;
  return [holder, ...kinOf(holder), ...(isGeneric ? [UNKNOWN_CLASS] : [])].flatMap((key) => index.get(key) ?? []);
}
