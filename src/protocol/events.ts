import type { Settings, Target } from './settings';

export type { FunctionInfo, ThreadMessage } from './messages';

/**
 * A thread reports its calls as records of four 32-bit words. The first holds the type in its low 4 bits,
 * flags in the next 4, and the probe's number above them.
 */
export const RECORD_WORDS = 4;
export const RECORD_BYTES = RECORD_WORDS * 4;
export const TYPE_MASK = 0xf;
export const FLAG_MASK = 0xf0;
export const PROBE_SHIFT = 8;

export const enum Event {
  /** The key's fingerprint, in two words; the number of the probe that it runs under, or -1. */
  Enter = 1,
  /** Precedes an Enter: the structural key's fingerprint; its objects, and its properties in the low 16 bits. */
  Content,
  /** Precedes an Enter: the id of the async call that it continues. */
  Parent,
  /** Nanoseconds since Enter, as a float; the time, in milliseconds of the thread's life; the result's hash, or 0. */
  Exit,
  /** As Exit, with an id in place of the hash: the call has returned a promise. */
  Suspend,
  /** As Suspend: the promise has settled. Its nanoseconds leave out what the function's other calls have counted. */
  Settle,
  /** The id of a call that has settled, in a way that the Settle to come will tell. */
  Settling,
  /** The trial's currsize. */
  Size,
  /** How many calls have passed unrecorded; in at most how many microseconds of the program's time, or 0. */
  Skipped,
  /** A length in UTF-16 units; that much JSON of a `ThreadMessage` follows, padded to whole records. */
  Message,
  /** Precedes an Enter: the number of a path into the arguments; the fingerprint of its value, in two words. */
  Leaf,
  /** Precedes an Exit or a Settle: nanoseconds of waiting, as a float; the result's hash; microseconds since Enter. */
  Detail,
  /** Precedes an Enter when entries expire: the time, in milliseconds of the thread's life. */
  Time,
  /** A lookup in a cache that the program already has, as cache-events.ts describes it. */
  Cache,
  /** Holds for the Enters that follow: the number of the key's owner, or 0; the owner's place in the key. */
  Owner,
}

export const enum Flag {
  /** Enter: a trial's cache was asked. */
  Tried = 0x10,
  /** Enter: it answered, so no Exit follows. */
  Hit = 0x20,
  /** Enter: the key holds no object, so both kinds of key agree. */
  Plain = 0x40,
  /** Enter: a nested call repeats a key, and the calls beneath it are not recorded. Skipped: those calls. */
  Folded = 0x80,
  /** Enter, with Hit: the body runs all the same, to be timed, and an Exit follows. */
  Rerun = Folded,
  /** Exit and Settle: it threw or rejected. */
  Failed = Tried,
  /** Exit and Settle: a result was not `undefined`. */
  Valued = Hit,
  /** Exit, Suspend and Settle: the key or the result is beyond the cache's limits. */
  Unstored = Plain,
  /** Leaf: the value is an object. */
  Object = Tried,
  /** Leaf: it is a plain object or an array, and all its properties follow. */
  Expanded = Hit,
}

/** For a Skipped. */
export function toMicroseconds(nanoseconds: number): number {
  return Math.min(Math.ceil(nanoseconds / 1000), 2 ** 31 - 1);
}

export const MAX_MESSAGE_LENGTH = 32_000;

/** What the safety check has shown about a function's body. */
export type Purity =
  /** It changes nothing, so a trial may run it again to time it. */
  | 'no-effects'
  /** It also reads nothing but its key, so a call that repeats a key makes the same calls again. */
  | 'deterministic';

/** How a function's repeated calls are checked against its conditions. */
export interface Verification {
  /** Results are kept for a while, to see whether a caller changes them. */
  watchesResults: boolean;
  /** Some code could not be followed, or it reads files, so the gateways to effects are watched. */
  watchesGateways: boolean;
  /** A repeated call may read files, as long as they have not changed. */
  readsFiles?: boolean;
  /** A hit gives the very objects that the call was given, so where a result holds those, their content is no part of it. */
  sharesArguments?: boolean;
  /** The parts of its arguments and of `this` that it reads, and that nobody may change. */
  readPaths?: string[];
  /** Those among them that it only calls methods of, which cannot be followed. */
  collaborators?: string[];
  /** It goes on whatever it costs, or until its checks take more than `nsPerCall` on average. */
  exhaustive: boolean;
  nsPerCall?: number;
}

/** The part of a run's plan that probes read. The records are by `functionId`. */
export interface ProbeOptions {
  /** With real paths. */
  targets: Target[];
  previews: boolean;
  purity?: Record<string, Purity>;
  verify?: Record<string, Verification>;
}

/** Each command raises the revision. `settings` is absent for a function that is no longer chosen. */
export type Command = { revision: number; id: string } & (
  { kind: 'clear' } | { kind: 'settings'; settings?: Settings } | { kind: 'purity'; purity?: Purity }
);

/** What a thread is told when its collector has gone. Nobody could switch a trial off any more, so they all end. */
export const END = { kind: 'end' } as const;

export type ThreadCommand = Command | typeof END;

/** On the socket, each frame begins with its thread's number and its length in bytes. Thread 0 sends the token. */
export const FRAME_HEADER_BYTES = 8;
export const RING_BYTES = 1 << 21;
