// Where the time of Optimize's plain run went. Each share is of `totalMs`, from 0 to 1.
import * as v from 'valibot';

const share = v.pipe(v.number(), v.minValue(0));
/** `file` is relative to the report's root, with forward slashes. */
const place = v.object({ file: v.string(), name: v.string(), line: v.number() });

const costlyFunction = v.object({
  ...place.entries,
  /** With all that it calls, and the garbage collections that interrupt it. */
  share,
  /** Without the project's other functions. Dependencies and Node that it calls itself are included. */
  ownShare: share,
  /** `kept`, or why it has no cache: a `why` of `refused` or of `passedOver`, `not-cacheable` or `not-measured`. */
  why: v.string(),
  message: v.string(),
});

const dependencyRepeat = v.object({
  ...place.entries,
  package: v.string(),
  /** Its calls on inputs that it has had before. An estimate. */
  share,
  /** The project's function beneath which most of them run, at the line of its name. */
  reachedFrom: v.optional(place),
});

export const timeSchema = v.object({
  /** The time in which each thread worked, added up, and the time in which none did. */
  totalMs: v.number(),
  /** Largest first. Time in Node's own modules counts for the package that called them. */
  packages: v.array(v.object({ name: v.string(), share, isOwn: v.optional(v.boolean()) })),
  startup: share,
  garbageCollection: share,
  waiting: share,
  /** The project's costliest, largest first. */
  functions: v.array(costlyFunction),
  repeats: v.array(dependencyRepeat),
});

export type Time = v.InferOutput<typeof timeSchema>;
export type CostlyFunction = v.InferOutput<typeof costlyFunction>;
export type DependencyRepeat = v.InferOutput<typeof dependencyRepeat>;
