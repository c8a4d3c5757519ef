import { createHash } from 'node:crypto';
import { CACHE_SOURCES } from './cache-sources';
import { stripTypes } from './strip-types';

export type Spelling = 'typescript' | 'module' | 'commonjs';

/** What is copied only when used: the name that applied code imports, and its file in src/cache. */
const EXTRAS = { Fifo: 'fifo.ts', Lfu: 'lfu.ts', Mru: 'mru.ts', structuralKey: 'structural.ts' };
const CORE = ['memoize.ts', 'memo-cache.ts', 'promise.ts', 'table.ts', 'lru.ts'];

export type Extra = keyof typeof EXTRAS;
export const EXTRA_NAMES = Object.keys(EXTRAS) as Extra[];

const TITLE = '// A memoizer written by Memoscope. It is yours to change: once changed, it is never overwritten.';
const CHECKSUM_LINE = /^\/\/ Checksum: (\w+)\n/m;
const PREAMBLES: Record<Spelling, string> = {
  typescript: '/// <reference lib="es2015" />\n',
  module: '// @ts-nocheck\n',
  commonjs: "// @ts-nocheck\n'use strict';\n",
};

function checksum(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 12);
}

export function helperText(spelling: Spelling, extras: readonly Extra[]): string {
  const wanted = EXTRA_NAMES.filter((extra) => extras.includes(extra));
  const exported = ['memoize', 'MemoCache', ...wanted];
  const source = [...CORE, ...wanted.map((extra) => EXTRAS[extra])]
    .map((file) => CACHE_SOURCES[file].replace(/\r\n/g, '\n').replace(/^import .*\n+/gm, ''))
    .join('\n')
    .replace(/^export ((?:function|class|const) (\w+))/gm, (all, declaration: string, name: string) =>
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

export function extrasOf(helper: string): Extra[] {
  return EXTRA_NAMES.filter((name) => new RegExp(`\\b(class|function) ${name}\\b`).test(helper));
}
