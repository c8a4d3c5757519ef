// The one definition of a cache's settings. Their type, schema, defaults, equality and flags all come from it.
import * as v from 'valibot';
import type { FunctionName } from './function-name';

export const MODES = ['try', 'observe'] as const;
export const KEY_KINDS = ['identity', 'structural'] as const;
export const POLICIES = ['lru', 'fifo', 'lfu', 'mru'] as const;
export const RESULT_HANDLINGS = ['share', 'copy', 'freeze'] as const;
/** The code that Apply writes a cache with. All give the same hits and misses. */
export const CACHE_KINDS = ['inline', 'small', 'fast', 'lru-cache'] as const;

export type Mode = (typeof MODES)[number];
export type KeyKind = (typeof KEY_KINDS)[number];
export type Policy = (typeof POLICIES)[number];
export type ResultHandling = (typeof RESULT_HANDLINGS)[number];
export type CacheKind = (typeof CACHE_KINDS)[number];

/** A parameter or `this`, then property names. */
const KEY_PATH = /^[\p{ID_Start}$_][\p{ID_Continue}$]*(\.[\p{ID_Continue}$]+)*$/u;
const UNITS_MS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };

/** As a `ttlMs`: only promises are stored, each until it settles. */
export const WHILE_PENDING = 0;

function isWholeNumber(text: string): boolean {
  return /^\d+(e\d+)?$/.test(text) && Number.isSafeInteger(Number(text));
}

export function parseMaxsize(text: string): number | null {
  if (text === 'unbounded') return null;
  if (isWholeNumber(text)) return Number(text);
  throw new RangeError(`maxsize must be a whole number from 0 up, or "unbounded", not ${JSON.stringify(text)}.`);
}

/** `undefined` unless it is a time above 0, such as `30s`. */
export function readDuration(text: string): number | undefined {
  const [, amount, unit] = /^(\d+(?:\.\d+)?)(ms|s|m|h)$/.exec(text) ?? [];
  const ms = Number((Number(amount) * UNITS_MS[unit]).toPrecision(15));
  return ms > 0 && ms < Infinity ? ms : undefined;
}

export function parseTtl(text: string): number {
  const ms = text === 'pending' ? WHILE_PENDING : readDuration(text);
  if (ms !== undefined) return ms;
  throw new RangeError(
    `A lifetime is a time above 0, such as 500ms, 30s, 5m or 1h, or "pending", not ${JSON.stringify(text)}.`,
  );
}

export function parseMaxLength(text: string): number {
  if (isWholeNumber(text)) return Number(text);
  throw new RangeError(`A length is a whole number from 0 up, not ${JSON.stringify(text)}.`);
}

function parseKeyPath(text: string): string {
  const path = text.trim();
  if (KEY_PATH.test(path)) return path;
  throw new RangeError(`${JSON.stringify(path)} is not a path: a parameter or "this", then property names.`);
}

/** PowerShell passes `a,b` as `a b`. */
export function splitList(text: string): string[] {
  return text.trim().split(/\s*,\s*|\s+/);
}

function parseKeyPaths(text: string): string[] {
  return [...new Set(splitList(text).map(parseKeyPath))];
}

interface Definition {
  schema: v.GenericSchema;
  /** Without one, the setting is left out wherever it is not in use. */
  default?: unknown;
  flag: string;
  description: string;
  /** Reads the flag's argument, unless that is one of `choices`. Throws an error that names the cause. */
  parse?(text: string): unknown;
  choices?: readonly string[];
}

export const CACHE_SETTINGS = {
  /** `null` is unbounded. */
  maxsize: {
    schema: v.nullable(v.pipe(v.number(), v.safeInteger(), v.minValue(0))),
    default: 128,
    flag: '--maxsize <N>',
    description: 'entries that the cache holds, or "unbounded"',
    parse: parseMaxsize,
  },
  key: {
    schema: v.picklist(KEY_KINDS),
    default: 'identity',
    flag: '--key <kind>',
    description: 'how arguments are compared',
    choices: KEY_KINDS,
  },
  policy: {
    schema: v.picklist(POLICIES),
    default: 'lru',
    flag: '--policy <name>',
    description: 'which entry is evicted',
    choices: POLICIES,
  },
  keyBy: {
    schema: v.optional(v.array(v.string())),
    flag: '--key-by <PATH,...>',
    description: 'key on just these parts of the arguments and of `this`, as in code,options.ordinal',
    parse: parseKeyPaths,
  },
  per: {
    schema: v.optional(v.string()),
    flag: '--per <PATH>',
    description:
      'give the entries an owner, such as this or node.parent: they are freed with it, and each has a maxsize',
    parse: parseKeyPath,
  },
  maxLength: {
    schema: v.optional(v.pipe(v.number(), v.safeInteger(), v.minValue(0))),
    flag: '--max-length <N>',
    description: 'let a call pass uncached if its key holds a longer string, or its result is a longer string or array',
    parse: parseMaxLength,
  },
  primitivesOnly: {
    schema: v.optional(v.literal(true)),
    flag: '--primitives-only',
    description: 'let a call pass uncached if its key holds an object or a function',
  },
  result: {
    schema: v.optional(v.picklist(RESULT_HANDLINGS)),
    flag: '--result <handling>',
    description: 'hand callers the stored result (default), a copy of it, or the result frozen',
    choices: RESULT_HANDLINGS,
  },
  ttlMs: {
    schema: v.optional(v.pipe(v.number(), v.minValue(0), v.maxValue(Number.MAX_SAFE_INTEGER))),
    flag: '--ttl <time>',
    description:
      'how long an entry lives, as in 500ms, 30s, 5m or 1h; "pending" only shares a promise until it settles',
    parse: parseTtl,
  },
} as const satisfies Record<string, Definition>;

type Definitions = typeof CACHE_SETTINGS;
type SettingName = keyof Definitions;

export const CACHE_SETTING_DEFINITIONS = Object.entries(CACHE_SETTINGS) as [SettingName, Definition][];

export const cacheSettingsSchema = v.object(
  Object.fromEntries(CACHE_SETTING_DEFINITIONS.map(([name, { schema }]) => [name, schema])) as {
    -readonly [Name in SettingName]: Definitions[Name]['schema'];
  },
);
export const settingsSchema = v.object({ mode: v.picklist(MODES), ...cacheSettingsSchema.entries });

export type CacheSettings = v.InferOutput<typeof cacheSettingsSchema>;
/** What can be changed while the program runs. Switching a trial's cache off is `mode: 'observe'`. */
export type Settings = v.InferOutput<typeof settingsSchema>;
/** A chosen function. Its `file` is absolute. */
export type Target = Settings & FunctionName;

/** Takes a cache's settings out of anything that holds some, and fills in the defaults. */
export function cacheSettingsOf(holder: Partial<CacheSettings>): CacheSettings {
  const entries = CACHE_SETTING_DEFINITIONS.map(([name, definition]) => [
    name,
    holder[name] === undefined ? definition.default : holder[name],
  ]);
  return Object.fromEntries(entries.filter(([name, value]) => value !== undefined && !isImplied(name, value)));
}

function isImplied(name: unknown, value: unknown): boolean {
  return name === 'result' && value === 'share';
}

export function settingsOf(holder: Settings): Settings {
  return { mode: holder.mode, ...cacheSettingsOf(holder) };
}

/** Whether two caches are alike in all but the `ignored` settings. */
export function sameCache(a: Partial<CacheSettings>, b: Partial<CacheSettings>, ...ignored: SettingName[]): boolean {
  const [first, second] = [a, b].map(cacheSettingsOf);
  return CACHE_SETTING_DEFINITIONS.every(
    ([name]) => ignored.includes(name) || JSON.stringify(first[name]) === JSON.stringify(second[name]),
  );
}

export const DEFAULT_SETTINGS: Settings = { mode: 'observe', ...cacheSettingsOf({}) };

/** The share of an unbounded cache's hits that the recommended size may lose. */
export const DEFAULT_TOLERANCE = 0.05;
