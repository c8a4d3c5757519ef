import { CachedInputFileSystem, ResolverFactory, type Resolver } from 'enhanced-resolve';
import { createPathsMatcher, getTsconfig } from 'get-tsconfig';
import fs from 'node:fs';
import { dirname } from 'node:path';

const EXTENSIONS = ['.ts', '.tsx', '.js', '.jsx', '.mts', '.mjs', '.cts', '.cjs', '.json', '.d.ts'];
const COMPILED_FROM = {
  '.js': ['.ts', '.tsx', '.js', '.jsx', '.d.ts'],
  '.jsx': ['.tsx', '.jsx'],
  '.mjs': ['.mts', '.mjs'],
  '.cjs': ['.cts', '.cjs'],
};

type PathsMatcher = ReturnType<typeof createPathsMatcher>;

/** Finds the file that a specifier names, as Node and TypeScript would between them. */
export class ModuleResolver {
  private readonly fileSystem = new CachedInputFileSystem(fs as never, Infinity);
  private readonly found = new Map<string, string | undefined>();
  private readonly configs = new Map<string, string>();
  private readonly matchers = new Map<string, PathsMatcher>();
  private readonly forTypeScript = this.create('import', COMPILED_FROM);
  private readonly forEsm = this.create('import');
  private readonly forCommonJs = this.create('require');

  resolve(specifier: string, importer: string, isEsm: boolean): string | undefined {
    const [folder, isTypeScript] = [dirname(importer), /\.[cm]?tsx?$/.test(importer)];
    // The files of a folder mostly import the same packages, and each place that does not hold one costs an exception.
    const key = [folder, specifier, isTypeScript, isEsm].join('\0');
    if (!this.found.has(key)) {
      const own = isEsm ? this.forEsm : this.forCommonJs;
      const resolvers = isTypeScript ? [this.forTypeScript, this.forCommonJs] : [own, this.forTypeScript];
      this.found.set(key, this.search(specifier, folder, resolvers));
    }
    return this.found.get(key);
  }

  private search(specifier: string, folder: string, resolvers: Resolver[]): string | undefined {
    const aliases = specifier.startsWith('.') ? [] : (this.matcherFor(folder)?.(specifier) ?? []);
    // To this resolver, a `#` after the start would begin a URL's fragment.
    for (const request of [...aliases, specifier].map((text) => text.replace(/(?!^)#/g, '\0#'))) {
      for (const resolver of resolvers) {
        try {
          const file = resolver.resolveSync({}, folder, request);
          if (file) return file.replaceAll('\0#', '#');
        } catch {
          // Not found this way.
        }
      }
    }
    return undefined;
  }

  private create(condition: string, extensionAlias = {}): Resolver {
    return ResolverFactory.createResolver({
      fileSystem: this.fileSystem,
      useSyncFileSystemCalls: true,
      conditionNames: ['node', condition],
      extensions: EXTENSIONS,
      extensionAlias,
    });
  }

  private matcherFor(folder: string): PathsMatcher {
    if (!this.matchers.has(folder)) {
      this.matchers.set(folder, null);
      try {
        const find = (name: string): ReturnType<typeof getTsconfig> => getTsconfig(folder, name, this.configs);
        const config = folder.includes('node_modules') ? null : (find('tsconfig.json') ?? find('jsconfig.json'));
        if (config) this.matchers.set(folder, createPathsMatcher(config));
      } catch {
        // A broken tsconfig leaves its aliases unresolved, which the verdict then says.
      }
    }
    return this.matchers.get(folder)!;
  }
}
