import { builtInName, prototypeOf } from './built-in';

/** Results known to be a tree of ordinary arrays and objects. Copying those again needs no checks. */
const simpleResults = new WeakSet<object>();

function copySimple(value: object): object {
  if (Array.isArray(value)) {
    const items: unknown[] = value.slice();
    for (let index = 0; index < items.length; index++) {
      const item = items[index];
      if (typeof item === 'object' && item !== null) items[index] = copySimple(item);
    }
    return items;
  }
  const prototype = prototypeOf(value);
  const copy: Record<string, unknown> = { ...value };
  for (const name of Object.keys(copy)) {
    const item = copy[name];
    if (typeof item === 'object' && item !== null) copy[name] = copySimple(item);
  }
  return prototype === Object.prototype ? copy : (Object.setPrototypeOf(copy, prototype) as object);
}

/** One copy that keeps shared parts, cycles and the attributes of properties, and refuses what it cannot keep. */
class CheckedCopy {
  isSimple = true;
  private readonly copies = new Map<unknown, object>();

  of(value: unknown): unknown {
    if (typeof value === 'function') throw new TypeError('A function cannot be copied.');
    if (typeof value !== 'object' || value === null) return value;
    const known = this.copies.get(value);
    if (known) this.isSimple = false;
    return known ?? this.ofObject(value);
  }

  private ofObject(value: object): object {
    const prototype = prototypeOf(value);
    const kind = prototype ? builtInName(prototype) : 'Object';
    const owner = (prototype as { constructor?: new (source?: object) => object } | null)?.constructor;
    const isBuiltIn = kind === 'Object' || Object.prototype.toString.call(value) === `[object ${kind}]`;
    if (!isBuiltIn) throw new TypeError(`An instance of ${owner?.name || 'a class'} cannot be copied.`);
    const isFilledLater = kind === 'Array' || kind === 'Map' || kind === 'Set';
    const copy =
      kind === 'Object' || !owner
        ? (Object.create(prototype) as object)
        : isFilledLater
          ? new owner()
          : new owner(value);
    this.copies.set(value, copy);
    if (kind !== 'Object' && kind !== 'Array') this.isSimple = false;
    if (ArrayBuffer.isView(value)) return copy;
    if (kind === 'Map') {
      (value as Map<unknown, unknown>).forEach((item, key) => {
        (copy as Map<unknown, unknown>).set(this.of(key), this.of(item));
      });
    }
    if (kind === 'Set') {
      (value as Set<unknown>).forEach((item) => {
        (copy as Set<unknown>).add(this.of(item));
      });
    }
    for (const name of Reflect.ownKeys(value)) this.copyProperty(value, copy, name);
    if (Object.isExtensible(value)) return copy;
    this.isSimple = false;
    return Object.preventExtensions(copy);
  }

  private copyProperty(source: object, copy: object, name: string | symbol): void {
    const property = Object.getOwnPropertyDescriptor(source, name) as PropertyDescriptor;
    if (!('value' in property)) throw new TypeError(`The accessor "${String(name)}" cannot be copied.`);
    const item = this.of(property.value);
    const isOrdinary = property.enumerable && property.writable && property.configurable && typeof name === 'string';
    if (!Array.isArray(source)) this.isSimple &&= Boolean(isOrdinary);
    else if (name !== 'length') this.isSimple &&= Boolean(isOrdinary) && String(Number(name) >>> 0) === name;
    if (isOrdinary && !(name in copy)) (copy as Record<string, unknown>)[name] = item;
    else Object.defineProperty(copy, name, { ...property, value: item });
  }
}

/**
 * A deep copy of plain objects, arrays, Dates, Maps, Sets, regular expressions and typed arrays.
 * Anything else throws a TypeError that names it.
 */
export function copyResult<T>(value: T): T {
  const isObject = typeof value === 'object' && value !== null;
  if (isObject && simpleResults.has(value)) return copySimple(value) as T;
  if (!isObject && typeof value !== 'function') return value;
  const checked = new CheckedCopy();
  const copy = checked.of(value) as T;
  if (checked.isSimple) simpleResults.add(Object(value) as object);
  return copy;
}
