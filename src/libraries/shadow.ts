import type { Callable } from './library';

const { defineProperty } = Reflect;

export type Store = Record<string, unknown>;

/** Hides a method behind one of the instance. That is not enumerable, so comparisons and `console.log` do not see it. */
export function shadow(
  store: Store,
  name: string,
  call: (method: Callable, self: unknown, args: unknown[]) => unknown,
): void {
  const own = Object.hasOwn(store, name) ? store[name] : undefined;
  if (typeof store[name] !== 'function') return;
  const prototype = Object.getPrototypeOf(store);
  const { [name]: value } = {
    [name](this: unknown, ...args: unknown[]): unknown {
      // Read each time, since a test may spy on the class.
      return call(own ?? prototype[name], this, args);
    },
  };
  // A method that the instance has already stays as enumerable as it is.
  defineProperty(store, name, own ? { value } : { value, writable: true, configurable: true });
}
