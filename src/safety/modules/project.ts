import { relative } from 'node:path';
import { parseSource } from '../../source/parse';
import type { Builtins } from '../model/builtins';
import { KnownTraces } from '../model/known-traces';
import type { Disk } from './disk';
import { Module } from './module';
import { Workspace } from './workspace';

/** The files that a checker has read. */
export class Project {
  readonly traces = new KnownTraces();
  private readonly texts = new Map<string, string | undefined>();
  private readonly modules = new Map<string, Module | Error>();
  private readonly resolved = new Map<string, string | undefined>();
  private readonly workspaces = new Map<string, Workspace>();

  constructor(
    readonly builtins: Builtins,
    readonly disk: Disk,
    private readonly readFile?: (file: string) => string | undefined,
    private readonly root?: string,
  ) {}

  /** A dependency's own folder, or else the wider of the root and the file's package. */
  workspaceOf({ file, library }: Module): Workspace {
    const { root, workspaces } = this;
    const own = library ?? this.disk.packageFolder(file);
    const isInRoot = !library && root !== undefined && !relative(root, own).startsWith('..');
    const folder = isInRoot ? root : own;
    if (!workspaces.has(folder)) workspaces.set(folder, new Workspace(this, folder));
    return workspaces.get(folder)!;
  }

  /** Nothing if the file is missing, too large to follow, or does not parse. */
  tryOpen(file: string): Module | undefined {
    try {
      return this.modules.has(file) || this.textOf(file) !== undefined ? this.open(file) : undefined;
    } catch {
      return undefined;
    }
  }

  /** Throws if the file cannot be read or parsed. */
  open(file: string): Module {
    let module = this.modules.get(file);
    if (!module) {
      try {
        const source = this.texts.get(file) ?? this.readFile?.(file) ?? this.disk.text(file);
        const text = file.endsWith('.json') ? `module.exports = ${source}` : source;
        module = new Module(this, file, text, parseSource(text, file));
      } catch (error) {
        module = error as Error;
      }
      this.modules.set(file, module);
    }
    if (module instanceof Module) return module;
    throw module;
  }

  /** Nothing for a file that is missing or too large to follow. */
  textOf(file: string): string | undefined {
    if (!this.texts.has(file)) this.texts.set(file, this.readFile?.(file) ?? this.disk.importedText(file));
    return this.texts.get(file);
  }

  resolve(specifier: string, importer: string, isEsm: boolean): string | undefined {
    const key = `${importer}\0${specifier}\0${isEsm}`;
    if (!this.resolved.has(key)) this.resolved.set(key, this.disk.resolve(specifier, importer, isEsm));
    return this.resolved.get(key);
  }

  /** The module, or why there is none. */
  import(specifier: string, from: Module): Module | string {
    const file = this.resolve(specifier, from.file, from.ast.program.sourceType === 'module');
    if (!file) return `comes from "${specifier}", which was not found`;
    const fault = this.textOf(file) === undefined ? 'is too large' : 'cannot be parsed';
    return this.tryOpen(file) ?? `comes from "${specifier}", which ${fault}`;
  }

  modulesThatMayExport(barrel: Module, name: string): Module[] {
    const mayExport = (specifier: string): boolean => {
      const file = this.resolve(specifier, barrel.file, true);
      const text = (file && this.textOf(file)) ?? '';
      return text.includes(name) || /export\s*(type\s*)?\*/.test(text);
    };
    // A file named after the export is nearly always its home, and spares resolving the others.
    const named = barrel.exports.stars.filter((specifier) => specifier.includes(`/${name}.`));
    const open = (specifiers: string[]): Module[] =>
      specifiers
        .filter(mayExport)
        .map((specifier) => this.import(specifier, barrel))
        .filter((module) => typeof module !== 'string');
    const likely = open(named).filter((module) => module.exports.named.has(name));
    return likely.length > 0 ? likely : open(barrel.exports.stars);
  }
}
