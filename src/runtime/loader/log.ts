// Inside the user's program a failure of ours must stay silent, so the reasons go only where they were asked for.
import { appendFileSync, writeSync } from 'node:fs';

/** `stderr`, or the path of a file to append to. */
export const LOG_VARIABLE = 'MEMOSCOPE_LOG';

// Taken before the program can replace them with mocks.
const fs = { appendFileSync, writeSync };
const destination = process.env[LOG_VARIABLE];

/** The whole environment for a thread or process of our own. */
export function logEnvironment(): Record<string, string> {
  return destination ? { [LOG_VARIABLE]: destination } : {};
}

export function log(subject: string, outcome: unknown): void {
  if (!destination) return;
  try {
    const line = `memoscope ${process.pid}: ${subject}: ${(outcome as Error | undefined)?.stack ?? String(outcome)}\n`;
    if (destination === 'stderr' || destination === '1') fs.writeSync(2, line);
    else fs.appendFileSync(destination, line);
  } catch {
    // There is nowhere else to say it.
  }
}

/** Gives `undefined` if the step throws, and logs why. */
export function attempt<T>(subject: string, step: () => T): T | undefined {
  try {
    return step();
  } catch (error) {
    log(subject, error);
    return undefined;
  }
}
