import * as v from 'valibot';
import { spreadSchema } from './comparison';
import { safetySchema, type Safety } from './safety';
import { seenSchema } from './seen';
import { CACHE_KINDS, cacheSettingsSchema } from './settings';

export const ACCEPT_LEVELS = ['safe', 'verified'] as const;

const candidate = v.object({
  /** Relative to the report's root, with forward slashes. */
  file: v.string(),
  name: v.string(),
  line: v.number(),
  expression: v.optional(v.string()),
  ...cacheSettingsSchema.entries,
  safety: v.optional(safetySchema),
  seen: v.optional(seenSchema),
});

const gain = v.object({
  savedMs: v.number(),
  speedup: spreadSchema,
  /** Those two are of processor time, since the clock has shown no clear gain. */
  inProcessorTime: v.optional(v.boolean()),
  /** It was timed in a group, whose gain is split as predicted. */
  estimated: v.optional(v.boolean()),
});

const kept = v.object({
  ...candidate.entries,
  /** Its own gain, on top of the caches before it in the list. */
  ...gain.entries,
});

const refused = v.object({
  ...candidate.entries,
  why: v.picklist([
    'unsafe',
    'unverified',
    'not-accepted',
    'cannot-apply',
    'changed-output',
    'failed-tests',
    'source-changed',
    'no-gain',
    'not-needed',
    'not-timed',
  ]),
  message: v.string(),
  /** For `not-accepted`: its gain, on top of the kept caches and of those like it before it. */
  ...v.partial(gain).entries,
});

/** What Optimize decided. The report's `comparison` sets the program with all kept caches against the plain one. */
export const optimizationSchema = v.object({
  accept: v.picklist(ACCEPT_LEVELS),
  /** The code that the caches were timed with. Without it, Apply's default. */
  cache: v.optional(v.picklist(CACHE_KINDS)),
  kept: v.array(kept),
  refused: v.array(refused),
  /** The tests that pass with each of the caches. */
  test: v.optional(v.string()),
  outcome: v.optional(v.picklist(['kept', 'turned-down', 'not-measured', 'nothing-repeats'])),
  /** How often the command ran. */
  runs: v.number(),
  /** The first run did work that later runs skip. */
  skipsWork: v.optional(v.boolean()),
  /** Why the search ended before it was through. */
  stopped: v.optional(v.picklist(['cancelled', 'out-of-time'])),
});

export type AcceptLevel = (typeof ACCEPT_LEVELS)[number];
export type Optimization = v.InferOutput<typeof optimizationSchema>;
export type Candidate = v.InferOutput<typeof candidate>;
export type KeptCache = v.InferOutput<typeof kept>;
export type RefusedCache = v.InferOutput<typeof refused>;

/** Only such a cache is taken unless the user asks for more. */
export function needsNoCondition(safety: Safety | undefined): boolean {
  return safety?.verdict === 'safe' && !safety.conditions?.length;
}

/** The verified caches that won their timing, and wait for the user to pick them. */
export function offeredIn({ refused }: Optimization): KeptCache[] {
  return refused.flatMap(({ why, savedMs, speedup, ...cache }) =>
    why === 'not-accepted' && speedup ? { ...cache, savedMs: savedMs ?? 0, speedup } : [],
  );
}
