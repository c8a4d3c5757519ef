// The helper is the text of src/cache, without the parts that the project does not use.
import { createHash } from 'node:crypto';
import { CACHE_SOURCES } from './cache-sources';
import { stripTypes } from './strip-types';

export type Spelling = 'typescript' | 'module' | 'commonjs';
export type HelperKind = 'small' | 'fast';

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
export type Part = Extra | 'ttl' | 'retry';
export const EXTRA_NAMES = Object.keys(EXTRAS) as Extra[];
export const PARTS: Part[] = [...EXTRA_NAMES, 'ttl', 'retry'];

/** Each file, in order, with the parts that need it. One without any is always there. */
const SHARED_FILES = {
  'built-in.ts': ['key', 'result'],
  'structural.ts': ['key'],
  'hand-out.ts': ['result'],
  'copy.ts': ['copyResult'],
  'freeze.ts': ['freezeResult'],
};
const FILES: Record<HelperKind, Record<string, string[]>> = {
  small: { 'small.ts': [], 'small-policies.ts': ['policy'], ...SHARED_FILES },
  fast: {
    ...{ 'memoize.ts': [], 'memo-cache.ts': [], 'promise.ts': [], 'table.ts': [], 'lru.ts': [] },
    ...{ 'fifo.ts': ['Fifo'], 'lfu.ts': ['Lfu'], 'mru.ts': ['Mru'], ...SHARED_FILES },
  },
};

const TITLE = '// A memoizer written by Memoscope. It is yours to change: once changed, it is never overwritten.';
const CHECKSUM_LINE = /^\/\/ Checksum: (\w+)\n/m;
const PREAMBLES: Record<Spelling, string> = {
  typescript: '/// <reference lib="es2015" />\n',
  module: '// @ts-nocheck\n',
  commonjs: "// @ts-nocheck\n'use strict';\n",
};

const OPTIONAL_BLOCK = /^( *)\/\/ #if (.+)\n([^]*?)^ *\/\/ #(?:end|else (.+))\n/gm;
const OPTIONAL_LINE = /^( *)(.*) \/\/ (#\w+(?: #\w+)*)(?: else (.+))?\n/gm;

/**
 * A file of src/cache with only the wanted parts. A line that ends in `// #a #b`, and the lines from `// #if a b` to
 * `// #end`, stay if `a` or `b` is wanted. Code after `else` takes their place if not.
 */
export function sourceWith(file: string, wanted: readonly string[]): string {
  const choose = (names: string, indent: string, code: string, otherwise: string | undefined): string =>
    names.split(/[ #]+/).some((name) => wanted.includes(name)) ? code : otherwise ? `${indent}${otherwise}\n` : '';
  return CACHE_SOURCES[file]
    .replace(/\r\n/g, '\n')
    .replace(/^import .*\n+/gm, '')
    .replace(OPTIONAL_BLOCK, (_, indent, names, code, otherwise) => choose(names, indent, code, otherwise))
    .replace(OPTIONAL_LINE, (_, indent, code, names, otherwise) =>
      choose(names, indent, `${indent}${code}\n`, otherwise),
    );
}

function checksum(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 12);
}

/** The parts, and the options that take them. */
function withOptions(parts: readonly Part[]): string[] {
  return parts.flatMap((part) => (part in EXTRAS ? [part, EXTRAS[part as Extra]] : part));
}

function sourcesWith(files: Record<string, string[]>, wanted: string[]): string {
  return Object.entries(files)
    .filter(([, needers]) => needers.length === 0 || needers.some((name) => wanted.includes(name)))
    .map(([file]) => sourceWith(file, wanted))
    .join('\n');
}

/** The function that gives an LRUCache a `lookup`. What it needs stands inside it, so it adds one name to a file. */
export function adapterText(isTypeScript: boolean, parts: readonly Part[]): string {
  const wanted = [...withOptions(parts), parts.includes('structuralKey') ? 'key' : 'identity'];
  const included = sourcesWith(SHARED_FILES, wanted)
    .replace(/^export /gm, '')
    .replace(/^(?=.)/gm, '  ');
  const source = sourceWith('lru-cache-adapter.ts', wanted)
    .replace(/^export /m, '')
    .replace('handleResult', parts.includes('copyResult') ? 'copyResult' : 'freezeResult')
    .replace(/^ *\/\/ The optional parts go here\.\n/m, () => included && `${included}\n`);
  return isTypeScript ? source : stripTypes(source);
}

export function helperText(spelling: Spelling, parts: readonly Part[], kind: HelperKind = 'small'): string {
  const exported = ['memoize', 'MemoCache', ...EXTRA_NAMES.filter((extra) => parts.includes(extra))];
  const source = sourcesWith(FILES[kind], withOptions(parts)).replace(
    /^export ((?:function|class|const) (\w+))/gm,
    (all, declaration: string, name: string) =>
      exported.includes(name) && spelling !== 'commonjs' ? all : declaration,
  );
  const code = spelling === 'typescript' ? source : stripTypes(source);
  const ending = spelling === 'commonjs' ? `\nmodule.exports = { ${exported.join(', ')} };\n` : '';
  const body = `${PREAMBLES[spelling]}\n${code.trimStart()}${ending}`;
  return `${TITLE}\n// Checksum: ${checksum(`${TITLE}\n${body}`)}\n${body}`;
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
  const sign = (part: Part): string =>
    part === 'ttl' ? 'ttlMs' : part === 'retry' ? '(isWaiting|retryFor)' : `(class|function) ${part}`;
  return PARTS.filter((part) => new RegExp(`\\b${sign(part)}\\b`).test(helper));
}
