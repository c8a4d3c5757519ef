// The one definition of what a thread tells the collector in JSON. The runtime imports only the types.
import * as v from 'valibot';
import { cacheMessageSchemas } from './audit';
import { seenSchema } from './seen';
import { KEY_KINDS } from './settings';
import { THREAD_OBSTACLES } from './verification';

const amount = v.pipe(v.number(), v.finite(), v.minValue(0));
const whole = v.pipe(amount, v.integer());
const text = v.string();

const functionInfo = v.object({
  file: text,
  name: text,
  line: whole,
  /** What the user calls each value of the key. The last one also stands for any beyond it. */
  labels: v.array(text),
  /** The names that destructured parameters bind. A key path may begin with one. */
  bindings: v.optional(v.array(text)),
  /** It has a rest parameter or uses `arguments`, which the last label stands for. */
  isVariadic: v.optional(v.boolean()),
  /** The source text, if this is an expression inside a function. */
  expression: v.optional(text),
  /** For the calls of one function at several places: the functions that hold them. */
  within: v.optional(v.array(text)),
  /** A compiler may have lowered `async` to a function that returns a promise. */
  isAsync: v.boolean(),
  asyncInSource: v.boolean(),
  /** Under `suggest`: its text shows no more work than a cache's lookup takes. */
  isTrivial: v.optional(v.boolean()),
  /** Under `suggest`: it has no `return` with a value. */
  isVoid: v.optional(v.boolean()),
});

/** Means over the inspected calls. */
const sample = v.object({
  calls: whole,
  keyLength: amount,
  /** For each argument: how many calls passed an object or a function, and how many distinct values came. */
  arguments: v.array(v.object({ label: text, objects: whole, identities: whole, contents: whole })),
  /** Strings and big integers in the key; objects in it; the structural key; the result. */
  bytes: v.object({ text: amount, objects: amount, structural: amount, result: amount }),
  /** What a copy of the result would have to make. */
  resultSize: v.object({ objects: amount, properties: amount }),
  /** No result held what a copy refuses, such as an instance of a class. */
  isCopyable: v.boolean(),
  /** What entries may keep alive besides their own bytes. */
  retains: v.array(v.picklist(['large-strings', 'async-context'])),
});

/** Something seen in the run that a cache would have got wrong. */
const finding = v.object({
  kind: v.picklist([
    'different-result',
    'argument-changed',
    'result-changed',
    'results-met',
    'stale-argument',
    'unsteady-value',
    'effect-reached',
    'not-copyable',
    'awaits-itself',
  ]),
  /** The argument, the gateway or the value that it is about. */
  label: text,
  /** For `unsteady-value` and `effect-reached`: the index of the marked place, unless it was a gateway. */
  mark: v.optional(whole),
  /** For `effect-reached`: the effect only asked about a file. */
  readsFile: v.optional(v.boolean()),
  /** It does not speak against the other kind of key. */
  onlyWith: v.optional(v.picklist(KEY_KINDS)),
  example: v.optional(text),
});

export const threadMessageSchema = v.variant('kind', [
  ...cacheMessageSchemas,
  /** Precedes the Enter, or the Exit or Settle, that it describes. */
  v.object({ kind: v.literal('preview'), probe: whole, text }),
  /** `origin` is the thread's time zero, in milliseconds since 1970. `tickNs` is the step of a coarse clock. */
  v.object({ kind: v.literal('hello'), origin: v.number(), revision: whole, tickNs: v.optional(amount) }),
  v.object({ kind: v.literal('function'), probe: whole, info: functionInfo }),
  v.object({ kind: v.literal('applied'), revision: whole }),
  v.object({ kind: v.literal('sample'), probe: whole, sample }),
  v.object({ kind: v.literal('seen'), probe: whole, seen: seenSchema }),
  v.object({ kind: v.literal('finding'), probe: whole, finding }),
  /** Names the next paths that Leaf events refer to by number. */
  v.object({ kind: v.literal('paths'), probe: whole, paths: v.array(text) }),
  /** How many repeated calls have been checked, and why the checking stopped if it has. */
  v.object({
    kind: v.literal('verification'),
    probe: whole,
    repeats: whole,
    hasReadFiles: v.optional(v.boolean()),
    stopped: v.optional(v.picklist(THREAD_OBSTACLES)),
  }),
  /** How long the thread has worked so far. */
  v.object({ kind: v.literal('busy'), ms: amount }),
  /** The collector stopped reading, and events were dropped. */
  v.object({ kind: v.literal('gap') }),
  /** All that came before has been sent, and the thread may end. */
  v.object({ kind: v.literal('flushed') }),
  /** A page or its worker has ended, as far as can be told. Further events take that back. */
  v.object({ kind: v.literal('gone') }),
]);

export type ThreadMessage = v.InferOutput<typeof threadMessageSchema>;
export type FunctionInfo = v.InferOutput<typeof functionInfo>;
export type Sample = v.InferOutput<typeof sample>;
export type Finding = v.InferOutput<typeof finding>;
