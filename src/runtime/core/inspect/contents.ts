// Reads what an object holds without running its getters, its proxy traps or any method that it overrides.

export type IsProxy = (value: object) => boolean;

export interface Contents {
  kind: 'object' | 'array' | 'map' | 'set' | 'date' | 'regexp' | 'bytes' | 'opaque';
  /** How many values it holds, of which `values` may be only the first. */
  count: number;
  values: unknown[];
  /** For an object, one for each value. */
  names?: string[];
  byteLength?: number;
}

/** Stands for a property that has a getter. */
export const ACCESSOR = Symbol('accessor');

const OPAQUE: Contents = { kind: 'opaque', count: 0, values: [] };
// Taken now, since fake timers and polyfills replace them.
const { getOwnPropertyDescriptor, getPrototypeOf, keys } = Object;
const getterAt = (Object.prototype as { __lookupGetter__(key: PropertyKey): unknown }).__lookupGetter__;
const { getTime } = Date.prototype;
const typedArray = getPrototypeOf(Uint8Array.prototype);
const getterOf = (prototype: object, name: string): (() => number) => getOwnPropertyDescriptor(prototype, name)!.get!;
const [lengthOfTyped, byteLengthOfTyped] = [getterOf(typedArray, 'length'), getterOf(typedArray, 'byteLength')];
const REGEXP_PARTS = ['source', 'global', 'ignoreCase', 'multiline', 'dotAll', 'unicode', 'sticky'].map((name) =>
  getterOf(RegExp.prototype, name),
);
const COLLECTIONS = {
  Map: { size: getterOf(Map.prototype, 'size'), iterate: Map.prototype.entries },
  Set: { size: getterOf(Set.prototype, 'size'), iterate: Set.prototype.values },
};

export function ownValue(object: object, name: PropertyKey): unknown {
  const descriptor = getOwnPropertyDescriptor(object, name);
  return descriptor && !('value' in descriptor) ? ACCESSOR : descriptor?.value;
}

/** A descriptor would take three times as long for an index. */
function itemOf(array: unknown[], index: number): unknown {
  return getterAt.call(array, index) ? ACCESSOR : array[index];
}

export function functionName(fn: unknown, isProxy: IsProxy): string {
  const name = typeof fn === 'function' && !isProxy(fn) ? ownValue(fn, 'name') : '';
  return typeof name === 'string' ? name : '';
}

/** The names of an object's classes, its own first. Names work across realms, where `instanceof` fails. */
export function classNames(object: object, isProxy: IsProxy): string[] {
  const names: string[] = [];
  for (let link = getPrototypeOf(object); link && !isProxy(link); link = getPrototypeOf(link)) {
    names.push(functionName(ownValue(link, 'constructor'), isProxy));
  }
  return names;
}

interface ClassFacts {
  builtIn?: string;
  /** The one property that tells all of its state. */
  summary?: { name: string; get: () => unknown };
  isPlain: boolean;
  hidesState: boolean;
}

const READABLE_BUILT_INS = ['Map', 'Set', 'RegExp', 'Promise'];
const UNREADABLE_BUILT_INS = ['WeakMap', 'WeakSet', 'WeakRef', 'ArrayBuffer', 'SharedArrayBuffer'];
const BARE: ClassFacts = { isPlain: true, hidesState: false };
const classFacts = new WeakMap<object, ClassFacts>();

/** `this.#name`, unless it is called: a private method is no state. */
const PRIVATE_FIELD = /this\.#[\p{ID_Continue}$]+(?![\p{ID_Continue}$(])/u;

/** For a class of the platform whose private state all shows in one property. */
export function readByGetter(prototype: object, name: string): void {
  const get = getOwnPropertyDescriptor(prototype, name)?.get;
  if (get) classFacts.set(prototype, { isPlain: false, hidesState: false, summary: { name, get } });
}

/** Not by its class's name: while the clock is watched or faked, `Date` is a proxy or another class. */
function isDate(object: object): boolean {
  try {
    getTime.call(object);
    return true;
  } catch {
    return false;
  }
}

function factsOf(object: object, isProxy: IsProxy): ClassFacts {
  const prototype = getPrototypeOf(object);
  if (!prototype) return BARE;
  let facts = classFacts.get(prototype);
  if (!facts) {
    const names = classNames(object, isProxy);
    let hides = names.some((name) => UNREADABLE_BUILT_INS.includes(name));
    for (let link = prototype; link && !isProxy(link); link = getPrototypeOf(link)) {
      const owner = ownValue(link, 'constructor');
      // Only a class's text shows its private fields.
      hides ||= typeof owner === 'function' && PRIVATE_FIELD.test(Function.prototype.toString.call(owner));
    }
    const builtIn = isDate(object) ? 'Date' : READABLE_BUILT_INS.find((name) => names.includes(name));
    facts = { builtIn, isPlain: names.length === 1 && names[0] === 'Object', hidesState: hides };
    classFacts.set(prototype, facts);
  }
  return facts;
}

/** For an object whose contents have been read. */
export function isPlain(object: object): boolean {
  const prototype = getPrototypeOf(object);
  return !prototype || classFacts.get(prototype)?.isPlain === true;
}

/** Whether it can change in ways that its contents do not show. */
export function hidesState(object: object, isProxy: IsProxy): boolean {
  return factsOf(object, isProxy).hidesState;
}

function firstOf(count: number, limit: number, read: (index: number) => unknown): unknown[] {
  const values = [];
  for (let index = 0; index < count && index < limit; index++) values.push(read(index));
  return values;
}

function collectionContents(object: object, name: 'Map' | 'Set', limit: number): Contents {
  const size = COLLECTIONS[name].size.call(object);
  const iterator = (COLLECTIONS[name].iterate as () => Iterator<unknown>).call(object);
  const items = firstOf(size, limit, () => iterator.next().value);
  return name === 'Set'
    ? { kind: 'set', count: size, values: items }
    : { kind: 'map', count: size * 2, values: items.flat() };
}

function readContents(object: object, limit: number, isProxy: IsProxy): Contents {
  if (Array.isArray(object)) {
    const { length } = object;
    return { kind: 'array', count: length, values: firstOf(length, limit, (index) => itemOf(object, index)) };
  }
  if (ArrayBuffer.isView(object)) {
    const count = lengthOfTyped.call(object);
    const values = firstOf(count, limit, (index) => (object as Uint8Array)[index]);
    return { kind: 'bytes', count, values, byteLength: byteLengthOfTyped.call(object) };
  }
  const { builtIn, summary } = factsOf(object, isProxy);
  if (builtIn === 'Map' || builtIn === 'Set') return collectionContents(object, builtIn, limit);
  if (builtIn === 'Date') return { kind: 'date', count: 1, values: [getTime.call(object)] };
  if (builtIn === 'Promise') return OPAQUE;
  if (builtIn === 'RegExp') {
    const values = [...REGEXP_PARTS.map((part) => part.call(object)), ownValue(object, 'lastIndex')];
    return { kind: 'regexp', count: values.length, values };
  }
  // The global object of a sandbox passes each read on to the object behind it.
  if (getOwnPropertyDescriptor(object, 'globalThis')) return OPAQUE;
  const names = keys(object);
  const values = firstOf(names.length, limit, (index) => ownValue(object, names[index]));
  if (summary && values.length < limit) values.push(summary.get.call(object));
  if (summary) names.push(summary.name);
  return { kind: 'object', count: names.length, values, names };
}

export function contentsOf(object: object, limit: number, isProxy: IsProxy): Contents {
  try {
    return isProxy(object) ? OPAQUE : readContents(object, limit, isProxy);
  } catch {
    // A class that only shares a built-in's name, or a module whose exports are not yet set.
    return OPAQUE;
  }
}

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}
