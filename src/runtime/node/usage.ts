import { openSync, readSync } from 'node:fs';
import { performance } from 'node:perf_hooks';
import type { Usage } from '../core/host';

const SPACE = 0x20;

/** Linux tells how long a thread has run, and how long it has waited for a processor. */
function openSchedulerStatistics(): (() => [ranNs: number, queuedNs: number]) | undefined {
  try {
    const file = openSync('/proc/thread-self/schedstat', 'r');
    const bytes = Buffer.alloc(96);
    return () => {
      const length = readSync(file, bytes, 0, bytes.length, 0);
      const numbers: [number, number] = [0, 0];
      for (let at = 0, field = 0; at < length && field < 2; at++) {
        if (bytes[at] === SPACE) field++;
        else numbers[field] = numbers[field] * 10 + bytes[at] - 0x30;
      }
      return numbers;
    };
  } catch {
    // Another system, or no permission: waiting for a processor then counts as waiting for I/O.
    return undefined;
  }
}

/** `now` is in nanoseconds. While a debugger steps, nothing is read: see `SteppedClock`. */
export function usageReader(now: () => number, isStepped?: () => boolean): () => Usage {
  const { cpuUsage } = process;
  // Bun and Deno do not tell how long their event loops were idle.
  const timing = process.versions.bun || process.versions.deno ? undefined : performance.nodeTiming;
  const scheduler = openSchedulerStatistics();
  // `performance.now` may be a fake timer's by now.
  const zeroNs = (timing?.duration ?? 0) * 1e6 - now();
  let last: Usage = { processorNs: 0, queuedNs: 0, activeNs: 0 };
  return () => {
    if (isStepped?.()) return last;
    try {
      // This also brings the scheduler's figures up to date.
      const { user, system } = cpuUsage();
      const [processorNs, queuedNs] = scheduler?.() ?? [(user + system) * 1000, 0];
      last = { processorNs, queuedNs, activeNs: zeroNs + now() - (timing?.idleTime ?? 0) * 1e6 };
    } catch {
      // The stack may be nearly full.
    }
    return last;
  };
}
