import type { Settings, Target } from './settings';

/**
 * A thread reports its calls as records of four 32-bit words. The first holds the type in its low 4 bits,
 * flags in the next 4, and the probe's number above them.
 */
export const RECORD_WORDS = 4;
export const RECORD_BYTES = RECORD_WORDS * 4;
export const TYPE_MASK = 0xf;
export const PROBE_SHIFT = 8;

export const enum Event {
  /** The key's fingerprint, in two words; the number of the probe that it runs under, or -1. */
  Enter = 1,
  /** Precedes an Enter: the structural key's fingerprint; the nanoseconds that it took. */
  Content,
  /** Precedes an Enter: the id of the async call that it continues. */
  Parent,
  /** Nanoseconds since Enter, as a float; the time, in milliseconds of the thread's life. */
  Exit,
  /** As Exit, then an id: the call has returned a promise. */
  Suspend,
  /** As Suspend: the promise has settled. */
  Settle,
  /** The id of a call that has settled, in a way that the Settle to come will tell. */
  Settling,
  /** The trial's currsize. */
  Size,
  /** How many calls a survey let pass unrecorded. */
  Skipped,
  /** A length in UTF-16 units; that much JSON of a `ThreadMessage` follows, padded to whole records. */
  Message,
}

export const enum Flag {
  /** Enter: a trial's cache was asked. */
  Tried = 0x10,
  /** Enter: it answered, so no Exit follows. */
  Hit = 0x20,
  /** Enter: the key holds no object, so both kinds of key agree. */
  Plain = 0x40,
  /** Enter: a survey has seen this key, and skips the calls beneath it. Skipped: those calls. */
  Folded = 0x80,
  /** Exit and Settle: it threw or rejected. */
  Failed = Tried,
  /** Exit and Settle: the result was not `undefined`. */
  Valued = Hit,
  /** Skipped: the recorded calls around them repeat, and stand for them. */
  Sampled = Tried,
}

export const MAX_MESSAGE_LENGTH = 32_000;

/** The part of a run's plan that probes read. */
export interface ProbeOptions {
  /** With real paths. */
  targets: Target[];
  previews: boolean;
}

export interface FunctionInfo {
  file: string;
  name: string;
  line: number;
  /** What the user calls each value of the key. The last one also stands for any beyond it. */
  labels: string[];
  /** The names that destructured parameters bind. A key path may begin with one. */
  bindings?: string[];
  /** The source text, if this is an expression inside a function. */
  expression?: string;
  /** A compiler may have lowered `async` to a function that returns a promise. */
  isAsync: boolean;
  asyncInSource: boolean;
}

export interface ArgumentSample {
  label: string;
  /** Of the sampled calls: how many passed an object or a function, and how many distinct values came. */
  objects: number;
  identities: number;
  contents: number;
}

/** Means over the inspected calls. */
export interface Sample {
  calls: number;
  arguments: ArgumentSample[];
  keyLength: number;
  /** The calls whose result was seen, and how many differed in the content of their key or of their result. */
  outcomes: { calls: number; distinct: number };
  /** Strings and big integers in the key; objects in it; the structural key; the result. */
  bytes: { text: number; objects: number; structural: number; result: number };
}

export const FINDINGS = ['different-result', 'argument-changed', 'result-changed', 'stale-argument'] as const;

export type ThreadMessage =
  /** `origin` is the thread's time zero, in milliseconds since 1970. */
  | { kind: 'hello'; origin: number; revision: number }
  | { kind: 'function'; probe: number; info: FunctionInfo }
  | { kind: 'applied'; revision: number }
  | { kind: 'sample'; probe: number; sample: Sample }
  | { kind: 'finding'; probe: number; finding: (typeof FINDINGS)[number]; label: string; example?: string }
  /** Precedes the Enter, or the Exit or Settle, that it describes. */
  | { kind: 'preview'; probe: number; text: string }
  /** The collector stopped reading, and events were dropped. */
  | { kind: 'gap' }
  /** All that came before has been sent, and the thread may end. */
  | { kind: 'flushed' };

/** Each command raises the revision. `settings` is absent for a function that is no longer chosen. */
export type Command = { revision: number; id: string } & (
  { kind: 'clear' } | { kind: 'settings'; settings?: Settings }
);

/** On the socket, each frame begins with its thread's number and its length in bytes. Thread 0 sends the token. */
export const FRAME_HEADER_BYTES = 8;
export const RING_BYTES = 1 << 21;
