// Whether anything changes the outer state that a function reads.
import type { Node } from '@babel/types';
import { boundTrace, traceOf } from '../evaluate/entry';
import { load, readBinding, requiredValue } from '../evaluate/imports';
import type { Finding } from '../model/findings';
import type { Frame } from '../model/scope';
import type { Trace, Write } from '../model/trace';
import { NOTHING, isClosure, reachable, union } from '../model/values';
import type { Atom, Holder, Value } from '../model/values';
import type { Importers } from '../modules/importers';
import type { Module } from '../modules/module';
import { isClass } from '../syntax/nodes';
import { findChanges, inheritedChange, judgeChanges, replacedCode, unfollowed } from './change-rules';
import type { Fills } from './fills';
import type { KeyJudge } from './keys';
import type { Subject } from './subject';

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

export interface Question {
  subject: Subject;
  check: Trace;
  fills: Fills;
  key: KeyJudge;
}

function isMadeByConstructor({ closure, call, receiver }: Frame): boolean {
  if (!closure) return false;
  const isNew = call?.node.type === 'NewExpression' && receiver.length > 0;
  return isNew || isClass(closure.code.node) || (call !== undefined && isMadeByConstructor(call.frame));
}

/** Besides itself, an object stands with the other instances of its class, or the same field of theirs. */
function kinOf(holder: Holder): unknown[] {
  if (holder.kind === 'instance' && holder.lineage) return holder.lineage.map(({ code }) => code!.node);
  if (holder.kind === 'builtin') return [];
  return holder.trace.specimen || (holder.kind === 'instance' && isMadeByConstructor(holder.frame))
    ? [holder.node]
    : [];
}

function indexWrites(root: Trace): WriteIndex {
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
  return index;
}

/** What other files can get hold of through a module's exports. */
function findExposed(module: Module): Set<Atom> {
  const site = load(module).scope.at(module.ast);
  const exported = [...module.exports.named.values()].map(({ name, specifier }): Value => {
    const variable = specifier ? undefined : module.scope.lookup(name);
    return variable ? readBinding(site, variable) : NOTHING;
  });
  return reachable(union(...exported, requiredValue(module)), EXPORT_DEPTH, (instance) => {
    if (!isClosure(instance) || instance.code.scope.frame.module !== module) return instance.prototypes;
    const { result, specimen } = traceOf(instance, 'summary');
    return specimen ? [specimen] : result;
  });
}

export class ChangeFinder {
  private readonly indexes = new WeakMap<Trace, WriteIndex>();
  private readonly exposures = new Map<Module, Set<Atom>>();

  constructor(private readonly importers: Importers) {}

  /** `unsafe` says that the verdict is known already. */
  findings(question: Question, unsafe: boolean): Finding[] {
    const { subject, check, fills } = question;
    const findings: Finding[] = [];
    for (const [holder, keys] of check.reads) {
      if (holder.kind === 'variable' && !holder.scope.frame.module.facts.reassigned.has(holder.name)) continue;
      if (fills.isConstant(holder)) continue;
      const homes = holder.kind === 'builtin' ? [] : [holder.trace, holder.trace.module.trace];
      const bases = holder.kind === 'instance' ? (holder.lineage ?? []).map(({ trace }) => trace) : [];
      const near = [...subject.setups, ...homes, ...bases];
      const settled = unsafe || findings.some(({ certain }) => certain);
      // Other files are searched only while the verdict is open, since that is the slow part.
      const far = settled || readsOnlyExportedFunctions(holder, [...keys.keys()]) ? [] : this.importersThatSee(holder);
      const traces = new Set([...near, ...(far ?? []).map((module) => load(module).trace)]);
      const writes = [...traces].flatMap((trace) => candidates(this.indexOf(trace), holder));
      for (const [key, all] of keys) {
        const sites = [...all.values()].filter(({ node }) => !question.key.isInKey(holder, node));
        if (sites.length === 0) continue;
        const changes = findChanges(holder, key, writes, { node: subject.closure.code.node, module: subject.module });
        const found = judgeChanges(sites, changes, fills);
        const doubt = found.length > 0 ? undefined : far ? inheritedChange(holder, key) : TOO_MANY;
        findings.push(...found, ...replacedCode(holder, key, sites[0], found.length > 0 ? changes : []));
        if (doubt) findings.push({ kind: 'changed-state', certain: false, site: sites[0], detail: doubt });
      }
    }
    const emptyCalls = findings.length > 0 ? [...check.notes.emptyCalls.values()] : [];
    return [...findings, ...emptyCalls.map((site) => unfollowed(site, 'calls code that is stored there later'))];
  }

  private indexOf(trace: Trace): WriteIndex {
    if (!this.indexes.has(trace)) this.indexes.set(trace, indexWrites(trace));
    return this.indexes.get(trace)!;
  }

  private exposedBy(module: Module): Set<Atom> {
    if (!this.exposures.has(module)) this.exposures.set(module, findExposed(module));
    return this.exposures.get(module)!;
  }

  private handsOn(importer: Module, holder: Atom): boolean {
    const { stars, named } = importer.exports;
    const reexports = stars.length > 0 || [...named.values()].some(({ specifier }) => specifier);
    return reexports || this.exposedBy(importer).has(holder);
  }

  /** Nothing if there are too many to search. */
  private importersThatSee(holder: Holder): Module[] | undefined {
    if (holder.kind === 'builtin' || holder.kind === 'variable') return [];
    const { module, specimen } = holder.trace;
    const handle = specimen ?? holder;
    if (!this.exposedBy(module).has(handle)) return [];
    const found = new Set([module]);
    let cost = 0;
    for (const source of found) {
      if (source !== module && !this.handsOn(source, handle)) continue;
      const importers = this.importers.of(source);
      if (!importers || found.size + importers.length > MAX_IMPORTERS) return undefined;
      for (const importer of importers.filter((each) => !found.has(each))) {
        found.add(importer);
        cost += this.indexOf(load(importer).trace).cost;
        if (cost > MAX_IMPORTER_STEPS) return undefined;
      }
    }
    return [...found];
  }
}

/** Replacing another module's functions is left to test doubles, so it is not searched for. */
function readsOnlyExportedFunctions(holder: Holder, keys: string[]): boolean {
  if (holder.kind !== 'instance' || !holder.frame.module.commonJs.slots.get('exports')!.includes(holder)) return false;
  return keys.every((key) => holder.slots.get(key)?.some(isClosure));
}

function candidates(index: WriteIndex, holder: Holder): Write[] {
  const generic = holder.kind === 'instance' && holder === holder.trace.specimen;
  return [holder, ...kinOf(holder), ...(generic ? [UNTYPED] : [])].flatMap((key) => index.writes.get(key) ?? []);
}
