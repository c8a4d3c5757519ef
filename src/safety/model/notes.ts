// What the evaluation of the checked function notes besides its findings. The settings decide which of it matters.
import type { Node } from '@babel/types';
import type { Module } from '../modules/module';
import type { Site } from './trace';
import { NOTHING, ANY_KEY, reachable, union } from './values';
import type { Atom, Closure, Holder, Input, Instance, Value } from './values';

export function addTo<K, V>(sets: Map<K, Set<V>>, key: K, item: V): void {
  if (!sets.get(key)?.add(item)) sets.set(key, new Set([item]));
}

/** A property is read from an object that a caller supplies, or a method is called on it. */
export interface MemberUse {
  node: Node;
  holder: Input | Instance;
  key: string;
  isCall: boolean;
}

/** Code that such an object may have under that name, although its declared type has none or another. */
export interface StandIn {
  key: string;
  node: Node;
  /** Absent where the member is given some function by its name, as in `{ now: Date.now }`. */
  closure?: Closure;
  isGetter: boolean;
  /** Its class extends or implements the type. Otherwise it only has the right shape. */
  isDeclared: boolean;
}

export class Notes {
  /** What each call or property access may run. */
  readonly callees = new Map<Node, Set<Atom>>();
  /** Where each function, of the source or built in, is first called. */
  readonly firstCalls = new Map<Atom, Site>();
  /** Where each name is first read, by the module of the object or the export that has it. */
  readonly names = new Map<string, Map<Module, Site>>();
  /** Where each import is first used: a module, or the specifier of one without source. */
  readonly imports = new Map<Module | string, Site>();
  /** Where the call itself loads a module. */
  readonly loads = new Map<Node, Site>();
  /** Calls that hash a password, derive a key or compare in constant time. */
  readonly secrets = new Set<Site>();
  /** Where the inside of an argument is read, and under which keys. */
  readonly opened = new Map<Input, Map<Node, Set<string>>>();
  /** Where an argument is told from other objects by its identity. */
  readonly compared = new Map<Node, { site: Site; input: Input }>();
  /** Calls of values that look empty, and would not be if the state that they come from were changed. */
  readonly emptyCalls = new Map<Node, Site>();
  /** The methods that are called on each object that a caller supplies. */
  readonly calledMethods = new Map<Input | Instance, Set<string>>();
  /** A branch was skipped because its test looks false. */
  skippedBranch = false;
  /** Arrays that are written to under a computed key, which need not be an index. */
  readonly keyedArrays = new Set<Atom>();
  /** The first place where a pattern is matched. */
  match?: Site;
  /** The objects that the call makes and leaves in outer state. */
  kept = new Set<Atom>();
  /** What the call stores in outer state, which belongs to other traces and is never altered. */
  private readonly stored = new Map<Holder, Map<string, Atom[]>>();
  private readonly uses = new Map<Node, MemberUse[]>();

  open(input: Input, node: Node, key: string): void {
    if (!this.opened.has(input)) this.opened.set(input, new Map());
    addTo(this.opened.get(input)!, node, key);
  }

  useName(name: string, home: Module, site: Site): void {
    if (!this.names.has(name)) this.names.set(name, new Map());
    if (!this.names.get(name)!.has(home)) this.names.get(name)!.set(home, site);
  }

  useMember(use: MemberUse): void {
    const known = this.uses.get(use.node) ?? [];
    const isSame = ({ holder, key, isCall }: MemberUse): boolean =>
      holder === use.holder && key === use.key && isCall === use.isCall;
    if (known.some(isSame)) return;
    this.uses.set(use.node, [...known, use]);
    if (use.isCall) addTo(this.calledMethods, use.holder, use.key);
  }

  memberUses(): MemberUse[] {
    return [...this.uses.values()].flat();
  }

  slotFor(holder: Holder, key: string): Atom[] {
    const slots = this.stored.get(holder) ?? new Map<string, Atom[]>();
    this.stored.set(holder, slots);
    if (!slots.has(key)) slots.set(key, []);
    return slots.get(key)!;
  }

  storedIn(holder: Holder, key: string): Value {
    const slots = this.stored.get(holder);
    if (!slots) return NOTHING;
    return key === ANY_KEY ? union(...slots.values()) : union(slots.get(key) ?? NOTHING, slots.get(ANY_KEY) ?? NOTHING);
  }

  /** Says whether more is kept than before. */
  updateKept(): boolean {
    const before = this.kept.size;
    const stored = [...this.stored.values()].flatMap((slots) => [...slots.values()].flat());
    this.kept = reachable(stored);
    return this.kept.size > before;
  }
}
