// Which files import a file. A search of their text spares parsing them, and resolving most of their specifiers.
import { basename, sep } from 'node:path';

const LOADS = /(?:\bfrom|\b(?:require|import)(?:Actual)?\s*\(|\bimport)\s*['"`]([^'"`\n]+)['"`]/g;

export interface Import {
  file: string;
  specifier: string;
  isRequire: boolean;
}

interface ImportSource {
  textOf(file: string): string | undefined;
  resolve(specifier: string, importer: string, isEsm: boolean): string | undefined;
}

function stem(path: string): string {
  return basename(path).replace(/\.[cm]?[jt]sx?$|\.json$/, '');
}

export class ImportGraph {
  readonly imports: Import[];
  private readonly known = new Map<string, Import[]>();

  /** The first group of `pattern` is a specifier. By default it finds `import`, `export from` and `require`. */
  constructor(
    files: string[],
    private readonly source: ImportSource,
    pattern = LOADS,
  ) {
    this.imports = files.flatMap((file) =>
      [...(source.textOf(file) ?? '').matchAll(pattern)].map(([text, specifier]) => {
        return { file, specifier, isRequire: text.startsWith('require') };
      }),
    );
  }

  importsOf(target: string): Import[] {
    if (this.known.has(target)) return this.known.get(target)!;
    // A relative specifier ends in the name of the file, or of a folder that holds it.
    const endings = new Set(['.', '..', ...target.split(sep).map(stem)]);
    const mayName = (specifier: string): boolean =>
      specifier.startsWith('.') ? endings.has(stem(specifier)) : !specifier.startsWith('node:');
    const found = this.imports.filter(
      ({ file, specifier, isRequire }) =>
        mayName(specifier) && this.source.resolve(specifier, file, !isRequire) === target,
    );
    this.known.set(target, found);
    return found;
  }

  importersOf(target: string): string[] {
    return [...new Set(this.importsOf(target).map(({ file }) => file))];
  }

  /** The files themselves, and all that import them, directly or not, the nearest first. */
  reaching(targets: string[]): Set<string> {
    const reached = new Set(targets);
    for (const file of reached) for (const importer of this.importersOf(file)) reached.add(importer);
    return reached;
  }
}
