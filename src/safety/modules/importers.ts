import { basename, relative } from 'node:path';
import { addTo } from '../model/notes';
import type { Module } from './module';
import type { Project } from './project';

const SPECIFIER = /(?:\bfrom|\brequire\s*\(|\bimport\s*\(?)\s*['"]([^'"\n]+)['"]/g;
const GETTER = /\bget\s+([\w$]+)\s*\(/g;
// `name(...) {`, `name(...): Type`, `name<T>(`, and a function that is assigned or is a property's value.
const METHOD =
  /(?<![\w$.])([\w$]+)\s*[(<](?![^\n{]{0,200};)|(?<![\w$])([\w$]+)\s*[=:]\s*(?:async|function|[(<]|[\w$]+\s*=>)/g;
const ASSIGNMENT = /(?<!prototype|exports)\.([\w$]+)\s*=(?![=>])/g;
const PATTERNS = { getter: GETTER, method: METHOD, assignment: ASSIGNMENT };
const MAX_DECLARING_FILES = 100;

function stem(path: string): string {
  return basename(path).replace(/\.[cm]?[jt]sx?$|\.json$/, '');
}

/** Finds the files of the workspace that import a module or declare a member. Their text rules out the others. */
export class Importers {
  private readonly imports = new Map<string, { file: string; specifier: string }[] | undefined>();
  private readonly importers = new Map<Module, Module[] | undefined>();
  private readonly neighbours = new Map<Module, Set<Module>>();
  private readonly sources = new Map<string, string[] | undefined>();
  private readonly matches = new Map<string, Module[]>();
  private readonly folders = new Map<Module, string>();
  private readonly declarations = new Map<string, Map<string, Set<string>>>();

  constructor(
    private readonly project: Project,
    private readonly root?: string,
  ) {}

  /** Nothing if the workspace has too many files to search. */
  of(module: Module): Module[] | undefined {
    if (!this.importers.has(module)) this.importers.set(module, this.search(module));
    return this.importers.get(module);
  }

  private search(module: Module): Module[] | undefined {
    const imports = this.importsUnder(this.folderOf(module));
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

  /** The module, and the files that import it or a file that hands its exports on. */
  near(module: Module): Set<Module> {
    if (!this.neighbours.has(module)) {
      const direct = this.of(module) ?? [];
      const barrels = direct.filter(
        ({ exports }) => exports.stars.length > 0 || [...exports.named.values()].some(({ specifier }) => specifier),
      );
      this.neighbours.set(module, new Set([module, ...direct, ...barrels.flatMap((barrel) => this.of(barrel) ?? [])]));
    }
    return this.neighbours.get(module)!;
  }

  /** The module, and the files of its workspace that may declare such a member. `onlyNear` spares parsing the others. */
  declaring(module: Module, name: string, kind: 'method' | 'getter', onlyNear: boolean): Module[] {
    const files = this.filesByName(module, kind).get(name) ?? new Set();
    const others = [...files].filter((file) => file !== module.file);
    if (onlyNear && others.length > 0)
      return [...this.near(module)].filter((each) => each === module || files.has(each.file));
    // Where there are too many, those that name the module come first.
    const rank = (file: string): number => Number(!this.project.textOf(file)!.includes(stem(module.file)));
    const chosen = others.length > MAX_DECLARING_FILES ? others.sort((a, b) => rank(a) - rank(b)) : others;
    return [module, ...chosen.slice(0, MAX_DECLARING_FILES).flatMap((file) => this.tryOpen(file))];
  }

  /** The files of the module's workspace whose text matches. */
  matching(module: Module, pattern: RegExp): Module[] {
    const folder = this.folderOf(module);
    const id = `${pattern} ${folder}`;
    if (!this.matches.has(id)) {
      const files = (this.sourcesUnder(folder) ?? []).filter((file) => pattern.test(this.project.textOf(file) ?? ''));
      this.matches.set(
        id,
        files.flatMap((file) => this.tryOpen(file)),
      );
    }
    return this.matches.get(id)!;
  }

  mayAssign(module: Module, property: string): boolean {
    return this.filesByName(module, 'assignment').has(property);
  }

  private filesByName(module: Module, kind: keyof typeof PATTERNS): Map<string, Set<string>> {
    const folder = this.folderOf(module);
    const id = `${kind} ${folder}`;
    if (!this.declarations.has(id)) {
      const files = new Map<string, Set<string>>();
      for (const file of this.sourcesUnder(folder) ?? []) {
        const matches = (this.project.textOf(file) ?? '').matchAll(PATTERNS[kind]);
        for (const [, first, second] of matches) addTo(files, first ?? second, file);
      }
      this.declarations.set(id, files);
    }
    return this.declarations.get(id)!;
  }

  private folderOf(module: Module): string {
    const { root, folders } = this;
    if (!folders.has(module)) {
      const inRoot = root !== undefined && !relative(root, module.file).startsWith('..');
      folders.set(module, module.library ?? (inRoot ? root : this.project.disk.packageFolder(module.file)));
    }
    return folders.get(module)!;
  }

  private sourcesUnder(folder: string): string[] | undefined {
    if (!this.sources.has(folder)) this.sources.set(folder, this.project.disk.sourcesUnder(folder));
    return this.sources.get(folder);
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
      const imports = this.sourcesUnder(folder)?.flatMap((file) =>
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
