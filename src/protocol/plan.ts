import type { Target } from './settings';

/** The environment variable that holds the plan's path. */
export const PLAN_VARIABLE = 'MEMOSCOPE_PLAN';

/** The global through which instrumented code reaches its probes. */
export const RUNTIME_GLOBAL = '__memoscope__';

/** The part of NODE_OPTIONS that puts a process under a run. */
export function preloadOption(preloadFile: string): string {
  return `--require "${preloadFile.replace(/["\\]/g, '\\$&')}"`;
}

/** What the collector asks of every process of a run. It lies in a folder that only this user can read. */
export interface Plan {
  socket: string;
  token: string;
  /** The file to which processes append `JournalEntry` lines. */
  journal: string;
  /** That of the last command which `targets` reflects. */
  revision: number;
  /** With real paths. */
  targets: Target[];
  /** `include` and `exclude` are regular expressions over absolute paths with forward slashes. */
  survey?: { folders: string[]; include: string[]; exclude: string[] };
  /** An editor is watching: it wants to know the loaded files, and its debugger needs source maps. */
  live: boolean;
  previews: boolean;
  unrecorded?: 'cached' | 'baseline';
  /** A private folder in which the runs of one comparison share their rewritten files. */
  rewrites?: string;
}
