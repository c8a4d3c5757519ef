// Whether anything changes the outer state that a function reads.
import type { Node } from '@babel/types';
import { basename } from 'node:path';
import { boundTrace, traceOf } from '../evaluate/entry';
import { load, readBinding, requiredValue } from '../evaluate/imports';
import type { Finding } from '../model/findings';
import type { Frame } from '../model/scope';
import type { Site, Trace, Write } from '../model/trace';
import { ANY_KEY, NOTHING, isClosure, reachable, union } from '../model/values';
import type { Atom, Builtin, Holder, Value } from '../model/values';
import type { Importers } from '../modules/importers';
import type { Module } from '../modules/module';

const MAX_IMPORTERS = 300;
const MAX_IMPORTER_STEPS = 300_000;
const EXPORT_DEPTH = 5;
const TOO_MANY = 'in another file: there are too many to search';
const UNTYPED = 'untyped';

/** The writes of a trace and of every function that it made, by what they might be writing to. */
interface WriteIndex {
  writes: Map<unknown, Write[]>;
  cost: number;
}

interface Checked {
  node: Node;
  module: Module;
}

const indexes = new WeakMap<Trace, WriteIndex>();
const exposures = new WeakMap<Module, Set<Atom>>();

/** Besides itself, an object stands with the other instances of its class, or the same field of theirs. */
function kinOf(holder: Holder): unknown[] {
  if (holder.kind === 'instance' && holder.lineage) return holder.lineage.map(({ code }) => code!.node);
  return holder.kind !== 'builtin' && holder.trace.specimen ? [holder.node] : [];
}

function indexOf(root: Trace): WriteIndex {
  const known = indexes.get(root);
  if (known) return known;
  const index: WriteIndex = { writes: new Map(), cost: 0 };
  const pending = new Set([root]);
  const summarized = new Map<Node, number>();
  for (const trace of pending) {
    index.cost += trace.cost;
    for (const write of trace.writes) {
      const { target } = write;
      const untyped = target.kind === 'input' && target.role === 'argument' && target.brand === 'Data';
      for (const key of [target, ...kinOf(target), ...(untyped ? [UNTYPED] : [])]) {
        if (!index.writes.get(key)?.push(write)) index.writes.set(key, [write]);
      }
    }
    if (trace === root) for (const bound of trace.bound) pending.add(boundTrace(bound));
    for (const closure of trace.closures) {
      const { node, scope } = closure.code;
      if (trace.entered.has(node) && scope.frame.module.facts.setupOnly.has(node)) continue;
      // Functions that make functions could go on without end, but each closure of the root has its own state.
      const times = summarized.get(node) ?? 0;
      summarized.set(node, times + 1);
      if (trace === root || times < 2) pending.add(traceOf(closure, 'summary'));
    }
  }
  indexes.set(root, index);
  return index;
}

/** What other files can get hold of through a module's exports. */
function exposedBy(module: Module): Set<Atom> {
  const known = exposures.get(module);
  if (known) return known;
  const site = load(module).scope.at(module.ast);
  const exported = [...module.exports.named.values()].map(({ name, specifier }): Value => {
    const variable = specifier ? undefined : module.scope.lookup(name);
    return variable ? readBinding(site, variable) : NOTHING;
  });
  const exposed = reachable(union(...exported, requiredValue(module)), EXPORT_DEPTH, (instance) => {
    if (!isClosure(instance) || instance.code.scope.frame.module !== module) return instance.prototypes;
    const { result, specimen } = traceOf(instance, 'summary');
    return specimen ? [specimen] : result;
  });
  exposures.set(module, exposed);
  return exposed;
}

function handsOn(importer: Module, holder: Atom): boolean {
  const { stars, named } = importer.exports;
  return stars.length > 0 || [...named.values()].some(({ specifier }) => specifier) || exposedBy(importer).has(holder);
}

export class ChangeFinder {
  private readonly directImporters = new Map<Module, Module[] | undefined>();

  constructor(private readonly importers: Importers) {}

  /** `setups` are the traces that made the checked function. `unsafe` says that its verdict is known already. */
  findings(check: Trace, node: Node, setups: Trace[], unsafe: boolean): Finding[] {
    const checked = { node, module: check.module };
    const findings: Finding[] = [];
    for (const [holder, keys] of check.reads) {
      if (holder.kind === 'variable' && !holder.scope.frame.module.facts.reassigned.has(holder.name)) continue;
      const homes = holder.kind === 'builtin' ? [] : [holder.trace, holder.trace.module.trace];
      const bases = holder.kind === 'instance' ? (holder.lineage ?? []).map(({ trace }) => trace) : [];
      const near = [...setups, ...homes, ...bases];
      const settled = unsafe || findings.some(({ certain }) => certain);
      // Other files are searched only while the verdict is open, since that is the slow part.
      const far = settled || readsOnlyExportedFunctions(holder, keys) ? [] : this.importersThatSee(holder);
      const traces = new Set([...near, ...(far ?? []).map((module) => load(module).trace)]);
      const writes = [...traces].flatMap((trace) => candidates(indexOf(trace), holder));
      for (const [key, site] of keys) {
        const change = findChange(holder, key, writes, checked);
        if (change) findings.push(describeChange(site, change));
        else if (!far) findings.push({ kind: 'changed-state', certain: false, site, detail: TOO_MANY });
      }
    }
    return findings;
  }

  /** Nothing if there are too many to search. */
  private importersThatSee(holder: Holder): Module[] | undefined {
    if (holder.kind === 'builtin' || holder.kind === 'variable') return [];
    const { module, specimen } = holder.trace;
    const handle = specimen ?? holder;
    if (!exposedBy(module).has(handle)) return [];
    const found = new Set([module]);
    let cost = 0;
    for (const source of found) {
      if (source !== module && !handsOn(source, handle)) continue;
      if (!this.directImporters.has(source)) this.directImporters.set(source, this.importers.of(source));
      const importers = this.directImporters.get(source);
      if (!importers || found.size + importers.length > MAX_IMPORTERS) return undefined;
      for (const importer of importers.filter((each) => !found.has(each))) {
        found.add(importer);
        cost += indexOf(load(importer).trace).cost;
        if (cost > MAX_IMPORTER_STEPS) return undefined;
      }
    }
    return [...found];
  }
}

/** Replacing another module's functions is left to test doubles, so it is not searched for. */
function readsOnlyExportedFunctions(holder: Holder, keys: Map<string, Site>): boolean {
  if (holder.kind !== 'instance' || !holder.frame.module.commonJs.slots.get('exports')!.includes(holder)) return false;
  return [...keys.keys()].every((key) => holder.slots.get(key)?.some(isClosure));
}

function candidates(index: WriteIndex, holder: Holder): Write[] {
  const generic = holder.kind === 'instance' && holder === holder.trace.specimen;
  return [holder, ...kinOf(holder), ...(generic ? [UNTYPED] : [])].flatMap((key) => index.writes.get(key) ?? []);
}

/** The statement of a module's top level that led to a site. */
function topLevelPosition({ node, frame }: Site): number {
  return frame.call ? topLevelPosition(frame.call) : node.start!;
}

/**
 * Whether a write is a change: `true` if it is, `false` if it may be, and nothing for initialization,
 * which is a write to what the same trace made before the checked function has run.
 */
function isChange({ target, site, time, certain }: Write, checked: Checked): boolean | undefined {
  const { trace } = site.frame;
  if (target.kind === 'builtin' || target.trace !== trace) return certain;
  const isBetween = (moment = Infinity): boolean => target.born < moment && moment < time;
  if (isBetween(trace.entered.get(checked.node))) return certain;
  // Code that was not followed may have kept the object, or called the function.
  if ((!certain && trace.purpose === 'load') || isBetween(trace.cutShortAt)) return false;
  // Below the function, a module that imports this one in a cycle could call it first.
  const isBelow = trace === checked.module.trace && topLevelPosition(site) > checked.node.end!;
  return isBelow && topLevelPosition({ node: target.node, frame: frameOf(target) }) < checked.node.start!
    ? false
    : undefined;
}

function frameOf(place: Exclude<Holder, Builtin>): Frame {
  return place.kind === 'instance' ? place.frame : place.trace.module.scope.frame;
}

function findChange(holder: Holder, key: string, writes: Write[], checked: Checked): Write | undefined {
  const isGeneric = (place: Holder): boolean => place.kind !== 'builtin' && place.trace.specimen !== undefined;
  const changes = writes.flatMap((write): Write[] => {
    const { target } = write;
    const overlaps = write.key === key || key === ANY_KEY || (write.key === ANY_KEY && !key.startsWith('#'));
    if (!overlaps) return [];
    // An untyped argument with a property of this name may be an instance of the class.
    if (target !== holder && target.kind === 'input' && !isGeneric(target)) {
      return write.key === key ? [{ ...write, certain: false }] : [];
    }
    const certain = isChange(write, checked);
    if (certain === undefined) return [];
    if (target === holder || isGeneric(holder)) return [{ ...write, certain }];
    // One known instance is not changed by what happens to another, but may be by a method that anyone can call.
    return isGeneric(target) ? [{ ...write, certain: false }] : [];
  });
  return changes.find(({ certain }) => certain) ?? changes[0];
}

function describeChange(site: Site, { certain, site: { node, frame } }: Write): Finding {
  const file = frame.module === site.frame.module ? '' : ` of ${basename(frame.module.file)}`;
  return { kind: 'changed-state', certain, site, detail: `at line ${node.loc!.start.line}${file}` };
}
