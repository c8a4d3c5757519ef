/**
 * What the loader hooks tell the collector. They run in threads and processes that may never call a
 * chosen function, so they append lines to a file and do not pay for a connection.
 */
export type JournalEntry =
  | { kind: 'started' }
  /** Source files that a process has loaded. */
  | { kind: 'loaded'; files: string[] }
  | { kind: 'instrumented'; file: string; chosen: string[]; count: number }
  | { kind: 'obstacle'; obstacle: Obstacle; file: string; name?: string; detail: string };

export const OBSTACLES = [
  'no-source-map',
  'stale-build',
  'maybe-stale',
  'not-found',
  'unparsable',
  'bypassed',
] as const;

export type Obstacle = (typeof OBSTACLES)[number];
