/** Whether `await` would call the value's `then`. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  const isObject = typeof value === 'function' || (typeof value === 'object' && value !== null);
  return isObject && 'then' in value && typeof value.then === 'function';
}

/**
 * Whether it is a built-in promise, of any realm, with nothing added. No other thenable is stored: its rejection shows
 * only through its `then`, which may start its work or hide an unhandled rejection.
 */
export function isPlainPromise(thenable: PromiseLike<unknown>): thenable is Promise<unknown> {
  const tag = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(thenable) ?? {}, Symbol.toStringTag);
  return tag?.value === 'Promise' && Object.getOwnPropertyNames(thenable).length === 0;
}

/**
 * Gives the promise to store and to hand out, for a plain promise. It rejects only after `drop` has run, so a retry
 * misses, and it is reported as unhandled exactly when no caller handles it.
 */
export function dropOnRejection<T>(promise: Promise<T>, drop: () => void): Promise<T> {
  return promise.then(undefined, (error: unknown) => {
    drop();
    throw error;
  });
}
