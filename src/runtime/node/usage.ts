import { openSync, readSync } from 'node:fs';
import { performance } from 'node:perf_hooks';
import type { Usage } from '../core/host';

const SPACE = 0x20;

/** On Windows the same path would name a file of the current drive. */
function openThreadFile(name: string): number {
  if (process.platform !== 'linux') throw new Error('Only Linux describes its threads.');
  return openSync(`/proc/thread-self/${name}`, 'r');
}

/** Linux tells how long a thread has run, and how long it has waited for a processor. */
function openSchedulerStatistics(): (() => [ranNs: number, queuedNs: number]) | undefined {
  try {
    const file = openThreadFile('schedstat');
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
    // Another system, or no permission: waiting for a processor then counts as the program's own time.
    return undefined;
  }
}

/** Linux counts how often a thread has gone to sleep. While a debugger steps, nothing is read. */
export function sleepReader(isStepped?: () => boolean): (() => boolean) | undefined {
  try {
    const file = openThreadFile('status');
    const bytes = Buffer.alloc(4096);
    const read = (): string | undefined => {
      const text = bytes.toString('latin1', 0, readSync(file, bytes, 0, bytes.length, 0));
      return /^voluntary_ctxt_switches:.*/m.exec(text)?.[0];
    };
    let latest = read();
    return latest === undefined ? undefined : (): boolean => !isStepped?.() && latest !== (latest = read());
  } catch {
    // Another system, or no permission.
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
