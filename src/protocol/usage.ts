/** How often a process that is being timed adds a line to the usage file. */
export const USAGE_INTERVAL_MS = 200;

/** The file that appears beside the usage file when a server's load is over. */
export function loadEndFile(usageFile: string): string {
  return `${usageFile}.end`;
}

/** A line of the usage file: what one process has used since its start. */
export interface UsageEntry {
  pid: number;
  /** Counts the lines of this process. It stands still while the process is too busy for timers. */
  serial: number;
  processorMs: number;
  peakBytes: number;
  /** How many TCP ports it listens on, and how many connections its servers have taken. */
  ports: number;
  connections: number;
  /** It has met an error that nothing caught. */
  hasCrashed?: boolean;
  /** It has seen that the load is over, and has sent all that it recorded. */
  isDone?: boolean;
}
