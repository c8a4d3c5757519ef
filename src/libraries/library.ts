// What an audit must know about a cache library. Each library is one file here, and one line in index.ts.

export type Callable = (this: unknown, ...args: unknown[]) => unknown;
export type Options = Record<string, unknown>;

/** Where a library's size is written. The first name is the one to add if there is none. */
export interface SizeOption {
  /** The position of the options among the arguments. */
  argument: number;
  names: string[];
  /** Without the option the cache holds one entry, and the option may be added. */
  isOptional?: boolean;
}

export interface Library {
  name: string;
  /**
   * By package: the ways to the export that makes a cache. A way is its property names joined by dots, without
   * `default`. It is empty for the module itself, and `()` stands for a call.
   */
  exports: Record<string, RegExp>;
  /** What the call takes: a function to cache, the options of a store, or a function and its dependencies. */
  takes: 'function' | 'selectors' | 'options' | 'dependencies';
  /** The position of the argument that turns the function's arguments into a key. */
  resolver?: number;
  size?: SizeOption;
  /** Runs before the library's call, and may replace its arguments. What it gives then gets the call's result. */
  watch(args: unknown[], cache: CacheWatcher): (made: never) => unknown;
}

export interface CacheDescription {
  /** In entries. `null` if unbounded, and absent if it is not known. */
  maxsize?: number | null;
  ttlMs?: number;
  /** Entries go when their keys are collected. */
  isWeak?: boolean;
  /** It takes the room for `maxsize` entries when it is made. */
  isPreallocated?: boolean;
  /** How many of the arguments make the key, if not all. */
  keyLength?: number;
  /** The function's `length`. */
  arity?: number;
  /** Why an LRU of `maxsize` is only an estimate of this cache, as a sentence. */
  unlikeLru?: string;
}

export interface Key {
  values: ArrayLike<unknown>;
  /** Objects are compared by their content. */
  byContent?: boolean;
  /** A value that is part of the key but has no label, such as `this`. */
  scope?: unknown;
  /** The arguments, where the key may leave some out. */
  beside?: ArrayLike<unknown>;
}

/** A miss whose result has not been stored yet. */
export interface Miss {
  /** The result has been computed. Anything later is the cache's own work. */
  stop(): void;
  /** `size` is the number of entries now, if the cache tells. */
  store(value: unknown, size?: number): void;
  fail(): void;
}

/** Records one instance of a cache. */
export interface CacheWatcher {
  describe(description: CacheDescription): void;
  /** This cache cannot be measured, for a reason that is given as a sentence. */
  decline(reason: string): void;
  /** A reading of the clock if the next lookup should be timed, and otherwise NaN. */
  beginLookup(): number;
  /** Gives a number by which `missAfterAll` can name this lookup. */
  hit(key: Key, began?: number): number;
  miss(key: Key): Miss;
  /** A lookup that was taken for a hit computes its result after all. */
  missAfterAll(lookup?: number): Miss;
  /** The value at this position of the key is not the one of the previous lookup. */
  changed(position: number): void;
  /** The program's own look up, compute and store must not be counted a second time for this object. */
  claim(store: object): void;
}

export function optionsIn(value: unknown): Options {
  return typeof value === 'object' && value !== null ? (value as Options) : {};
}

/** A size or a lifetime. Libraries spell "none" as 0, `Infinity` or nothing. */
export function limitIn(value: unknown): number | undefined {
  return typeof value === 'number' && value > 0 && value < Infinity ? value : undefined;
}

export function firstOf(values: ArrayLike<unknown>, count: number): unknown[] {
  const first: unknown[] = [];
  for (let index = 0; index < count; index++) first[index] = values[index];
  return first;
}

export const unchanged = (made: unknown): unknown => made;

export const CUSTOM_KEY = 'It compares keys by a rule of its own, and the curve compares them by content.';
