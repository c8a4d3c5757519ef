import * as v from 'valibot';
import { cacheInfoSchema } from './audit';
import { OTHER_RUNTIMES } from './plan';

export const OBSTACLES = [
  'no-source-map',
  'no-devtool',
  'stale-build',
  'maybe-stale',
  'not-found',
  'unparsable',
  'bypassed',
  'prebuilt',
  'inline-snapshots',
  'commonjs-in-bun',
] as const;

export type Obstacle = (typeof OBSTACLES)[number];

/**
 * What holds for a whole process, and keeps it from being measured or spoils another tool's result.
 * A runtime's name says that it was launched, and holds until one of its processes has `started`.
 */
export const CIRCUMSTANCES = ['permission', 'coverage', 'deno-worker', 'unsent', ...OTHER_RUNTIMES] as const;

export type Circumstance = (typeof CIRCUMSTANCES)[number];

const text = v.string();
const whole = v.pipe(v.number(), v.integer(), v.minValue(0));

/**
 * What the loader hooks tell the collector. They run in threads and processes that may never call a
 * chosen function, so they append lines to a file and do not pay for a connection.
 */
export const journalEntrySchema = v.variant('kind', [
  v.object({ kind: v.literal('started'), runtime: v.optional(v.picklist(OTHER_RUNTIMES)) }),
  // A debugger tells the exit code of some launches only. `exit` is absent at the start of a process.
  v.object({ kind: v.literal('process'), pid: whole, exit: v.optional(v.number()) }),
  // For the run's other dev servers: a page that was served probes, and the host that it asked, if that is a third.
  v.object({ kind: v.literal('page'), origin: text, server: text }),
  v.object({ kind: v.literal('loaded'), files: v.array(text) }),
  v.object({ kind: v.literal('instrumented'), file: text, names: v.array(text), count: whole }),
  v.object({ kind: v.picklist(['marked', 'unmarked']), marks: v.array(whole) }),
  v.object({ kind: v.literal('circumstance'), circumstance: v.picklist(CIRCUMSTANCES) }),
  v.object({ kind: v.literal('audited'), files: v.array(text), caches: v.array(cacheInfoSchema) }),
  v.object({ kind: v.picklist(['served', 'compiled-by-time']), file: text }),
  v.object({
    kind: v.literal('obstacle'),
    obstacle: v.picklist(OBSTACLES),
    file: text,
    name: v.optional(text),
    detail: text,
  }),
]);

export type JournalEntry = v.InferOutput<typeof journalEntrySchema>;
