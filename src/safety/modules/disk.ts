// Every look that a check takes at the disk. A verdict holds for as long as the same looks see the same.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readText } from '../../source/encoding';
import { realPath } from '../../source/real-path';
import { ModuleResolver } from './resolver';

const MAX_IMPORT_BYTES = 2_000_000;
const MAX_FILES = 20_000;
const SOURCE = /(?<!\.d|\.min)\.([cm]?[jt]sx?|vue|svelte)$/;
const SKIPPED_FOLDER = /^(\.|(node_modules|coverage)$)/;

export interface Disk {
  /** Throws if the file cannot be read. */
  text(file: string): string;
  /** Nothing for a file that is missing or too large to follow. */
  importedText(file: string): string | undefined;
  /** Nothing for a file that is missing. */
  wholeText(file: string): string | undefined;
  /** Nothing if there are too many. */
  sourcesUnder(root: string): string[] | undefined;
  packageFolder(file: string): string;
  realPath(file: string): string;
  resolve(specifier: string, importer: string, isEsm: boolean): string | undefined;
}

function textUpTo(bytes: number, file: string): string | undefined {
  try {
    return statSync(file).size <= bytes ? readText(file) : undefined;
  } catch {
    return undefined;
  }
}

function packageFolder(file: string): string {
  for (let folder = dirname(file); folder !== dirname(folder); folder = dirname(folder)) {
    if (existsSync(join(folder, 'package.json')) || existsSync(join(folder, '.git'))) return folder;
  }
  return dirname(file);
}

function sourcesUnder(root: string): string[] | undefined {
  const files: string[] = [];
  const folders = [root];
  for (const folder of folders) {
    try {
      for (const entry of readdirSync(folder, { withFileTypes: true })) {
        if (entry.isDirectory() && !SKIPPED_FOLDER.test(entry.name)) folders.push(join(folder, entry.name));
        else if (entry.isFile() && SOURCE.test(entry.name)) files.push(join(folder, entry.name));
      }
    } catch {
      // A folder that cannot be read holds nothing that the program could load.
    }
    if (files.length + folders.length > MAX_FILES) return undefined;
  }
  return files;
}

/** Its resolver remembers what it has read, so make a new one when files change. */
export function openDisk(): Disk {
  const resolver = new ModuleResolver();
  return {
    text: readText,
    importedText: (file) => textUpTo(MAX_IMPORT_BYTES, file),
    wholeText: (file) => textUpTo(Infinity, file),
    sourcesUnder,
    packageFolder,
    realPath,
    resolve: (specifier, importer, isEsm) => resolver.resolve(specifier, importer, isEsm),
  };
}
