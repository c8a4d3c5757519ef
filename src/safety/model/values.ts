// The checker runs code on descriptions of values. A `Value` lists everything that an expression might be.
import type { Class, Function as FunctionNode, Node } from '@babel/types';
import type { Module } from '../modules/module';
import type { Frame, Scope } from './scope';
import type { Trace } from './trace';

export interface Primitive {
  kind: 'primitive';
  brand: 'String' | 'Number' | 'Boolean' | 'Nullish';
  literal?: string | boolean;
}

/** A global or an export of Node, by its dotted path: `Math.max`, `fs.promises`, `Array.prototype.slice`. */
export interface Builtin {
  kind: 'builtin';
  name: string;
}

export interface Unresolved {
  kind: 'unresolved';
  /** Completes a sentence that begins with the expression's text. */
  why: string;
}

/** Where a place that can change came from. To every other trace it is outer state. */
interface Place {
  trace: Trace;
  node: Node;
  born: number;
}

/** An argument that the caller chooses, or something inside one. */
export interface Input extends Place {
  kind: 'input';
  role: 'argument' | 'this';
  /** The argument itself, not a part of it. */
  direct: boolean;
  /** A built-in class; `Object` for a declared shape, `Foreign` for a type that was not found, `Data` for no type. */
  brand: string;
  type?: { node: Node; module: Module };
  /** The parts of the same argument, by their type. */
  parts: Map<Node | undefined, Input>;
}

/** Every object that one expression makes, in one chain of calls. */
export interface Instance extends Place {
  kind: 'instance';
  frame: Frame;
  /** A built-in class, or `Data` for what could be of any. */
  brand: string;
  /** By key. Keys that start with `%` are not properties, `@@` stands for a symbol, and `get ` marks a getter. */
  slots: Map<string, Atom[]>;
  prototypes: Instance[];
  frozen?: boolean;
  /** It might as well be a primitive, such as `x.slice(1)` for an untyped `x`. */
  doubtful?: boolean;
  /** A regular expression's flags, if they are known. */
  flags?: string;
  /** What a function or class runs, and the variables that it sees. */
  code?: { node: FunctionNode | Class; scope: Scope };
  /** For a function: the object of which it is a method. */
  home?: Instance;
  /** For a prototype: its class. */
  owner?: Instance;
  /** For what `new` made: its class and the classes above it. */
  lineage?: Instance[];
  subclasses?: Instance[];
  /** For a module's namespace. */
  module?: Module;
}

export interface Variable extends Place {
  kind: 'variable';
  name: string;
  scope: Scope;
  constant: boolean;
  /** What it holds at the point that is being evaluated. */
  now: Value;
  /** What it ever holds, and the part of that which other functions assign. */
  ever: Atom[];
  assignedElsewhere: Atom[];
  /** Without a `name`, the whole module as `require` gives it. */
  imported?: { specifier: string; name?: string };
  /** The TypeScript namespace of which it is a property too. */
  namespace?: Instance;
}

export type Atom = Primitive | Builtin | Unresolved | Input | Instance;
export type Value = readonly Atom[];
export type Closure = Instance & Required<Pick<Instance, 'code'>>;
export type Holder = Input | Instance | Variable | Builtin;

export interface Arguments {
  list: Value[];
  /** What a spread supplies, at every later position. */
  rest?: Value;
}

/** The slot of computed keys, and of the elements of a collection. */
export const ANY_KEY = '*';
export const MAP_KEYS = '%keys';
/** The slot of what a generator returns. */
export const RETURNED = '%returned';

export const NOTHING: Value = [];
export const STRING: Value = [{ kind: 'primitive', brand: 'String' }];
export const NUMBER: Value = [{ kind: 'primitive', brand: 'Number' }];
export const BOOLEAN: Value = [{ kind: 'primitive', brand: 'Boolean' }];
export const TRUE: Value = [{ kind: 'primitive', brand: 'Boolean', literal: true }];
export const FALSE: Value = [{ kind: 'primitive', brand: 'Boolean', literal: false }];
export const NULLISH: Value = [{ kind: 'primitive', brand: 'Nullish' }];
export const STRING_OR_NUMBER: Value = [...STRING, ...NUMBER];
/** Stands for booleans and symbols in `ANY_PRIMITIVE`, and shows that no type has ruled out a use as an object. */
export const UNTYPED: Primitive = { kind: 'primitive', brand: 'Boolean' };
const ANY_PRIMITIVE: Value = [...STRING_OR_NUMBER, UNTYPED, ...NULLISH];

const MAX_LITERAL_LENGTH = 100;
const MAX_LITERALS = 6;
/** Up to this length, searching a list is quicker than making a set of it. */
const LONG_LIST = 300;

/** Makes one atom for each text, so that atoms can be compared by identity. */
function interned(make: (text: string) => Atom): (text: string) => Value {
  const known = new Map<string, Value>();
  return (text) => known.get(text) ?? known.set(text, [make(text)]).get(text)!;
}

export const builtin = interned((name) => ({ kind: 'builtin', name }));
export const unresolved = interned((why) => ({ kind: 'unresolved', why }));
export const GLOBAL_OBJECT = builtin('globalThis')[0] as Builtin;
/** The target of a write to something of which nothing is known, such as an item of a list that is filled later. */
export const UNKNOWN_OBJECT = builtin('unknown object')[0] as Builtin;
/** A framework's state, or any part of it. A rune is state whose variable is tracked too, as Svelte's `$state` is. */
export const REACTIVE = builtin('reactive state');
export const RUNE = builtin('rune');
/** Goes along with bytes that were reached through `buffer`, so that a view of them is not taken for a copy. */
export const AS_BUFFER: Primitive = { kind: 'primitive', brand: 'Boolean' };
/** What JSX gives. */
export const ELEMENT = builtin('element');

const literals = new WeakMap<Node, Value>();

export function stringLiteral(node: Node, literal: string): Value {
  if (literal.length > MAX_LITERAL_LENGTH) return STRING;
  if (!literals.has(node)) literals.set(node, [{ kind: 'primitive', brand: 'String', literal }]);
  return literals.get(node)!;
}

/** The text of a value that can only be one string. */
export function textOf(value: Value): string | undefined {
  const [only] = value;
  return value.length === 1 && only.kind === 'primitive' && typeof only.literal === 'string' ? only.literal : undefined;
}

/** Adds to a list of atoms, and says whether it grew. */
export function addAtoms(atoms: Atom[], value: Value): boolean {
  const before = atoms.length;
  const index = value.length > LONG_LIST ? new Set(atoms) : undefined;
  for (const atom of value) {
    if (index ? index.has(atom) : atoms.includes(atom)) continue;
    const crowded = atoms.length >= MAX_LITERALS && atom.kind === 'primitive' && atom.brand === 'String';
    if (!crowded) atoms.push(atom);
    else if (!atoms.includes(STRING[0])) atoms.push(STRING[0]);
    index?.add(atom);
  }
  return atoms.length > before;
}

export function union(...values: Value[]): Value {
  return unionOf(values, (value) => value);
}

export function unionOf<T>(items: readonly T[], valueOf: (item: T) => Value): Value {
  const atoms: Atom[] = [];
  for (const item of items) addAtoms(atoms, valueOf(item));
  return atoms;
}

export function isClosure(atom: Atom): atom is Closure {
  return atom.kind === 'instance' && atom.code !== undefined;
}

export function isNullish(atom: Atom): boolean {
  return atom === NULLISH[0];
}

/** What is left of a value that is known to be no object. One that can only be an object stays as it is. */
export function withoutObjects(value: Value): Value {
  const primitives = unionOf(value, (atom) => {
    if (atom.kind === 'primitive') return [atom];
    return 'brand' in atom && (atom.brand === 'Data' || atom.brand === 'Foreign') ? ANY_PRIMITIVE : NOTHING;
  });
  return primitives.length > 0 ? primitives : value;
}

export function argumentsOf(...list: Value[]): Arguments {
  return { list };
}

export function argumentAt({ list, rest }: Arguments, index: number): Value {
  // A spread may end before this position.
  return list[index] ?? (rest ? union(rest, NULLISH) : NULLISH);
}

/** Whether something may be given at this position. */
export function mayGive({ list, rest }: Arguments, index: number): boolean {
  return index < list.length || rest !== undefined;
}

export function argumentsFrom({ list, rest = NOTHING }: Arguments, index = 0): Value {
  return union(...list.slice(index), rest);
}

/** Whether the slots of a value lead to such an atom. */
export function leadsTo(value: Value, isSought: (atom: Atom) => boolean): boolean {
  const found = new Set(value);
  for (const atom of found) {
    if (isSought(atom)) return true;
    if (atom.kind === 'instance') for (const atoms of atom.slots.values()) for (const inner of atoms) found.add(inner);
  }
  return false;
}

/** Every atom that the slots of a value lead to. `beyond` adds other ways on from an instance. */
export function reachable(value: Value, beyond?: (instance: Instance) => Value): Set<Atom> {
  const found = new Set(value);
  for (const atom of found) {
    if (atom.kind !== 'instance') continue;
    for (const atoms of atom.slots.values()) for (const inner of atoms) found.add(inner);
    for (const inner of beyond?.(atom) ?? NOTHING) found.add(inner);
  }
  return found;
}
