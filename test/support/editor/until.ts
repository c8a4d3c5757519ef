import { setTimeout as sleep } from 'node:timers/promises';

/** Only ends a test that would otherwise hang. No test relies on anything being quicker than this. */
export const PATIENCE_MS = 60_000;

/** Waits for the state that `check` asserts, and returns its result. `check` only looks: it must not act. */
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
