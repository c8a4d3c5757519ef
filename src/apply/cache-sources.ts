// The text of src/cache. A bundle has no such folder, so esbuild.mjs embeds these values, and formats the helper's.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { stripTypes } from './strip-types';

type Texts = Record<string, string>;

const folder = join(__dirname, '../cache');
/** policies.ts serves only trials. */
const files = readdirSync(folder).filter((file) => file !== 'policies.ts');
const HELPER_EXPORTS = /^(memoize|MemoCache|Fifo|Lfu|Mru|structuralKey|copyResult|freezeResult)$/;

function textsOf(change: (text: string) => string): Texts {
  const read = (file: string): string => readFileSync(join(folder, file), 'utf8').replace(/\r\n/g, '\n');
  return Object.fromEntries(files.map((file) => [file, change(read(file).replace(/^import .*\n+/gm, ''))]));
}

function exporting(text: string, isExported: (name: string) => boolean): string {
  return text.replace(/^export ((?:function|class|const) (\w+))/gm, (all, declaration: string, name: string) =>
    isExported(name) ? all : declaration,
  );
}

/** Each file without its imports and exports. */
export const CACHE_SOURCES: Texts = textsOf((text) => text.replace(/^export /gm, ''));

/** Each file as a part of the helper, in each spelling. */
export const HELPER_SOURCES: Record<'typescript' | 'module' | 'commonjs', Texts> = {
  typescript: textsOf((text) => exporting(text, (name) => HELPER_EXPORTS.test(name))),
  module: textsOf((text) => stripTypes(exporting(text, (name) => HELPER_EXPORTS.test(name))).trimStart()),
  commonjs: textsOf((text) => stripTypes(exporting(text, () => false)).trimStart()),
};
