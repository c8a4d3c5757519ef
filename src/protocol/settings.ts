export const MODES = ['try', 'observe'] as const;
export const KEY_KINDS = ['identity', 'structural'] as const;
export const POLICIES = ['lru', 'fifo', 'lfu', 'mru'] as const;

export type Mode = (typeof MODES)[number];
export type KeyKind = (typeof KEY_KINDS)[number];
export type Policy = (typeof POLICIES)[number];

/** What can be changed while the program runs. Switching a trial's cache off is `mode: 'observe'`. */
export interface Settings {
  mode: Mode;
  /** `null` is unbounded. */
  maxsize: number | null;
  key: KeyKind;
  policy: Policy;
}

/** A chosen function. */
export interface Target extends Settings {
  /** The absolute path of the source file. */
  file: string;
  name: string;
}

export const DEFAULT_SETTINGS: Settings = { mode: 'observe', maxsize: 128, key: 'identity', policy: 'lru' };

/** The share of an unbounded cache's hits that the recommended size may lose. */
export const DEFAULT_TOLERANCE = 0.05;

export function functionId({ file, name }: { file: string; name: string }): string {
  return `${file}#${name}`;
}

export function parseMaxsize(text: string): number | null {
  if (text === 'unbounded') return null;
  if (/^\d+(e\d+)?$/.test(text) && Number.isSafeInteger(Number(text))) return Number(text);
  throw new RangeError(`maxsize must be a whole number from 0 up, or "unbounded", not ${JSON.stringify(text)}.`);
}
