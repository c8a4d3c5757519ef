/** Which calls pass a cache: they are misses, and store nothing. */
export interface Limits {
  /** Those whose key holds an object or a function that is compared by identity. */
  primitivesOnly?: boolean;
  /** Those whose key holds a longer string, or whose result is a longer string, array or typed array. */
  maxLength?: number;
}

export function isReference(value: unknown): value is object {
  return typeof value === 'object' ? value !== null : typeof value === 'function';
}

/** Whether a value of a call's key makes it pass. */
export function exceeds(value: unknown, { primitivesOnly, maxLength = Infinity }: Limits): boolean {
  return typeof value === 'string' ? value.length > maxLength : primitivesOnly === true && isReference(value);
}
