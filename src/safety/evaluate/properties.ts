import { isCall } from '../../source/nodes';
import { builtinsAt } from '../model/builtins';
import { fill, isCallers, noteRead, noteWrite, outlivesCall, owns } from '../model/trace';
import { report, reportUnresolved, type Site } from '../model/trace';
import {
  ANY_KEY,
  GLOBAL_OBJECT,
  NOTHING,
  NUMBER,
  STRING,
  UNKNOWN_OBJECT,
  argumentsOf,
  isClosure,
  isNullish,
} from '../model/values';
import { NULLISH, UNTYPED, union, unionOf, unresolved, withoutObjects } from '../model/values';
import type { Atom, Closure, Input, Instance, Primitive, Value } from '../model/values';
import { escape, invoke } from './calls';
import { readExport } from './imports';
import { inputPart } from './inputs';
import { coerceObjects } from './iteration';
import { mayBeReplaced } from './replaced-methods';
import { throughStandIns } from './stand-ins';

/** Inputs whose properties an object has taken on, by a spread or as the unseen part of a specimen. */
export const COPIED_INPUTS = '%inputs';

const NOT_A_PROPERTY = /^([%#]|@@|[gs]et |prototype$)/;
const MAX_NAMESAKES = 30;
const KEEPS_ENTRIES_APART = /^(Map|Set|Promise|Iterator)$/;

export function chainOf(instance: Instance): Set<Instance> {
  const chain = new Set([instance]);
  for (const link of chain) for (const prototype of link.prototypes) chain.add(prototype);
  return chain;
}

/** The nearest definitions of a slot along the prototypes. */
function lookUp(instance: Instance, key: string, seen?: Set<Instance>): Value | undefined {
  const own = instance.slots.get(key);
  if (own?.length || instance.prototypes.length === 0) return own;
  // One description can stand for several objects, so prototypes can form cycles.
  (seen ??= new Set()).add(instance);
  const inherited = instance.prototypes.flatMap((next) => (seen.has(next) ? [] : (lookUp(next, key, seen) ?? [])));
  return inherited.length > 0 ? inherited : own;
}

export function userMethods(instance: Instance, key: string): Value {
  return lookUp(instance, key)?.filter(isClosure) ?? NOTHING;
}

function readEverything(site: Site, instance: Instance): Value {
  const values: Value[] = [];
  for (const [key, atoms] of [...instance.slots]) {
    if (key === COPIED_INPUTS) values.push(readProperty(site, atoms.slice(), ANY_KEY));
    else if (key.startsWith('get ')) values.push(invoke(site, atoms.slice(), argumentsOf(), [instance]));
    else if (!NOT_A_PROPERTY.test(key)) values.push(atoms);
  }
  return union(...values);
}

function noteName(site: Site, instance: Instance, key: string): void {
  const { purpose, notes } = site.frame.trace;
  if (purpose !== 'check') return;
  for (const link of chainOf(instance)) {
    const hasIt = link.slots.has(key) || link.slots.has(`get ${key}`);
    if (hasIt && !owns(site, link)) notes.useName(key, link.frame.module, site);
  }
}

function readInstance(site: Site, instance: Instance, key: string): Value {
  if (instance.module) return readExport(site, instance.module, key);
  noteName(site, instance, key);
  const showsCaller = key === 'stack' || (key === 'caller' && instance.code);
  if (showsCaller && !lookUp(instance, key)) reportUnresolved(site, 'may depend on who calls');
  if (key === 'lastIndex' && instance.brand === 'RegExp' && outlivesCall(site, instance)) {
    report(site, 'regexp', false);
    return NUMBER;
  }
  const getters = lookUp(instance, `get ${key}`);
  if (getters) return invoke(site, getters.slice(), argumentsOf(), [instance]);
  const named = key === ANY_KEY ? readEverything(site, instance) : lookUp(instance, key);
  const method = named?.length ? undefined : builtinsAt(site).method(instance.brand, key);
  if (method) return method;
  const isMethod = named?.length && named.every(isClosure) && (!instance.slots.has(key) || instance.owner);
  const { purpose, module } = site.frame.trace;
  const isFixed = isMethod && !(purpose === 'check' && mayBeReplaced(named[0] as Closure, key, module.workspace));
  const counted = key === 'length' || key === 'size';
  if (!isFixed && !(instance.frozen && /^(Object|Array)$/.test(instance.brand))) {
    noteRead(site, instance, counted && instance.brand !== 'Object' ? ANY_KEY : key);
    for (const link of chainOf(instance)) if (link !== instance && link.slots.has(key)) noteRead(site, link, key);
  }
  if (key === ANY_KEY) return named!;
  if (key === 'constructor' && instance.lineage?.length) return [instance.lineage[0]];
  const native = named?.length ? undefined : builtinsAt(site).property(instance, key);
  if (native) return native;
  if (isMethod || key.startsWith('#') || KEEPS_ENTRIES_APART.test(instance.brand)) return named?.slice() ?? NOTHING;
  // `this[name] = new Plugin()` is taken not to replace a field that the class sets by name.
  const isField = instance.lineage && named?.some((atom) => atom.kind === 'instance');
  const computed = unionOf([...chainOf(instance)], (link) => link.slots.get(ANY_KEY) ?? NOTHING).filter(
    (atom) => !(isField && atom.kind === 'instance' && atom.lineage),
  );
  // Where a library copies all its functions onto itself, following each would blame one for the effects of all.
  if (named?.some(isClosure) && computed.filter(isClosure).length > MAX_NAMESAKES)
    return union(named, unresolved('may have been replaced under a computed name'));
  const shadowed = instance.slots.has(`%shadows ${key}`) || (instance === instance.trace.specimen && named?.length);
  const copied = shadowed ? NOTHING : readProperty(site, instance.slots.get(COPIED_INPUTS)?.slice() ?? NOTHING, key);
  return union(named ?? NOTHING, computed, copied);
}

function readInput(site: Site, input: Input, key: string): Value {
  if (input.brand === 'Foreign') reportUnresolved(site, 'reads an object whose type was not found');
  const method = input.brand === 'Data' ? undefined : builtinsAt(site).method(input.brand, key);
  if (method) return method;
  noteRead(site, input, key === 'length' || key === 'size' ? ANY_KEY : key);
  return builtinsAt(site).property(input, key) ?? inputPart(input, key);
}

function readPrimitive(site: Site, atom: Primitive, key: string): Value {
  if (isNullish(atom)) return NOTHING;
  if (atom.brand === 'String' && key === 'length') return NUMBER;
  if (atom === UNTYPED && !isCall(site.node) && !(key in Object.prototype)) return NULLISH;
  return (
    builtinsAt(site).method(atom.brand, key) ?? (atom.brand === 'String' && /^(\*|\d+)$/.test(key) ? STRING : NOTHING)
  );
}

/** Adds what the checked call itself has stored there, and what a getter in the property's place would give. */
function withOthers(site: Site, holder: Input | Instance, key: string, found: Value): Value {
  const { trace } = site.frame;
  const stored = trace.notes.storedIn(holder, key);
  const computed = throughStandIns(site, holder, key);
  const isMethod = found.length === 1 && found[0].kind === 'builtin';
  const value = stored.length + computed.length === 0 || isMethod ? found : union(found, stored, computed);
  return trace.primitiveReads.has(site.node) && isCallers(holder, trace) ? withoutObjects(value) : value;
}

/** `isConversion` says that the value is wanted as a primitive, which a constructor's untyped argument is taken to be. */
export function readProperty(site: Site, value: Value, key: string, isConversion = false): Value {
  const { trace } = site.frame;
  trace.stepsLeft -= value.length;
  return unionOf(value, (atom) => {
    if (atom.kind === 'instance') return withOthers(site, atom, key, readInstance(site, atom, key));
    if (atom.kind === 'input') {
      const isOpened = trace.purpose === 'check' && !(isConversion && atom.brand === 'Data' && !owns(site, atom));
      if (isOpened) trace.notes.open(atom, site.node, key);
      return withOthers(site, atom, key, readInput(site, atom, key));
    }
    if (atom.kind === 'primitive') return readPrimitive(site, atom, key);
    if (atom.kind === 'builtin') return builtinsAt(site).read(site, atom.name, key);
    reportUnresolved(site, atom.why);
    return [atom];
  });
}

/** Gives the current trace's own instance a property, and makes a function stored there its method. */
export function defineProperty(instance: Instance, key: string, value: Value): void {
  fill(instance, key, value);
  for (const atom of value) {
    if (atom.kind !== 'instance' || atom.trace !== instance.trace) continue;
    if (key === 'prototype' && instance.code) atom.owner ??= instance;
    else if (key === '__proto__' && !instance.prototypes.includes(atom)) instance.prototypes.push(atom);
    else if (atom.code) atom.home ??= instance;
  }
}

/**
 * Where a target may also be the call's own object, containers or recursion may have mixed up the two,
 * so the write is certain only if the outer one was named outright.
 */
function isCertain(site: Site, target: Atom, targets: Value): boolean {
  if (!targets.some((atom) => atom.kind === 'instance' && owns(site, atom))) return true;
  return !site.frame.trace.recursive && (target.kind !== 'input' || target.direct);
}

/** A summary sees outer state as it was made, so what is put there later is missing from the targets of its writes. */
export function noteUnknownTarget(site: Site, targets: Value, key: string): void {
  const isKnown = (atom: Atom): boolean => atom.kind === 'input' || (atom.kind === 'instance' && !atom.doubtful);
  if (site.frame.trace.purpose === 'summary' && !targets.some(isKnown)) noteWrite(site, UNKNOWN_OBJECT, key);
}

export function writeProperty(site: Site, targets: Value, key: string, value: Value): void {
  for (const target of key === ANY_KEY ? targets : NOTHING) {
    if (target.kind === 'instance' && target.brand === 'Array') site.frame.trace.notes.keyedArrays.add(target);
  }
  writeSlot(site, targets, key, value);
}

/** What a collection's own method does. */
export function writeItems(site: Site, targets: Value, items: Value): void {
  writeSlot(site, targets, ANY_KEY, items);
}

function writeSlot(site: Site, targets: Value, key: string, value: Value): void {
  noteUnknownTarget(site, targets, key);
  for (const target of targets) {
    if (target.kind === 'primitive') continue;
    if (target.kind === 'unresolved') {
      noteWrite(site, GLOBAL_OBJECT, '%unresolved');
      continue;
    }
    const setters = target.kind === 'instance' ? lookUp(target, `set ${key}`) : undefined;
    if (setters) {
      invoke(site, setters.slice(), argumentsOf(value), [target]);
      continue;
    }
    const brand = 'brand' in target ? target.brand : 'Object';
    if (brand === 'Bytes') coerceObjects(site, value);
    // Views of one buffer number its bytes differently.
    const isByte = brand === 'Bytes' && /^\d/.test(key);
    const changesAll = brand === 'URL' || isByte || (key === 'length' && brand !== 'Object');
    noteWrite(site, target, changesAll || key === '__proto__' ? ANY_KEY : key, isCertain(site, target, targets), value);
    // What is stored in outer state can be changed from there by code that this trace does not see.
    if (target.kind !== 'instance' || !owns(site, target)) escape(site, value);
    else if (!changesAll) defineProperty(target, key, value);
  }
}

/** `{ ...source }`. `overridden` lists the keys that the literal goes on to set. */
export function copyProperties(site: Site, target: Instance, source: Value, overridden: string[] = []): Instance {
  for (const key of overridden) fill(target, `%shadows ${key}`, NOTHING);
  for (const atom of source) {
    const everything = readProperty(site, [atom], ANY_KEY);
    if (atom.kind === 'input') fill(target, COPIED_INPUTS, [atom]);
    else if (atom.kind !== 'instance' || atom.module) fill(target, ANY_KEY, everything);
    else {
      for (const [key, atoms] of [...atom.slots]) {
        if (key.startsWith('get ')) fill(target, key.slice('get '.length), readInstance(site, atom, key.slice(4)));
        else if (key === COPIED_INPUTS || !(NOT_A_PROPERTY.test(key) || overridden.includes(key)))
          fill(target, key, atoms);
      }
    }
  }
  return target;
}
