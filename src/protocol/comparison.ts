import * as v from 'valibot';

const AGREEMENTS = ['equal', 'different', 'unstable'] as const;
const count = v.pipe(v.number(), v.minValue(0));
const spread = v.object({ median: count, low: count, high: count });

export const comparisonSchema = v.object({
  /** The time of each round's run, from the start of the command to its exit. */
  baselineMs: v.array(count),
  cachedMs: v.array(count),
  /** Over the rounds' ratios of `baselineMs` to `cachedMs`. */
  speedup: spread,
  /** Estimates from an observed run. The speed-up is absent when the saving would be the whole run. */
  predictedSavedMs: v.optional(v.number()),
  predictedSpeedup: v.optional(count),
  /** `unstable`: the runs without a cache already differ from each other. */
  stdout: v.picklist(AGREEMENTS),
  stderr: v.picklist(AGREEMENTS),
  exitCode: v.picklist(AGREEMENTS),
});

export type Comparison = v.InferOutput<typeof comparisonSchema>;
