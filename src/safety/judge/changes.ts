// Whether anything changes the outer state that a function reads.
import { traceOf } from '../evaluate/entry';
import { load, readBinding, requiredValue } from '../evaluate/imports';
import type { Finding } from '../model/findings';
import type { Trace, Write } from '../model/trace';
import { NOTHING, isClosure, reachable, union } from '../model/values';
import type { Atom, Holder, Value } from '../model/values';
import type { Module } from '../modules/module';
import type { Project } from '../modules/project';
import { changesToActual, findChanges, hasDefinedGetter, inheritedChange, judgeChanges } from './change-rules';
import { replacedCode, unfollowed, type Actual } from './change-rules';
import type { Fills } from './fills';
import type { KeyJudge } from './keys';
import { changeByMarkup } from './markup';
import type { Subject } from './subject';
import { WriteIndex } from './write-index';

const MAX_IMPORTERS = 300;
const MAX_ACTUALS = 40;
const GIVEN_DEPTH = 3;
const EXPORT_DEPTH = 5;
// A whole library in one file seldom yields to a search, and each function that calls it would wait for one.
const BUNDLE_LENGTH = 400_000;
const STEPS_IN_BUNDLE = 60_000;
const TOO_MUCH = 'elsewhere: there is too much code to search';

export interface Question {
  subject: Subject;
  check: Trace;
  fills: Fills;
  key: KeyJudge;
}

/** What other files can get hold of through a module's exports, and with `throughCalls`, their results. */
function findExposed(module: Module, throughCalls: boolean): Set<Atom> {
  const site = load(module).scope.at(module.ast);
  const exported = [...module.exports.named.values()].map(({ name, specifier }): Value => {
    const variable = specifier ? undefined : module.scope.lookup(name);
    return variable ? readBinding(site, variable) : NOTHING;
  });
  return reachable(union(...exported, requiredValue(module)), EXPORT_DEPTH, (instance) => {
    if (!throughCalls || !isClosure(instance) || instance.code.scope.frame.module !== module)
      return instance.prototypes;
    const { result, specimen } = traceOf(instance, 'summary');
    return specimen ? [specimen] : result;
  });
}

/** What a module's top level stores in instances of a class from outside, as in `router.config = config`. */
function assignedToInstances({ specimen }: Trace, { writes }: Trace): Value {
  const owner = specimen?.lineage![0];
  const isInstance = (target: Holder): boolean =>
    target.kind === 'instance' && Boolean(owner && target.lineage?.includes(owner));
  return writes.filter(({ target, site }) => !site.frame.call && isInstance(target)).flatMap(({ value }) => value);
}

function isInBundle(holder: Holder, subject: Subject): boolean {
  const module = holder.kind === 'builtin' ? undefined : holder.trace.module;
  return module?.library !== undefined && module !== subject.module && module.text.length > BUNDLE_LENGTH;
}

export class ChangeFinder {
  private readonly index = new WriteIndex();
  private readonly exposedDirectly = new Map<Module, Set<Atom>>();
  private readonly exposedByCalls = new Map<Module, Set<Atom>>();

  constructor(private readonly project: Project) {}

  /** `unsafe` says that the verdict is known already. */
  findings(question: Question, unsafe: boolean): Finding[] {
    const { subject, check, fills } = question;
    const findings: Finding[] = [];
    const rank = (holder: Holder): number => Number(isInBundle(holder, subject));
    for (const [holder, keys] of [...check.reads].sort(([a], [b]) => rank(a) - rank(b))) {
      if (isInBundle(holder, subject)) this.project.traces.limit(STEPS_IN_BUNDLE);
      const byMarkup = changeByMarkup(holder);
      const isFixed = holder.kind === 'variable' && !holder.scope.frame.module.facts.reassigned.has(holder.name);
      if (!byMarkup && (isFixed || fills.isConstant(holder))) continue;
      const read = [...keys].flatMap(([key, all]) => {
        const sites = [...all.values()].filter(({ node }) => !question.key.isInKey(holder, node, key));
        return sites.length > 0 ? { key, sites } : [];
      });
      if (read.length === 0) continue;
      // Other files are searched only while the verdict is open, since that is the slow part.
      const isSettled = unsafe || findings.some(({ certain }) => certain);
      const { writes, isComplete } = this.writesTo(holder, [...keys.keys()], subject, isSettled);
      const checked = { node: subject.closure.code.node, module: subject.module };
      const actuals = (isSettled ? [] : this.actualsOf(holder)).map((actual) => {
        return { ...actual, writes: this.writesTo(actual.object, [...keys.keys()], subject, false).writes };
      });
      for (const { key, sites } of read) {
        const changes = [
          ...findChanges(holder, key, writes, checked),
          ...actuals.flatMap((actual) => changesToActual(holder, actual, key, checked)),
        ];
        if (actuals.some(({ object }) => hasDefinedGetter(object, key)))
          findings.push(unfollowed(sites[0], 'may run a getter'));
        const found = judgeChanges(sites, changes, fills);
        const doubt =
          found.length > 0 ? undefined : (byMarkup ?? (isComplete ? inheritedChange(holder, key) : TOO_MUCH));
        findings.push(...found, ...replacedCode(holder, key, sites[0], found.length > 0 ? changes : []));
        if (doubt) findings.push({ kind: 'changed-state', certain: false, site: sites[0], detail: doubt });
      }
    }
    const emptyCalls = findings.length > 0 ? [...check.notes.emptyCalls.values()] : [];
    return [...findings, ...emptyCalls.map((site) => unfollowed(site, 'calls code that is stored there later'))];
  }

  /** What a constructor or a factory makes or is given stands for real objects, which other code can hold too. */
  private actualsOf(holder: Holder): Omit<Actual, 'writes'>[] {
    if (holder.kind === 'builtin' || holder.kind === 'variable' || holder.trace.purpose !== 'setup') return [];
    const { module } = holder.trace;
    const roots = [module, ...(this.project.importers.of(module) ?? []).slice(0, MAX_IMPORTERS)].map(
      (each) => load(each).trace,
    );
    const objects = roots.flatMap((root): Value => {
      if (holder.kind === 'instance') return [...(root.objectsAt.get(holder.node) ?? [])];
      return holder.role === 'argument'
        ? this.index.objectsAt(holder.node, root)
        : assignedToInstances(holder.trace, root);
    });
    const isExact = holder.kind === 'instance' || (holder.direct && holder.role === 'argument');
    return [...reachable(objects, isExact ? 0 : GIVEN_DEPTH)]
      .filter((atom) => atom.kind === 'instance')
      .filter(({ frozen, brand }) => !frozen && (holder.kind === 'input' || brand === holder.brand))
      .slice(0, MAX_ACTUALS)
      .map((object) => ({ object, isExact }));
  }

  private writesTo(
    holder: Holder,
    keys: string[],
    subject: Subject,
    isSettled: boolean,
  ): { writes: Write[]; isComplete: boolean } {
    const isNear = isSettled || readsOnlyExportedFunctions(holder, keys);
    const far = isNear ? [] : this.project.traces.search(() => this.modulesThatSee(holder, keys, subject));
    const homes = holder.kind === 'builtin' ? [] : [holder.trace, holder.trace.module.trace];
    const bases = holder.kind === 'instance' ? (holder.lineage ?? []).map(({ trace }) => trace) : [];
    const traces = new Set([...subject.setups, ...homes, ...bases, ...(far ?? []).map((module) => load(module).trace)]);
    // A global is written by its name, so a file that lacks the name need not be evaluated.
    const mayWrite = ({ module }: Trace): boolean =>
      holder.kind !== 'builtin' ||
      keys.some(
        (key) =>
          module.facts.mentions.has(key) || new RegExp(`['"]${key.replace(/\W/g, '\\$&')}['"]`).test(module.text),
      );
    const found = [...traces].filter(mayWrite).map((trace) => this.index.writesTo(holder, trace));
    return { writes: found.flatMap((writes) => writes ?? []), isComplete: Boolean(far) && found.every(Boolean) };
  }

  private isExposedBy(module: Module, holder: Atom): boolean {
    const throughCalls = this.index.confined(holder as Holder, load(module).trace) === undefined;
    const known = throughCalls ? this.exposedByCalls : this.exposedDirectly;
    if (!known.has(module)) known.set(module, findExposed(module, throughCalls));
    return known.get(module)!.has(holder);
  }

  private handsOn(importer: Module, holder: Atom): boolean {
    const { stars, named } = importer.exports;
    const reexports = stars.length > 0 || [...named.values()].some(({ specifier }) => specifier);
    return reexports || this.isExposedBy(importer, holder);
  }

  /** Nothing if there are too many to search. */
  private modulesThatSee(holder: Holder, keys: string[], subject: Subject): Module[] | undefined {
    const { importers } = this.project;
    if (holder.kind === 'builtin') return keys.includes('TZ') ? importers.matching(subject.module, /env\.TZ/) : [];
    if (holder.kind === 'variable') return [];
    const { module, specimen } = holder.trace;
    const handle = specimen ?? holder;
    if (!this.isExposedBy(module, handle)) return [];
    const found = new Set([module]);
    for (const source of found) {
      // The search pays for loading each importer, and ends here once it cannot.
      this.project.traces.spend(0);
      load(source);
      if (source !== module && (importers.of(source)?.length === 0 || !this.handsOn(source, handle))) continue;
      const direct = importers.of(source);
      if (!direct || found.size + direct.length > MAX_IMPORTERS) return undefined;
      for (const importer of direct) found.add(importer);
    }
    return [...found];
  }
}

/** Replacing another module's functions is left to test doubles, so it is not searched for. */
function readsOnlyExportedFunctions(holder: Holder, keys: string[]): boolean {
  if (holder.kind !== 'instance' || !holder.frame.module.commonJs.slots.get('exports')!.includes(holder)) return false;
  return keys.every((key) => holder.slots.get(key)?.some(isClosure));
}
