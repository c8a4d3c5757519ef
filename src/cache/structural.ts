import { builtInName, prototypeOf } from './built-in';

type IsOpaque = (value: object) => boolean;
type KeyRules = { primitivesOnly?: boolean; maxLength?: number; isOpaque?: IsOpaque };

/** An object whose description is being written. */
interface Visit {
  object: object | undefined;
  text: string;
  children: readonly unknown[];
  /** From here on, the children are the names and the values of properties in turn. */
  namesFrom: number;
  done: number;
  /** Set once something inside the object refers back to it. */
  label?: string;
}

const identities = new WeakMap<object, string>();
const symbolIdentities = new Map<symbol, string>();
const COMPARED_BY_CONTENT = ['Bare', 'Object', 'Array', 'Date', 'Map', 'Set'];
let lastIdentity = 0;

function identityOf(value: object | symbol): string {
  let identity = identities.get(value as object) ?? symbolIdentities.get(value as symbol);
  if (identity === undefined) {
    identity = `@${++lastIdentity}`;
    try {
      identities.set(value as object, identity);
    } catch {
      // Registered symbols cannot be held weakly, nor can any symbol in older engines.
      symbolIdentities.set(value as symbol, identity);
    }
  }
  return identity;
}

function describeLeaf(value: unknown): string {
  if (typeof value === 'string') return `"${value.length}:${value}`;
  if (typeof value === 'function' || typeof value === 'symbol') return identityOf(value);
  const text = Object.is(value, -0) ? '-0' : `${value as number}`;
  return typeof value === 'bigint' ? `${text}n` : text;
}

/** Starts on an object that is compared by content. Returns nothing for one that is compared by identity. */
function open(object: object, { isOpaque, primitivesOnly }: KeyRules): Visit | undefined {
  try {
    if (isOpaque?.(object)) return undefined;
    const prototype = prototypeOf(object);
    let text = prototype === null ? 'Bare' : isOpaque?.(prototype) ? '' : builtInName(prototype);
    if (COMPARED_BY_CONTENT.indexOf(text) < 0 || (text === 'Array') !== Array.isArray(object)) return undefined;
    const children: unknown[] = [];
    if (text === 'Date') children.push(Date.prototype.getTime.call(object));
    if (text === 'Map') Map.prototype.forEach.call(object, (value, key) => children.push(key, value));
    if (text === 'Set') Set.prototype.forEach.call(object, (value) => children.push(value));
    const namesFrom = children.length;
    text += namesFrom;
    for (const key of Reflect.ownKeys(object)) {
      const property = Object.getOwnPropertyDescriptor(object, key) as PropertyDescriptor;
      children.push(key, property.value);
      if (!property.enumerable) text += `-${children.length}`;
      // What a getter would return is unknown, so only this very object can match.
      if ('value' in property) continue;
      if (primitivesOnly) return undefined;
      text += identityOf(object);
    }
    return { object, text, children, namesFrom, done: 0 };
  } catch {
    // It only inherits from a built-in, or it is a revoked proxy.
    return undefined;
  }
}

/** Lists each distinct content once, children first, so that shared parts cost once and equal copies match them. */
function describe(values: readonly unknown[], rules: KeyRules): string | undefined {
  const { primitivesOnly, maxLength = Infinity } = rules;
  const seen = new Map<object, Visit | string>();
  const contents = new Map<string, string>();
  // A stack of our own, because data can nest deeper than the call stack allows.
  const stack: Visit[] = [];
  let visit: Visit = { object: undefined, text: '', children: values, namesFrom: values.length, done: 0 };
  let labels = 0;
  for (;;) {
    if (visit.done === visit.children.length) {
      const parent = stack.pop();
      if (!parent) return [...Array.from(contents.keys()), visit.text].join(';');
      const content = (visit.label ?? '') + visit.text;
      const reference = contents.get(content) ?? `#${contents.size}`;
      contents.set(content, reference);
      seen.set(visit.object as object, reference);
      parent.text += `,${reference}`;
      visit = parent;
      continue;
    }
    const isName = visit.done >= visit.namesFrom && (visit.done - visit.namesFrom) % 2 === 0;
    const value = visit.children[visit.done++];
    if (
      typeof value === 'string' ? value.length > maxLength && !isName : primitivesOnly && typeof value === 'function'
    ) {
      return undefined;
    }
    if (typeof value !== 'object' || value === null) {
      visit.text += `,${describeLeaf(value)}`;
      continue;
    }
    const known = seen.get(value);
    const opened = known ? undefined : open(value, rules);
    if (opened ? Array.isArray(value) && value.length > maxLength : primitivesOnly && !known) return undefined;
    if (opened) {
      seen.set(value, opened);
      stack.push(visit);
      visit = opened;
    } else if (typeof known === 'object') {
      known.label ??= `^${labels++}`;
      visit.text += `,${known.label}`;
    } else {
      visit.text += `,${known ?? identityOf(value)}`;
    }
  }
}

/**
 * A string that two lists share only if their plain objects, arrays, Dates, Maps and Sets have the same content in the
 * same order, and all else is identical. It runs no getter, and no trap of an object that `isOpaque` names.
 * There is none if a string or an array is beyond `maxLength`, or with `primitivesOnly` if a part is not plain data.
 */
export function structuralKey(values: readonly unknown[], rules: KeyRules = {}): string | undefined {
  try {
    return describe(values, rules);
  } catch {
    // Too large for a string.
    return undefined;
  }
}
