// The helper is the text of src/cache, without the files that the project does not use.
import { contentHash } from '../source/content-hash';
import type { CacheKind } from '../protocol/settings';
import { CACHE_SOURCES, HELPER_SOURCES } from './cache-sources';

export type Spelling = 'typescript' | 'module' | 'commonjs';
export type HelperKind = 'small' | 'fast';

/** The helper that a kind of cache asks for, if it asks for one. */
export function helperKind(cache: CacheKind | undefined): HelperKind | undefined {
  return cache === 'small' || cache === 'fast' ? cache : undefined;
}

/** What applied code imports only when it uses it, and the option that takes it. */
export const EXTRAS = {
  Fifo: 'policy',
  Lfu: 'policy',
  Mru: 'policy',
  structuralKey: 'key',
  copyResult: 'result',
  freezeResult: 'result',
} as const;

export type Extra = keyof typeof EXTRAS;
/** Besides the extras, what an earlier helper or an adapter may lack. Today's helpers always have these. */
export type Part = Extra | 'ttl' | 'pending' | 'retry' | 'limits' | 'owners';
export const EXTRA_NAMES = Object.keys(EXTRAS) as Extra[];
/** What shows that a text has a part, unless that is the part's own declaration. */
const SIGNS = {
  ttl: 'ttlMs',
  pending: 'keepsValue',
  retry: '(isWaiting|retryFor)',
  limits: 'isTooLong',
  owners: 'perOwner',
};
export const PARTS = [...EXTRA_NAMES, ...Object.keys(SIGNS)] as Part[];

/** Each file, in order, with the parts that need it. */
type Files = Record<string, Part[]>;

const COMMON_FILES = ['common.ts', 'limits.ts', 'key-limits.ts', 'promise.ts', 'hand-out.ts'];
const CORE_FILES = {
  small: ['small-list.ts', 'small.ts'],
  fast: ['table.ts', 'lru.ts', 'memo-cache.ts', 'memoize.ts'],
};
const POLICY_FILES: Record<HelperKind, Files> = {
  small: { 'small-policies.ts': ['Fifo', 'Lfu', 'Mru'] },
  fast: { 'fifo.ts': ['Fifo'], 'lfu.ts': ['Lfu'], 'mru.ts': ['Mru'] },
};
const EXTRA_FILES: Files = {
  'built-in.ts': ['structuralKey', 'copyResult', 'freezeResult'],
  'structural.ts': ['structuralKey'],
  'copy.ts': ['copyResult'],
  'freeze.ts': ['freezeResult'],
};

const TITLE = '// A memoizer written by Memoscope. It is yours to change: once changed, it is never overwritten.';
const CHECKSUM_LINE = /^\/\/ Checksum: (\w+)\n/m;
const PREAMBLES: Record<Spelling, string> = {
  typescript: '/// <reference lib="es2015" />\n',
  module: '// @ts-nocheck\n',
  commonjs: '// @ts-nocheck\n"use strict";\n',
};

function checksum(text: string): string {
  return contentHash(text).slice(0, 12);
}

function filesFor(files: Files, parts: readonly Part[]): string[] {
  return Object.keys(files).filter((file) => files[file].some((part) => parts.includes(part)));
}

/** The code that an adapter with these parts includes. */
export function includedSources(parts: readonly Part[]): string {
  const files: Files = {
    'limits.ts': ['limits'],
    'key-limits.ts': parts.includes('structuralKey') ? [] : ['limits'],
    'hand-out.ts': ['copyResult', 'freezeResult'],
    ...EXTRA_FILES,
  };
  return filesFor(files, parts)
    .map((file) => CACHE_SOURCES[file])
    .join('\n');
}

export function helperText(spelling: Spelling, parts: readonly Part[], kind: HelperKind = 'small'): string {
  const optional = filesFor({ ...POLICY_FILES[kind], ...EXTRA_FILES }, parts);
  const code = [...COMMON_FILES, ...CORE_FILES[kind], ...optional]
    .map((file) => HELPER_SOURCES[spelling][file])
    .join('\n');
  const exported = ['memoize', 'MemoCache', ...partsOf(code).filter((part) => part in EXTRAS)];
  const ending =
    spelling === 'commonjs' ? `\nmodule.exports = {\n${exported.map((name) => `  ${name},\n`).join('')}};\n` : '';
  return sealed(`${TITLE}\n// Checksum: 0\n${PREAMBLES[spelling]}\n${code}${ending}`);
}

/** The helper with the checksum of its present text. */
export function sealed(helper: string): string {
  const sum = checksum(helper.replace(/\r\n/g, '\n').replace(CHECKSUM_LINE, ''));
  return helper.replace(/(?<=^\/\/ Checksum: )\w+/m, sum);
}

/** Whether the text is a helper, changed or not. */
export function isHelper(text: string): boolean {
  return /\bclass MemoCache\b/.test(text) && /\bfunction memoize\b/.test(text);
}

/** Line ends do not count, because git may convert them. */
export function isUnchanged(helper: string): boolean {
  const text = helper.replace(/\r\n/g, '\n');
  return CHECKSUM_LINE.exec(text)?.[1] === checksum(text.replace(CHECKSUM_LINE, ''));
}

/** Whether it is a helper of version 0.1, which learns a function's key from its text. It is never rewritten. */
export function infersKeys(helper: string): boolean {
  return /\bseesAllArguments\b/.test(helper);
}

export function kindOf(helper: string): HelperKind {
  return /\bclass Table\b/.test(helper) ? 'fast' : 'small';
}

export function partsOf(helper: string): Part[] {
  const sign = (part: Part): string => SIGNS[part as keyof typeof SIGNS] ?? `(class|function) ${part}`;
  return PARTS.filter((part) => new RegExp(`\\b${sign(part)}\\b`).test(helper));
}
