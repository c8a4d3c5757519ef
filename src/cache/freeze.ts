import { builtInName, prototypeOf } from './built-in';

const frozenResults = new WeakSet<object>();

/**
 * Freezes a value and all that it holds, once. It runs no getter. Functions, promises, regular expressions and typed
 * arrays are left as they are, since they would stop working.
 */
export function freezeResult<T>(value: T): T {
  if (typeof value !== 'object' || value === null || frozenResults.has(value)) return value;
  const seen = new Set<unknown>();
  const pending: unknown[] = [value];
  while (pending.length > 0) {
    const item = pending.pop();
    if (typeof item !== 'object' || item === null || seen.has(item) || ArrayBuffer.isView(item)) continue;
    seen.add(item);
    const kind = builtInName(prototypeOf(item) ?? Object.prototype);
    if (kind === 'RegExp' || (!kind && 'then' in item)) continue;
    if (kind === 'Map' || kind === 'Set') {
      (item as Map<unknown, unknown>).forEach((held, key) => {
        pending.push(held, key);
      });
    }
    for (const name of Reflect.ownKeys(item)) pending.push(Object.getOwnPropertyDescriptor(item, name)?.value);
    Object.freeze(item);
  }
  frozenResults.add(value);
  return value;
}
