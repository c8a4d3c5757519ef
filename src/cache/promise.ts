import { isReference } from './key-limits';
import { isTooLong } from './limits';

interface ResultLimits {
  maxLength?: number | undefined;
  ttlMs?: number | undefined;
}

/** For a result that is no promise, or what a promise has given. */
export function keepsValue(value: unknown, { maxLength, ttlMs }: ResultLimits): boolean {
  return ttlMs !== 0 && !isTooLong(value, maxLength);
}

/** Whether `await` would call the value's `then`. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return isReference(value) && 'then' in value && typeof value.then === 'function';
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
 * misses, and it is reported as unhandled exactly when no caller handles it. A value that is not kept is dropped too.
 */
export function dropOnRejection<T>(promise: Promise<T>, drop: () => void, limits: ResultLimits): Promise<T> {
  const measure = (value: T): T => {
    if (!keepsValue(value, limits)) drop();
    return value;
  };
  return promise.then(limits.maxLength === undefined && limits.ttlMs !== 0 ? undefined : measure, (error: unknown) => {
    drop();
    throw error;
  });
}
