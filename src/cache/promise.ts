/** Of any realm. Other thenables, such as query builders, start work in `then`, so they count as plain values. */
export function isPromise(value: unknown): value is Promise<unknown> {
  if (typeof value !== 'object') return false;
  for (let link = value; link !== null; link = Object.getPrototypeOf(link)) {
    if (link === Object.prototype || link === Array.prototype) return false;
    if (link === Promise.prototype) return true;
    if (Object.getOwnPropertyDescriptor(link, Symbol.toStringTag)?.value === 'Promise') return true;
  }
  return false;
}

/**
 * Returns the promise to store and to hand out. It rejects only after `drop` has run, so a retry misses, and it is
 * reported as unhandled exactly when no caller handles it.
 */
export function dropOnRejection<T>(promise: Promise<T>, drop: () => void): Promise<T> {
  const guarded = promise.then(undefined, (error: unknown) => {
    drop();
    throw error;
  });
  // Keeps additions such as `cancel()`.
  for (const name of Object.keys(promise)) {
    if (!(name in guarded)) Object.defineProperty(guarded, name, Object.getOwnPropertyDescriptor(promise, name)!);
  }
  return guarded;
}
