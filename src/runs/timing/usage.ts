import { closeSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { loadEndFile, type UsageEntry } from '../../protocol/usage';

export const IDLE_WINDOW_MS = 1000;
const IDLE_PROCESSOR_SHARE = 0.03;

export interface Usage {
  /** Summed over the processes. */
  processorMs: number;
  /** That of the largest process. */
  peakBytes: number;
  hasCrashed?: boolean;
}

/** The latest entry of each process, by its id. */
export type UsageSnapshot = Map<number, UsageEntry>;

export function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** What was used since `before`. `undefined` if no process has told. */
export function usageOf(now: UsageSnapshot, before: UsageSnapshot = new Map()): Usage | undefined {
  if (now.size === 0) return undefined;
  const entries = [...now.values()];
  return {
    processorMs: entries.reduce(
      (sum, { pid, processorMs }) => sum + processorMs - (before.get(pid)?.processorMs ?? 0),
      0,
    ),
    peakBytes: entries.reduce((most, { peakBytes }) => Math.max(most, peakBytes), 0),
    hasCrashed: entries.some(({ hasCrashed }) => hasCrashed),
  };
}

export function listeners(now: UsageSnapshot): UsageEntry[] {
  return [...now.values()].filter(({ pid, ports }) => ports > 0 && isAlive(pid));
}

/** Gives a function that tells how long the processes have done next to nothing. */
export function idleClock(): (now: UsageSnapshot) => number {
  let window = { at: performance.now(), snapshot: new Map() as UsageSnapshot };
  let idleMs = 0;
  return (now) => {
    const ms = performance.now() - window.at;
    if (ms < IDLE_WINDOW_MS) return idleMs;
    const usedMs = usageOf(now, window.snapshot)?.processorMs ?? 0;
    idleMs = isFresh(now, window.snapshot) && usedMs < IDLE_PROCESSOR_SHARE * ms ? idleMs + ms : 0;
    window = { at: performance.now(), snapshot: now };
    return idleMs;
  };
}

/** Whether every process that still lives has written since `before`. */
export function isFresh(now: UsageSnapshot, before: UsageSnapshot): boolean {
  return [...now.values()].every(({ pid, serial }) => serial !== before.get(pid)?.serial || !isAlive(pid));
}

/** Reads what the Node processes of one run write about themselves. It starts empty. */
export class UsageLog {
  private readonly latest: UsageSnapshot = new Map();
  private readonly buffer = Buffer.alloc(1 << 16);
  private offset = 0;

  constructor(private readonly file: string) {
    writeFileSync(file, '', { mode: 0o600 });
    rmSync(loadEndFile(file), { force: true });
  }

  announceLoadEnd(): void {
    writeFileSync(loadEndFile(this.file), '');
  }

  snapshot(): UsageSnapshot {
    const descriptor = openSync(this.file, 'r');
    for (let text; (text = this.wholeLines(descriptor)); this.offset += text.length) {
      for (const line of text.match(/^\{[^{\n]*\}$/gm) ?? []) {
        const entry = JSON.parse(line) as UsageEntry;
        this.latest.set(entry.pid, entry);
      }
    }
    closeSync(descriptor);
    return new Map(this.latest);
  }

  private wholeLines(descriptor: number): string {
    const text = this.buffer.toString('latin1', 0, readSync(descriptor, this.buffer, { position: this.offset }));
    return text.slice(0, text.lastIndexOf('\n') + 1);
  }
}
