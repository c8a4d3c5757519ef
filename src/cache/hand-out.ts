/**
 * What a caller gets for a stored value: what `prepare` makes of it, or of what its promise gives. A value that cannot
 * be copied is handed out as it is, after `drop` has taken it out of the cache.
 */
export function handOut(stored: unknown, prepare: (value: unknown) => unknown, drop: () => void): unknown {
  const promise = stored as PromiseLike<unknown> | undefined;
  if (typeof promise?.then === 'function') return promise.then((value) => handOut(value, prepare, drop));
  try {
    return prepare(stored);
  } catch {
    drop();
    return stored;
  }
}
