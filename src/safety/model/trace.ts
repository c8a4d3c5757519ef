import type { Node } from '@babel/types';
import type { Module } from '../modules/module';
import { isUndone } from '../syntax/idioms';
import type { Finding, FindingKind } from './findings';
import type { Frame } from './scope';
import { NOTHING, addAtoms, type Atom, type Closure, type Holder, type Instance, type Value } from './values';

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
}

/**
 * - `load`: a module's top level.
 * - `setup`: a constructor or an enclosing function, which makes the state that the checked function sees.
 * - `summary`: another function, only to learn what it changes.
 * - `check`: the function in question.
 */
export type Purpose = 'load' | 'setup' | 'summary' | 'check';

const MAX_PASSES = 12;
// Once a function is unsafe, going on only lengthens the list of reasons.
const STEPS_AFTER_VERDICT = 2000;

/** One evaluation of a module or function, with all that it calls. It never alters what another trace made. */
export class Trace {
  readonly findings: Finding[] = [];
  /** Of outer state only. */
  readonly reads = new Map<Holder, Map<string, Site>>();
  readonly writes: Write[] = [];
  /** When each function first ran, or was handed to code that might run it. */
  readonly entered = new Map<Node, number>();
  readonly closures: Closure[] = [];
  /** What `bind` has made. */
  readonly bound = new Set<Instance>();
  /** This pass's calls. `exact` says that using the result again loses nothing. */
  readonly finishedCalls = new Map<Closure, { key: Value[]; result: Value; exact: boolean }[]>();
  receiver: Value = NOTHING;
  result: Value = NOTHING;
  readonly thrown: Atom[] = [];
  /** What this pass has handed to code that is not followed. */
  readonly escaped = new Set<Atom>();
  /** For a constructor's trace: the instance that stands for all instances of the class. */
  specimen?: Instance;
  recursive = false;
  /** When the budget first kept a call from being followed. */
  cutShortAt?: number;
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
      if (!this.grew) return;
      if (passes === MAX_PASSES || (this.stepsLeft < 0 && passes > 1)) {
        this.cutShortAt ??= this.tick();
        return;
      }
      this.findings.length = 0;
      if (this.cutShortAt! > start.time) this.cutShortAt = undefined;
      this.writes.length = start.writes;
      if (this.purpose === 'check') this.reads.clear();
      for (const [node, time] of this.entered) if (time > start.time) this.entered.delete(node);
    }
  }
}

export function report(site: Site, kind: FindingKind, certain = true, detail?: string): void {
  const { trace } = site.frame;
  if (trace.purpose !== 'check') return;
  const optional = kind === 'logging' && trace.optionalCalls > 0;
  trace.findings.push({ kind, certain: certain && !optional, site, detail });
  if (certain && !optional) trace.stepsLeft = Math.min(trace.stepsLeft, STEPS_AFTER_VERDICT);
}

export function reportUnresolved(site: Site, why: string): void {
  report(site, 'unresolved', false, why);
}

export function owns({ frame }: Site, holder: Holder): boolean {
  return holder.kind !== 'builtin' && holder.trace === frame.trace;
}

export function noteRead(site: Site, holder: Holder, key: string): void {
  const { trace } = site.frame;
  if (trace.purpose !== 'check' || owns(site, holder)) return;
  const keys = trace.reads.get(holder) ?? new Map<string, Site>();
  trace.reads.set(holder, keys);
  if (!keys.has(key)) keys.set(key, site);
}

export function noteWrite(site: Site, target: Holder, key: string, certain = true): void {
  const { trace } = site.frame;
  const isOuter = target.kind === 'input' || !owns(site, target);
  if (certain && isOuter && trace.purpose === 'check' && isUndone(site.node, site.frame.closure?.code.node))
    certain = false;
  trace.writes.push({ target, key, site, certain, time: trace.tick() });
}

/** The instance that stands for all that this site makes. `tag` tells apart several of one brand. */
export function allocate({ node, frame }: Site, brand: string, tag = ''): Instance {
  const made = frame.instances.get(node) ?? new Map<string, Instance>();
  frame.instances.set(node, made);
  const { trace } = frame;
  let instance = made.get(brand + tag);
  if (!instance) {
    instance = { kind: 'instance', brand, node, frame, trace, born: 0, slots: new Map(), prototypes: [] };
    made.set(brand + tag, instance);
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
