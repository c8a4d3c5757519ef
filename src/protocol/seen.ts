// What a run saw of a function's values. With it, Apply writes only the lines that this function needs.
import * as v from 'valibot';

export const PRIMITIVE_KINDS = ['string', 'number', 'boolean', 'bigint', 'symbol', 'undefined', 'null'] as const;
/** An `array` may be a typed one. A `thenable` is anything with a `then` that is not known to be a plain promise. */
export const VALUE_KINDS = [...PRIMITIVE_KINDS, 'function', 'array', 'promise', 'thenable', 'object'] as const;

const kinds = v.array(v.picklist(VALUE_KINDS));

export const seenSchema = v.object({
  /** The kinds of each value of the key and of the owner, by parameter or path. */
  keys: v.record(v.string(), kinds),
  /** Those of the results, and of the values of their promises. */
  results: kinds,
  /** The longest string in a key, and the longest string or array among the results, each rounded up. */
  longestKey: v.number(),
  longestResult: v.number(),
  /** In no thread was more than one closure of the function called. */
  isOneClosure: v.boolean(),
});

export type ValueKind = (typeof VALUE_KINDS)[number];
export type Seen = v.InferOutput<typeof seenSchema>;

export function isPrimitiveKind(kind: ValueKind): boolean {
  return (PRIMITIVE_KINDS as readonly string[]).includes(kind);
}

export function mergeSeen(a: Seen | undefined, b: Seen): Seen {
  if (!a) return b;
  const keys = new Map(Object.entries(a.keys));
  for (const [name, more] of Object.entries(b.keys)) keys.set(name, [...new Set([...(keys.get(name) ?? []), ...more])]);
  return {
    keys: Object.fromEntries(keys),
    results: [...new Set([...a.results, ...b.results])],
    longestKey: Math.max(a.longestKey, b.longestKey),
    longestResult: Math.max(a.longestResult, b.longestResult),
    isOneClosure: a.isOneClosure && b.isOneClosure,
  };
}
