// What an audit must know about a cache library. unknown.ts has what it does without that.

export type Callable = (this: unknown, ...args: unknown[]) => unknown;
export type Options = Record<string, unknown>;

/** Where a library's size is written. The first name is the one to add if there is none. */
export interface SizeOption {
  /** The position of the options among the arguments. */
  argument: number;
  names: string[];
  /** Without the option the cache holds one entry, and the option may be added. */
  isOptional?: boolean;
  isNeverAdded?: boolean;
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
  /** It may keep things under the identity of a function that it is given, or of the one that it makes. */
  keysOnFunctions?: boolean;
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
  /** It limits the sum of the weights of its entries. */
  isWeighed?: boolean;
  /** The option that an audit would write does not set its number of entries. */
  isFixed?: boolean;
  /** It is meant to be made for each request. */
  isLoader?: boolean;
}

export interface Key {
  values: ArrayLike<unknown>;
  /** Objects are compared by their content. */
  byContent?: boolean;
  /** A value that is part of the key but has no label, such as `this`. */
  scope?: unknown;
  /** The call, where the key may leave out some of it. */
  call?: { args: ArrayLike<unknown>; receiver: unknown };
  /** The memoizer does not tell its key, so these are all the arguments. */
  isGuess?: boolean;
}

/** A miss whose result has not been stored yet. */
export interface Miss {
  /** The result has been computed. Anything later is the cache's own work. */
  stop(): void;
  /** `size` is the number of entries now, if the cache tells. */
  store(value: unknown, size?: number): void;
  fail(): void;
}

export interface WatchedStore {
  /** Runs code that is the library's if `isBusy`, and otherwise the program's. The library's lookups do not count. */
  run(isBusy: boolean, fn: Callable, self: unknown, args: unknown[]): unknown;
  readonly isBusy: boolean;
}

/** Records one instance of a cache. */
export interface CacheWatcher {
  /** What the source says about the creator of a selector: its memoizer, and the size that it gives that. */
  readonly preset: { memoizer?: string; bound?: number };
  /** A store of the program's own has taken up `offer`, and does the counting. */
  readonly isServed: boolean;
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
  /** Counts the calls of `get`, `has` and `set`, wherever they are made. */
  watchStore(store: object, sizeName?: string): WatchedStore;
  /** While it is open, the store that a helper of the program makes or consults is this cache. */
  offer(isOpen: boolean): void;
  isPromise(value: unknown): boolean;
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
