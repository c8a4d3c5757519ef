import type { Node } from '@babel/types';
import type { Module } from '../modules/module';
import { isAvoidable } from '../syntax/guards';
import { isUndone } from '../syntax/idioms';
import type { Finding, FindingKind } from './findings';
import { Notes, addTo, type StandIn } from './notes';
import type { Frame, Scope } from './scope';
import {
  ANY_KEY,
  NOTHING,
  addAtoms,
  builtin,
  type Arguments,
  type Atom,
  type Closure,
  type Holder,
  type Instance,
  type Value,
} from './values';

/** A node, in one chain of calls. */
export interface Site {
  node: Node;
  frame: Frame;
}

export interface Write {
  target: Holder;
  key: string;
  site: Site;
  time: number;
  certain: boolean;
  value: Value;
  /** It was only handed to code that is not followed. */
  isEscape?: boolean;
}

/**
 * - `load`: a module's top level.
 * - `setup`: a constructor or an enclosing function, which makes the state that the checked function sees.
 * - `summary`: another function, only to learn what it changes.
 * - `check`: the function in question.
 */
export type Purpose = 'load' | 'setup' | 'summary' | 'check';

const MAX_PASSES = 12;
// Once every call is known to have an effect, going on only lengthens the list of reasons.
const STEPS_AFTER_VERDICT = 2000;

/** One evaluation of a module or function, with all that it calls. It never alters what another trace made. */
export class Trace {
  readonly findings: Finding[] = [];
  /** Of outer state only. */
  readonly reads = new Map<Holder, Map<string, Map<Node, Site>>>();
  readonly notes = new Notes();
  readonly writes: Write[] = [];
  /** When each function first ran, or was handed to code that might run it. */
  readonly entered = new Map<Node, number>();
  readonly closures: Closure[] = [];
  /** For `setup`: the scope of each call in the function itself, since a call can be checked alone. */
  readonly callScopes = new Map<Node, Scope>();
  /** The functions that were seen to hand back a promise. */
  readonly returnsPromise = new Set<Node>();
  /** The objects that each parameter was given and, for `load`, that each expression made. */
  readonly objectsAt = new Map<Node, Set<Instance>>();
  /** What `bind` has made. */
  readonly bound = new Set<Instance>();
  /** This pass's calls. `exact` says that using the result again loses nothing. */
  readonly finishedCalls = new Map<Closure, { key: Value[]; result: Value; exact: boolean }[]>();
  receiver: Value = NOTHING;
  args: Arguments = { list: [] };
  result: Value = NOTHING;
  readonly thrown: Atom[] = [];
  /** What this pass has handed to code that is not followed. */
  readonly escaped = new Set<Atom>();
  /** For a constructor's trace: the instance that stands for all instances of the class. */
  specimen?: Instance;
  recursive = false;
  /** When the budget first kept a call from being followed. */
  cutShortAt?: number;
  /** Values were still growing when the passes ran out, so some are missing. */
  isUnsettled = false;
  /** When a module's top level first waited. */
  awaitedAt?: number;
  /** For `check`: outer state may hold other values than it seems to, so no branch is skipped. */
  distrustsState = false;
  /** For `check`: the other code that each call or property access may run. */
  standIns = new Map<Node, StandIn[]>();
  /** For `check`: the property accesses that end a key path, if the cache lets objects pass. */
  primitiveReads = new Set<Node>();
  /** How many of the calls under way might have gone to an empty function instead, as a debug logger's do. */
  optionalCalls = 0;
  /** The steps of all passes, and the steps that one pass may take. */
  cost = 0;
  budget = 0;
  stepsLeft = 0;
  private clock = 0;
  private grew = false;

  constructor(
    readonly module: Module,
    readonly purpose: Purpose,
  ) {}

  tick(): number {
    return ++this.clock;
  }

  grow(atoms: Atom[], value: Value): void {
    if (addAtoms(atoms, value)) this.grew = true;
  }

  enter(node: Node): void {
    if (!this.entered.has(node)) this.entered.set(node, this.tick());
  }

  /** Repeats `pass` until it learns nothing new, which covers loops and recursion. Keeps the last pass's notes. */
  settle(steps: number, pass: () => void): void {
    const start = { time: this.tick(), writes: this.writes.length };
    for (let passes = 1; ; passes++) {
      this.grew = false;
      this.stepsLeft = this.budget = steps;
      this.finishedCalls.clear();
      this.escaped.clear();
      pass();
      this.cost += steps - this.stepsLeft;
      if (this.notes.updateKept()) this.grew = true;
      if (!this.grew) return;
      if (passes === MAX_PASSES || (this.stepsLeft < 0 && passes > 1)) {
        this.cutShortAt ??= this.tick();
        this.isUnsettled ||= passes === MAX_PASSES;
        return;
      }
      this.findings.length = 0;
      this.notes.secrets.clear();
      if (this.cutShortAt! > start.time) this.cutShortAt = undefined;
      this.writes.length = start.writes;
      if (this.purpose === 'check') this.reads.clear();
      for (const [node, time] of this.entered) if (time > start.time) this.entered.delete(node);
    }
  }
}

export function report(site: Site, kind: FindingKind, certain = true, more?: Partial<Finding>): void {
  const { trace } = site.frame;
  if (trace.purpose !== 'check') return;
  const optional = kind === 'logging' && trace.optionalCalls > 0;
  trace.findings.push({ kind, certain: certain && !optional, site, ...more });
  const settles = certain && !optional && kind !== 'environment' && kind !== 'page' && !more?.isLookup;
  if (settles && trace.stepsLeft > STEPS_AFTER_VERDICT && !canBeAvoided(site)) trace.stepsLeft = STEPS_AFTER_VERDICT;
}

/** The site, and the calls in the checked function and below that lead to it, innermost first. */
export function routeTo(site: Site): Site[] {
  const route: Site[] = [];
  for (let step = site; step.frame.call; step = step.frame.call) route.push(step);
  return route;
}

/** Whether a call of the checked function can return without having come to a site. */
export function canBeAvoided(site: Site): boolean {
  const { callees } = site.frame.trace.notes;
  return routeTo(site).some(
    ({ node, frame }) => (callees.get(frame.call!.node)?.size ?? 0) > 1 || isAvoidable(node, frame.closure!.code.node),
  );
}

export function noteCallee(site: Site, callee: Atom): void {
  const { purpose, notes } = site.frame.trace;
  if (purpose !== 'check') return;
  addTo(notes.callees, site.node, callee);
  if (!notes.firstCalls.has(callee)) notes.firstCalls.set(callee, site);
}

/** Notes that the objects of one value are told apart from those of another, as by `===` or a Map. */
export function noteComparison(site: Site, first: Value, second: Value): void {
  const { purpose, notes } = site.frame.trace;
  // A collection that looks empty may be filled elsewhere.
  const arePrimitives = (value: Value): boolean => value.length > 0 && value.every(({ kind }) => kind === 'primitive');
  if (purpose !== 'check' || arePrimitives(first) || arePrimitives(second)) return;
  const inputs = [...first, ...second].filter((atom) => atom.kind === 'input').filter((atom) => owns(site, atom));
  const input = inputs.find(({ brand }) => brand !== 'Data') ?? inputs[0];
  const hasObject = (value: Value): boolean => value.length === 0 || value.some(isData);
  if (input && hasObject(first) && hasObject(second)) notes.compared.set(site.node, { site, input });
}

function isData(atom: Atom): boolean {
  return (atom.kind === 'input' || atom.kind === 'instance') && atom.brand !== 'Function';
}

export function reportUnresolved(site: Site, why: string): void {
  report(site, 'unresolved', false, { detail: why });
}

export function owns({ frame }: Site, holder: Holder): boolean {
  return holder.kind !== 'builtin' && holder.trace === frame.trace;
}

/** Whether it is an argument or the receiver of the checked call, or may be a part of one. */
export function isCallers(holder: Holder, check: Trace): boolean {
  if (holder.kind !== 'input' && holder.kind !== 'instance') return false;
  return holder.trace.specimen !== undefined || (holder.kind === 'input' && holder.trace === check);
}

/** Notes that what is done here depends on the content of an argument, should that be an object. */
export function noteOpened(site: Site, value: Value): void {
  const { purpose, notes } = site.frame.trace;
  if (purpose !== 'check') return;
  for (const atom of value) if (atom.kind === 'input' && owns(site, atom)) notes.open(atom, site.node, ANY_KEY);
}

/** Whether it was there before the call, or is still there for the next. */
export function outlivesCall(site: Site, holder: Holder): boolean {
  return !owns(site, holder) || site.frame.trace.notes.kept.has(holder as Atom);
}

export function noteRead(site: Site, holder: Holder, key: string): void {
  const { trace } = site.frame;
  if (trace.purpose !== 'check' || owns(site, holder)) return;
  const keys = trace.reads.get(holder) ?? new Map<string, Map<Node, Site>>();
  const sites = keys.get(key) ?? new Map<Node, Site>();
  if (!sites.has(site.node)) trace.reads.set(holder, keys.set(key, sites.set(site.node, site)));
}

/** Local time depends on `process.env.TZ`, which matters if the program sets it. */
export function noteTimeZone(site: Site): void {
  noteRead(site, builtin('process.env')[0] as Holder, 'TZ');
}

export function noteWrite(site: Site, target: Holder, key: string, certain = true, value = NOTHING): void {
  const { trace } = site.frame;
  const isOuter = target.kind === 'input' || !owns(site, target);
  if (certain && isOuter && trace.purpose === 'check' && isUndone(site.node, site.frame.closure?.code.node))
    certain = false;
  trace.writes.push({ target, key, site, certain, value, time: trace.tick() });
  if (isOuter && trace.purpose === 'check') trace.grow(trace.notes.slotFor(target, key), value);
}

export function noteEscape(site: Site, target: Instance): void {
  const { trace } = site.frame;
  trace.writes.push({ target, key: ANY_KEY, site, certain: false, value: NOTHING, time: trace.tick(), isEscape: true });
}

/** The instance that stands for all that this site makes. `tag` tells apart several of one brand. */
export function allocate({ node, frame }: Site, brand: string, tag = ''): Instance {
  frame.instances ??= new Map();
  const made = frame.instances.get(node) ?? new Map<string, Instance>();
  frame.instances.set(node, made);
  const { trace } = frame;
  let instance = made.get(brand + tag);
  if (!instance) {
    instance = { kind: 'instance', brand, node, frame, trace, born: 0, slots: new Map(), prototypes: [] };
    made.set(brand + tag, instance);
    if (trace.purpose === 'load' && frame.call) addTo(trace.objectsAt, node, instance);
  }
  instance.born = trace.tick();
  return instance;
}

/** Adds to a slot of the current trace's own instance, without counting as a change. */
export function fill(instance: Instance, key: string, value: Value): Instance {
  const slot = instance.slots.get(key) ?? [];
  instance.slots.set(key, slot);
  instance.trace.grow(slot, value);
  return instance;
}
