// The lines of an inline cache. Apply writes these templates, and `inlineLines` reads them back.

/** `$entries` holds the entries, and `$slot` is the variable for one result, or for an object around it. */
export const STORES = {
  /** For a function without a key. */
  variable: {
    find: '$entries',
    add: '$entries = $slot',
    remove: '$entries = undefined',
    holds: '$entries === $slot',
    isFull: undefined,
    evict: undefined,
  },
  /** A Map keeps its keys in the order in which they were set. */
  map: {
    find: '$entries.get($key)',
    add: '$entries.set($key, $slot)',
    remove: '$entries.delete($key)',
    holds: '$entries.get($key) === $slot',
    isFull: '$entries.size > $maxsize',
    evict: '$entries.delete($entries.keys().next().value)',
  },
  /** For several values that no string can stand for. `$key` is a function that compares them. */
  list: {
    find: '$entries.find($key)',
    add: '$entries.unshift($slot)',
    remove: '$entries.splice($entries.indexOf($slot), 1)',
    holds: '$entries.includes($slot)',
    isFull: '$entries.length > $maxsize',
    evict: '$entries.pop()',
  },
} as const;

export type StoreKind = keyof typeof STORES;

/** What makes a call pass the cache, and what decides between hit and miss. */
export const TESTS = {
  isNotOfType: 'typeof $value !== $type',
  isNotUndefined: '$value !== undefined',
  isNotNull: '$value !== null',
  isObject: 'Object($value) === $value',

  isPrimitive: 'Object($value) !== $value',
  isNull: '$value === null',
  isAbsent: '!$value',

  isLong: '$value.length > $maxLength',
  isString: "typeof $value === 'string'",
  isArray: 'Array.isArray($value)',
  isTypedArray: 'ArrayBuffer.isView($value)',

  isMissing: '$slot === undefined',
  hasExpired: '$slot.expiresAt <= Date.now()',
  isThenable: "typeof $result?.then === 'function'",
  /** Only a plain promise can be watched without starting its work or losing its methods. */
  isSpecialPromise: '$result.constructor !== Promise || Object.keys($result).length > 0',
} as const;

/** The parts of a key. A Map and a string both take -0 for 0. */
export const KEY_PARTS = {
  signed: 'Object.is($value, -0) ? $negativeZero : $value',
  quoted: 'JSON.stringify($value)',
  compared: 'Object.is($field, $value)',
} as const;

/** What each caller gets of an array that holds only primitives. */
export const FLAT_COPY = '$result.slice()';

export const NAMES = { compute: 'compute', result: 'result', entry: 'entry' } as const;
