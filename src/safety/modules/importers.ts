import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import type { Module } from './module';
import type { Project } from './project';

const MAX_FILES = 20_000;
const SOURCE = /(?<!\.d|\.min|\.test|\.spec)\.[cm]?[jt]sx?$/;
const SKIPPED_FOLDER = /^(\.|(node_modules|coverage|__tests__)$)/;
const SPECIFIER = /(?:\bfrom|\brequire\s*\(|\bimport\s*\(?)\s*['"]([^'"\n]+)['"]/g;

function stem(path: string): string {
  return basename(path).replace(/\.[cm]?[jt]sx?$|\.json$/, '');
}

function packageFolder(file: string): string {
  for (let folder = dirname(file); folder !== dirname(folder); folder = dirname(folder)) {
    if (existsSync(join(folder, 'package.json')) || existsSync(join(folder, '.git'))) return folder;
  }
  return dirname(file);
}

function listSources(root: string): string[] | undefined {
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

/** Finds the files of the workspace that import a module, by a search of their text. */
export class Importers {
  private readonly imports = new Map<string, { file: string; specifier: string }[] | undefined>();

  constructor(
    private readonly project: Project,
    private readonly root?: string,
  ) {}

  /** Nothing if the workspace has too many files to search. */
  of(module: Module): Module[] | undefined {
    const inRoot = this.root !== undefined && !relative(this.root, module.file).startsWith('..');
    const imports = this.importsUnder(module.library ?? (inRoot ? this.root! : packageFolder(module.file)));
    const name = stem(module.file);
    // Resolving is slow, and a relative specifier must end in the file's name unless that is an index.
    const mayName = (specifier: string): boolean =>
      !specifier.startsWith('.') || stem(specifier) === name || name === 'index';
    const files = imports
      ?.filter(
        ({ file, specifier }) => mayName(specifier) && this.project.resolve(specifier, file, true) === module.file,
      )
      .map(({ file }) => file);
    return files && [...new Set(files)].flatMap((file) => this.tryOpen(file));
  }

  private tryOpen(file: string): Module[] {
    try {
      return [this.project.open(file)];
    } catch {
      return [];
    }
  }

  private importsUnder(folder: string): { file: string; specifier: string }[] | undefined {
    if (!this.imports.has(folder)) {
      const imports = listSources(folder)?.flatMap((file) =>
        [...(this.project.textOf(file) ?? '').matchAll(SPECIFIER)].map(([, specifier]) => ({ file, specifier })),
      );
      this.imports.set(
        folder,
        imports?.filter(({ specifier }) => !specifier.startsWith('node:')),
      );
    }
    return this.imports.get(folder);
  }
}
