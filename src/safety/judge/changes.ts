// Whether anything changes the outer state that a function reads.
import { load } from '../evaluate/imports';
import type { Finding } from '../model/findings';
import { beyondLimit } from '../model/limits';
import type { Site, Trace, Write } from '../model/trace';
import { isClosure, reachable, type Holder, type Value } from '../model/values';
import type { Project } from '../modules/project';
import type { Found } from '../modules/workspace';
import { changesToActual, findChanges, hasDefinedGetter, inheritedChange, judgeChanges } from './change-rules';
import { replacedCode, unfollowed, type Actual } from './change-rules';
import { Exposure } from './exposure';
import type { Fills } from './fills';
import type { KeyJudge } from './keys';
import { changeByMarkup } from './markup';
import type { Subject } from './subject';
import { WriteIndex, type Writes } from './write-index';

const NAMES_TIME_ZONE = /[eE]nv\b.{0,8}\bTZ\b/;
// A whole library in one file seldom yields to a search, and each function that calls it would wait for one.
const BUNDLE_LENGTH = 400_000;
const STEPS_IN_BUNDLE = 60_000;

export interface Question {
  subject: Subject;
  check: Trace;
  fills: Fills;
  key: KeyJudge;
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

/** Another module's function is replaced by an assignment to its name, so most need no search of other files. */
function readsOnlyFixedFunctions(holder: Holder, keys: string[], { module }: Subject): boolean {
  if (holder.kind !== 'instance') return false;
  const home = holder.frame.module;
  const isAssignedElsewhere = (key: string): boolean =>
    [...module.workspace.naming('assignment', key)].some((file) => file !== home.file);
  const isExports = home.commonJs.slots.get('exports')!.includes(holder);
  return isExports && keys.every((key) => holder.slots.get(key)?.some(isClosure) && !isAssignedElsewhere(key));
}

/** What a test changes is a doubt. What it hands to its framework, as to `expect`, is only looked at. */
function weighTests(writes: Write[], { module }: Subject): Write[] {
  return writes.flatMap((write) => {
    const writer = write.site.frame.trace.module;
    if (writer === module || !writer.workspace.isTest(writer.file)) return write;
    return write.isEscape ? [] : { ...write, certain: false };
  });
}

function possibleChange(site: Site, detail: string, assumption?: Finding['assumption']): Finding {
  return { kind: 'changed-state', certain: false, site, detail, assumption };
}

export class ChangeFinder {
  private readonly index = new WriteIndex();
  private readonly exposure = new Exposure(this.index);

  constructor(private readonly project: Project) {}

  /** `isHopeless` says that no condition could save the function. */
  findings(question: Question, isHopeless: boolean): Finding[] {
    const { subject, check, fills } = question;
    const findings: Finding[] = [];
    const rank = (holder: Holder): number => Number(isInBundle(holder, subject));
    for (const [holder, keys] of [...check.reads].sort(([a], [b]) => rank(a) - rank(b))) {
      if (isInBundle(holder, subject)) this.project.traces.limit(STEPS_IN_BUNDLE);
      const isFixed = holder.kind === 'variable' && !holder.scope.frame.module.facts.reassigned.has(holder.name);
      if (!changeByMarkup(holder) && (isFixed || fills.isConstant(holder))) continue;
      const read = new Map<string, Site[]>();
      for (const [key, all] of keys) {
        const sites = [...all.values()].filter(({ node }) => !question.key.isInKey(holder, node, key));
        if (sites.length > 0) read.set(key, sites);
      }
      // Other files are the slow part, and can add nothing to a change that is certain.
      const isSettled = isHopeless || findings.some(({ certain }) => certain);
      if (read.size > 0) findings.push(...this.findingsAbout(holder, read, question, isSettled));
    }
    const emptyCalls = findings.length > 0 ? [...check.notes.emptyCalls.values()] : [];
    return [...findings, ...emptyCalls.map((site) => unfollowed(site, 'calls code that is stored there later'))];
  }

  private findingsAbout(holder: Holder, read: Map<string, Site[]>, question: Question, isSettled: boolean): Finding[] {
    const { subject, fills } = question;
    const keys = [...read.keys()];
    const checked = { node: subject.closure.code.node, module: subject.module };
    const far = isSettled ? { modules: [], isComplete: true } : this.modulesThatSee(holder, keys, subject);
    const own = this.writesTo(holder, keys, subject, far);
    const real = isSettled ? { actuals: [], isComplete: true } : this.actualsOf(holder, keys, subject);
    const homes = holder.kind === 'builtin' ? [] : [...far.modules, holder.trace.module];
    const open = isSettled ? [] : this.project.traces.search(() => this.exposure.publicKeys(holder, keys, homes));
    const isComplete = own.isComplete && real.isComplete && open !== undefined;
    return [...read].flatMap(([key, sites]) => {
      const [site] = sites;
      const changes = [
        ...findChanges(holder, key, own.writes, checked),
        ...real.actuals.flatMap((actual) => changesToActual(holder, actual, key, checked)),
      ];
      const getters = real.actuals.some(({ object }) => hasDefinedGetter(object, key));
      const findings = getters ? [unfollowed(site, 'may run a getter')] : [];
      const found = judgeChanges(sites, changes, fills);
      if (found.length > 0) return [...findings, ...found, ...replacedCode(holder, key, site, changes)];
      const doubt = changeByMarkup(holder) ?? inheritedChange(holder, key);
      if (doubt) findings.push(possibleChange(site, doubt));
      else if (open?.includes(key)) findings.push(possibleChange(site, "by its package's users", 'untouched-by-users'));
      else if (!isComplete) findings.push(beyondLimit(site, 'changes'));
      return findings;
    });
  }

  /** What a constructor or a factory makes or is given stands for real objects, which other code can hold too. */
  private actualsOf(holder: Holder, keys: string[], subject: Subject): { actuals: Actual[]; isComplete: boolean } {
    const actuals: Actual[] = [];
    if (holder.kind === 'builtin' || holder.kind === 'variable' || holder.trace.purpose !== 'setup') {
      return { actuals, isComplete: true };
    }
    const { module } = holder.trace;
    const { traces } = this.project;
    const isComplete = traces.search(() => {
      const users = this.exposure.usersOf(module, subject.module);
      let { isComplete } = users;
      const objects = users.modules.flatMap((user): Value => {
        traces.spend(0);
        const root = load(user).trace;
        if (holder.kind === 'instance') return [...(root.objectsAt.get(holder.node) ?? [])];
        if (holder.role !== 'argument') return assignedToInstances(holder.trace, root);
        const given = this.index.objectsAt(holder.node, root);
        isComplete &&= given !== undefined;
        return given ?? [];
      });
      const isExact = holder.kind === 'instance' || (holder.direct && holder.role === 'argument');
      for (const object of isExact ? new Set(objects) : reachable(objects)) {
        if (object.kind !== 'instance' || object.frozen) continue;
        if (holder.kind === 'instance' && object.brand !== holder.brand) continue;
        traces.spend(1);
        const found = this.writesTo(object, keys, subject, this.modulesThatSee(object, keys, subject));
        isComplete &&= found.isComplete;
        actuals.push({ object, isExact, writes: found.writes });
      }
      return isComplete;
    });
    return { actuals, isComplete: isComplete ?? false };
  }

  private modulesThatSee(holder: Holder, keys: string[], subject: Subject): Found {
    const { workspace } = subject.module;
    if (holder.kind === 'builtin' && keys.includes('TZ')) return workspace.open(workspace.matching(NAMES_TIME_ZONE));
    if (holder.kind === 'builtin' || holder.kind === 'variable' || readsOnlyFixedFunctions(holder, keys, subject)) {
      return { modules: [], isComplete: true };
    }
    const found = this.project.traces.search(() => this.exposure.modulesThatSee(holder, subject.module));
    return found ?? { modules: [], isComplete: false };
  }

  private writesTo(holder: Holder, keys: string[], subject: Subject, far: Found): Writes {
    const homes = holder.kind === 'builtin' ? [] : [holder.trace, holder.trace.module.trace];
    const bases = holder.kind === 'instance' ? (holder.lineage ?? []).map(({ trace }) => trace) : [];
    const traces = new Set([...subject.setups, ...homes, ...bases, ...far.modules.map((each) => load(each).trace)]);
    // A global is written by its name, so a file that lacks the name need not be evaluated.
    const mayWrite = ({ module }: Trace): boolean =>
      holder.kind !== 'builtin' ||
      keys.some(
        (key) => module.facts.mentions.has(key) || [`'${key}'`, `"${key}"`].some((text) => module.text.includes(text)),
      );
    const found = [...traces].filter(mayWrite).map((trace) => this.index.writesTo(holder, keys, trace));
    const writes = found.flatMap((each) => each.writes);
    const isComplete = far.isComplete && found.every((each) => each.isComplete);
    return { writes: weighTests(writes, subject), isComplete };
  }
}
