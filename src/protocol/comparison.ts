import * as v from 'valibot';

const AGREEMENTS = ['equal', 'different', 'unstable'] as const;
const count = v.pipe(v.number(), v.minValue(0));
export const spreadSchema = v.object({ median: count, low: count, high: count });
const bothWays = v.object({ baseline: spreadSchema, cached: spreadSchema });

export const comparisonSchema = v.object({
  /** The time of each round's run, from the start of the command to its exit. */
  baselineMs: v.array(count),
  cachedMs: v.array(count),
  /** Over the rounds' ratios of `baselineMs` to `cachedMs`. */
  speedup: spreadSchema,
  /** Whether the gain stands clear of the noise. Reports of release 0.1 lack it. */
  clear: v.optional(v.boolean()),
  /** The ratio of processor times, where only that stands clear of the noise. */
  processorSpeedup: v.optional(spreadSchema),
  /** Summed over the command's Node processes, and the largest of them. Absent if one did not report. */
  processorMs: v.optional(bothWays),
  peakBytes: v.optional(bothWays),
  /** Estimates from an observed run. The speed-up is absent when the saving would be the whole run. */
  predictedSavedMs: v.optional(v.number()),
  predictedSpeedup: v.optional(count),
  /** `unstable`: the runs without a cache already differ from each other. */
  stdout: v.picklist(AGREEMENTS),
  stderr: v.picklist(AGREEMENTS),
  exitCode: v.picklist(AGREEMENTS),
  /** What the command wrote in the workspace. `isPartial`: that has too many files to look at all. */
  files: v.optional(
    v.object({
      equal: count,
      different: v.array(v.string()),
      unstable: v.array(v.string()),
      isPartial: v.optional(v.boolean()),
    }),
  ),
});

export type Spread = v.InferOutput<typeof spreadSchema>;
export type Comparison = v.InferOutput<typeof comparisonSchema>;
export type Behaviour = Pick<Comparison, 'stdout' | 'stderr' | 'exitCode' | 'files'>;
