import * as v from 'valibot';
import { cacheSettingsOf, type CacheSettings, type ResultHandling } from './settings';

const line = v.pipe(v.number(), v.minValue(0));

const reason = v.object({
  /** A stable slug, such as `clock`, `io` or `different-result`. */
  kind: v.string(),
  message: v.string(),
  file: v.string(),
  line,
  /** For a reason seen in the run: the calls that showed it. Holds values only when previews are on. */
  counterexample: v.optional(v.string()),
});

/** Where an expression or a statement begins in a source file. Lines count from 1, and columns from 0. */
const place = v.object({
  file: v.string(),
  line,
  column: line,
  /** Just behind an expression whose value is watched: all links of a chain begin at one place. */
  endLine: v.optional(line),
  endColumn: v.optional(line),
});

/** The most dangerous first: no run can see that state will change tomorrow, and a skipped log line harms least. */
export const CONDITION_KINDS = [
  'key-suffices',
  'state-unchanged',
  'files-unchanged',
  'argument-unchanged',
  'unfollowed',
  'result-unchanged',
  'path-not-taken',
] as const;

export const FILES_UNCHANGED = 'the files that it reads do not change while its entries live';

const condition = v.object({
  kind: v.picklist(CONDITION_KINDS),
  message: v.string(),
  /**
   * For `path-not-taken`: the effects that no repeated call may reach. For `unfollowed`: all the calls and reads whose values
   * must be the same for one key, or absent if watching those would not cover the condition. For `state-unchanged`:
   * expressions that read the state.
   */
  places: v.optional(v.array(place)),
  /** For `key-suffices`: what it reads of the arguments that are left out, which must be the same for one key. */
  paths: v.optional(v.array(v.string())),
});

export const safetySchema = v.object({
  verdict: v.picklist(['safe', 'unsafe', 'unknown']),
  reasons: v.array(reason),
  conditions: v.optional(v.array(condition)),
  /** The conditions are all that stands against the function, so a run can verify it. */
  conditional: v.optional(v.boolean()),
  /** With copied results: each is a new array that holds only primitives, so `slice` copies it whole. */
  returnsFlatArray: v.optional(v.boolean()),
  /** A run checked the conditions on every repeated call, and saw none broken. */
  verified: v.optional(v.boolean()),
});

export type Safety = v.InferOutput<typeof safetySchema>;
export type SafetyReason = v.InferOutput<typeof reason>;
export type Condition = v.InferOutput<typeof condition>;
export type Place = v.InferOutput<typeof place>;

/** What the source tells about the cache that would suit a function. */
export interface SourceFacts {
  line?: number;
  /** The narrowest key paths that cover all that it reads of its arguments and of `this`. Absent if not known. */
  keyPaths?: string[];
  /** The objects that `this` holds and whose methods cannot be followed, by path, each with the paths that are read of it. */
  collaborators?: Record<string, string[]>;
  /** The names with which a key path may begin. */
  keyRoots?: string[];
  /** `share` if no caller can change the result or a copy would not be faithful, and otherwise `copy`. */
  result?: ResultHandling;
  /** It looks its result up, computes it and stores it itself, or a memoizer wraps it. */
  hasOwnCache?: boolean;
  /** For a React component or hook, which is offered no cache: why, and which of React's tools suits it. */
  useInstead?: string;
}

/** The same verdict with every file's path changed, as from absolute to relative. */
export function mapSafetyFiles(safety: Safety, change: (file: string) => string): Safety {
  const moved = <T extends { file: string }>(item: T): T => ({ ...item, file: change(item.file) });
  const conditions = safety.conditions?.map((each) => ({
    ...each,
    ...(each.places && { places: each.places.map(moved) }),
  }));
  return { ...safety, reasons: safety.reasons.map(moved), ...(conditions && { conditions }) };
}

export type SafetyQuestion =
  | [method: 'check', file: string, name: string, settings?: Partial<CacheSettings>]
  | [method: 'describe', file: string, name: string];

/** The name under which its answer is kept. */
export function questionName(...question: SafetyQuestion): string {
  return JSON.stringify(question);
}

/** Without the settings that change no verdict, so that equal questions are seen to be equal. */
export function judgedSettingsOf({
  key,
  keyBy,
  per,
  primitivesOnly,
  result,
  ttlMs,
}: Partial<CacheSettings>): CacheSettings {
  return cacheSettingsOf({ key, keyBy, per, primitivesOnly, result, ttlMs });
}
