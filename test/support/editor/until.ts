import { setTimeout as sleep } from 'node:timers/promises';

export const PATIENCE_MS = 60_000;

/** Retries `check` until it stops throwing, and returns its result. */
export async function until<T>(check: () => T | PromiseLike<T>): Promise<T> {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(50);
    }
  }
}
