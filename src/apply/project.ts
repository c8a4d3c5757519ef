import { create as createResolver } from 'enhanced-resolve';
import { createPathsMatcher, getTsconfig, type TsConfigJson } from 'get-tsconfig';
import { readdirSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, extname, join, relative, resolve, sep } from 'node:path';

export type ReadFile = (file: string) => string | undefined;

const SOURCE_EXTENSIONS = ['.ts', '.tsx', '.js', '.jsx', '.mts', '.mjs', '.cts', '.cjs'];
const COMPONENT_EXTENSIONS = ['.vue', '.svelte'];
// A pattern is enough here, and far quicker than parsing a whole project. A false match costs only a plainer spelling.
const SPECIFIER = /\b(import\s+type\b[^;'"]*|from\s*|import\s*|require\s*\(\s*)(['"])(.+?)\2/g;
/** No package has such a name, so a bundler's configuration must give it a meaning. */
const ALIAS = /^(@\/|[~#$/])/;
const DENO_FILES = ['deno.json', 'deno.jsonc', 'deno.lock'];
const KEEPS_CONTEXTS = /^(next|nestjs-cls|dd-trace|@sentry\/node|@opentelemetry\/sdk-node|@fastify\/request-context)$/;
const MAKES_PROXIES = /^(vue|nuxt|mobx|valtio|immer|svelte|solid-js|alpinejs|@vue\/reactivity)$/;
const MAX_SEARCHED_FILES = 5000;

const resolvePackage = createResolver.sync({
  conditionNames: ['node', 'import', 'require', 'default'],
  extensions: SOURCE_EXTENSIONS,
  extensionAlias: { '.js': ['.ts', '.tsx', '.js'], '.mjs': ['.mts', '.mjs'], '.cjs': ['.cts', '.cjs'] },
});

export function isInNodeModules(file: string): boolean {
  return file.split(/[\\/]/).includes('node_modules');
}

/** Follows a package's `imports`, its own name and the links of a monorepo. An installed package leads nowhere. */
function ownPackageFile(specifier: string, from: string): string[] {
  try {
    const file = !isBuiltin(specifier) && resolvePackage(dirname(from), specifier);
    return file && (specifier.startsWith('#') || !isInNodeModules(file)) ? [file] : [];
  } catch {
    return [];
  }
}

function filesIn(root: string, names: RegExp): string[] {
  const folders = [root];
  const files: string[] = [];
  for (const folder of folders) {
    if (files.length + folders.length > MAX_SEARCHED_FILES) break;
    try {
      for (const entry of readdirSync(folder, { withFileTypes: true })) {
        if (entry.isDirectory() && !/^(\.|node_modules$)/.test(entry.name)) folders.push(join(folder, entry.name));
        else if (names.test(entry.name)) files.push(join(folder, entry.name));
      }
    } catch {
      // The compiler could not read this folder either.
    }
  }
  return files;
}

interface Manifest {
  type?: string;
  private?: boolean;
  main?: unknown;
  files?: unknown;
  exports?: unknown;
  scripts?: unknown;
  dependencies?: Record<string, string>;
  peerDependencies?: Record<string, string>;
  devDependencies?: Record<string, string>;
}

export function isInside(folder: string, file: string): boolean {
  const path = relative(folder, file);
  return (
    !path.startsWith(`..${sep}`) && path !== '..' && resolve(folder, path) === resolve(file) && path !== resolve(file)
  );
}

export function ancestors(file: string): string[] {
  const folder = dirname(file);
  return folder === file ? [] : [folder, ...ancestors(folder)];
}

/** Without imports of types, which load nothing. */
export function specifiersIn(text: string): string[] {
  return [...text.matchAll(SPECIFIER)].filter(([, lead]) => !/type/.test(lead)).map((match) => match[3]);
}

/** The package and the compiler settings that a source file belongs to. */
export class Project {
  /** The nearest folder with a package.json, a tsconfig.json or a deno.json, or else the root. */
  readonly folder: string;
  readonly manifestFile: string | undefined;
  readonly manifest: Manifest;
  readonly compiler: TsConfigJson.CompilerOptions | undefined;
  readonly rootDir: string | undefined;
  /** It has Deno's configuration, and none for tsc. */
  readonly isForDeno: boolean;
  private readonly matchAlias: ((specifier: string) => string[]) | undefined;
  private loaded: Set<string> | undefined;

  constructor(
    readonly file: string,
    root: string,
    readonly readFile: ReadFile,
  ) {
    const nearest = (...names: string[]): string | undefined =>
      ancestors(file).find((folder) => names.some((name) => readFile(join(folder, name)) !== undefined));
    const bounds = [
      nearest('package.json', 'tsconfig.json', ...DENO_FILES),
      isInside(root, file) ? root : dirname(file),
    ];
    this.folder = ancestors(file).find((folder) => bounds.includes(folder)) ?? dirname(file);
    const packageFolder = nearest('package.json');
    const manifest = (this.manifestFile = packageFolder && join(packageFolder, 'package.json'));
    this.manifest = manifest ? readConfig(manifest, () => JSON.parse(readFile(manifest)!.trim()) ?? {}) : {};
    const tsconfig = readConfig('tsconfig.json', () => getTsconfig(dirname(file)));
    this.compiler = tsconfig ? (tsconfig.config.compilerOptions ?? {}) : undefined;
    this.isForDeno = !tsconfig && DENO_FILES.some((name) => readFile(join(this.folder, name)) !== undefined);
    this.rootDir = this.compiler?.rootDir && resolve(dirname(tsconfig!.path), this.compiler.rootDir);
    this.matchAlias = (tsconfig && readConfig(tsconfig.path, () => createPathsMatcher(tsconfig))) ?? undefined;
  }

  /** The source file that a relative or aliased specifier stands for. */
  resolve(specifier: string, from = this.file): string | undefined {
    const paths = specifier.startsWith('.')
      ? [resolve(dirname(from), specifier)]
      : [...(this.matchAlias?.(specifier) ?? []), ...ownPackageFile(specifier, from)];
    const candidates = paths.flatMap((path) => [
      path.replace(/\.([cm]?)js(x?)$/, '.$1ts$2'),
      path.replace(/\.js$/, '.tsx'),
      path,
      ...SOURCE_EXTENSIONS.flatMap((extension) => [path + extension, join(path, `index${extension}`)]),
    ]);
    const found = candidates.find(
      (path) =>
        [...SOURCE_EXTENSIONS, ...COMPONENT_EXTENSIONS].includes(extname(path)) && this.readFile(path) !== undefined,
    );
    return found && resolve(found);
  }

  /** The source files that this one loads, directly or not, the nearest first. */
  dependencies(): Set<string> {
    if (this.loaded) return this.loaded;
    const importsOf = (file: string): string[] =>
      specifiersIn(this.readFile(file) ?? '').flatMap((specifier) => this.resolve(specifier, file) ?? []);
    const loaded = (this.loaded = new Set(importsOf(this.file)));
    for (const file of loaded) importsOf(file).forEach((imported) => loaded.add(imported));
    return loaded;
  }

  /** Whether the file's imports may lead back to it, so that its hoisted functions can be called before it runs. */
  isInCycle(): boolean {
    const hasUnknownAlias = (file: string): boolean =>
      specifiersIn(this.readFile(file) ?? '').some(
        (specifier) =>
          ALIAS.test(specifier) && !/\.(?![cm]?[jt]sx?$)\w+$/.test(specifier) && !this.resolve(specifier, file),
      );
    return this.dependencies().has(this.file) || [this.file, ...this.dependencies()].some(hasUnknownAlias);
  }

  /** Whether a TypeScript file of the project says `typeof name`. */
  queriesTypeOf(name: string): boolean {
    const query = new RegExp(`\\btypeof +(\\w+\\.)?${name.replaceAll('$', '\\$')}\\b(?! *[=!]=)`);
    return this.hasTypeScript((text) => query.test(text));
  }

  /** Whether no TypeScript file of the project leaves the extension out of a relative import. */
  spellsExtensions(): boolean {
    const isBare = (specifier: string): boolean => specifier.startsWith('.') && !/\.([cm]?js|json)$/.test(specifier);
    return !this.hasTypeScript((text) => specifiersIn(text).some(isBare));
  }

  /** Whether the project's code, or a package that is known for it, keeps a context for each request. */
  usesAsyncContext(): boolean {
    if (Object.keys(this.manifest.dependencies ?? {}).some((name) => KEEPS_CONTEXTS.test(name))) return true;
    return this.hasSource((text) => text.includes('AsyncLocalStorage'));
  }

  /** Whether a method may be called on something that only stands for an instance. */
  mayProxyObjects(): boolean {
    const { dependencies, devDependencies } = this.manifest;
    if (Object.keys({ ...dependencies, ...devDependencies }).some((name) => MAKES_PROXIES.test(name))) return true;
    return this.hasSource((text) =>
      /\bnew Proxy\b|\bsetPrototypeOf\b|\bObject\.create\((?!null)|\.prototype\b/.test(text),
    );
  }

  /** Whether code that cannot be seen from here uses the package. */
  isPublished(): boolean {
    const { manifest } = this;
    return !manifest.private && (manifest.main !== undefined || manifest.exports !== undefined);
  }

  hasSource(matches: (text: string, file: string) => boolean): boolean {
    return [this.file, ...filesIn(this.folder, /\.[cm]?[jt]sx?$/)].some((file) =>
      matches(this.readFile(file) ?? '', file),
    );
  }

  private hasTypeScript(matches: (text: string) => boolean): boolean {
    return filesIn(this.folder, /\.([cm]?ts|tsx)$/).some((file) => matches(this.readFile(file) ?? ''));
  }
}

function readConfig<T>(name: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw new Error(`${name} cannot be read: ${(error as Error).message}`, { cause: error });
  }
}
