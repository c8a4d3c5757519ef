import * as v from 'valibot';
import { spreadSchema } from './comparison';
import { safetySchema } from './safety';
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
});

const kept = v.object({
  ...candidate.entries,
  /** Its own gain, on top of the caches before it in the list. */
  savedMs: v.number(),
  speedup: spreadSchema,
});

const refused = v.object({
  ...candidate.entries,
  why: v.picklist([
    'unsafe',
    'unverified',
    'not-accepted',
    'cannot-apply',
    'changed-output',
    'no-gain',
    'not-needed',
    'not-timed',
  ]),
  message: v.string(),
});

/** What Optimize decided. The report's `comparison` sets the program with all kept caches against the plain one. */
export const optimizationSchema = v.object({
  accept: v.picklist(ACCEPT_LEVELS),
  /** The code that the caches were timed with. Without it, Apply's default. */
  cache: v.optional(v.picklist(CACHE_KINDS)),
  kept: v.array(kept),
  refused: v.array(refused),
  /** How often the command ran. */
  runs: v.number(),
  /** Why the search ended before it was through. */
  stopped: v.optional(v.picklist(['cancelled', 'out-of-time'])),
});

export type AcceptLevel = (typeof ACCEPT_LEVELS)[number];
export type Optimization = v.InferOutput<typeof optimizationSchema>;
export type Candidate = v.InferOutput<typeof candidate>;
export type KeptCache = v.InferOutput<typeof kept>;
export type RefusedCache = v.InferOutput<typeof refused>;
