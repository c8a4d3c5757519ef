// The edits are made from syntax alone. Where a project has its own compiler, that has the last word on their types.
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import type * as TypeScript from 'typescript';
import { ImportGraph } from '../source/import-graph';
import type { FileChange } from './index';

type Compiler = typeof TypeScript;

/** Each takes the compiler about as long as a changed file. */
const MAX_IMPORTERS = 100;

/** TypeScript 7 has no such interface, and a project may have no compiler at all. */
function compilerOf(file: string): Compiler | undefined {
  try {
    const compiler = createRequire(file)('typescript') as Partial<Compiler>;
    return compiler.createProgram && (compiler as Compiler);
  } catch {
    return undefined;
  }
}

function errorsIn(
  ts: Compiler,
  config: TypeScript.ParsedCommandLine,
  texts: Map<string, string>,
): TypeScript.Diagnostic[] {
  const host = ts.createCompilerHost(config.options);
  host.readFile = (file) => texts.get(resolve(file)) ?? ts.sys.readFile(file);
  host.fileExists = (file) => texts.has(resolve(file)) || ts.sys.fileExists(file);
  host.directoryExists = (folder) =>
    ts.sys.directoryExists(folder) || [...texts.keys()].some((file) => dirname(file) === resolve(folder));
  const ambient = config.fileNames.filter((file) => /\.d\.[cm]?ts$/.test(file));
  const program = ts.createProgram([...texts.keys(), ...ambient], config.options, host);
  return [...texts.keys()].flatMap((file) => {
    const source = program.getSourceFile(file);
    if (!source) return [];
    const declarations = config.options.declaration ? program.getDeclarationDiagnostics(source) : [];
    return [...program.getSemanticDiagnostics(source), ...declarations];
  });
}

/**
 * The texts of the files that import a changed one, since they may rely on what was inferred for it. Those that import
 * it through others follow, the nearest first.
 */
function importersOf(
  ts: Compiler,
  { fileNames, options }: TypeScript.ParsedCommandLine,
  changes: FileChange[],
): [string, string][] {
  const resolutions = ts.createModuleResolutionCache(ts.sys.getCurrentDirectory(), (name) => name, options);
  const graph = new ImportGraph(
    fileNames.map((file) => resolve(file)),
    {
      textOf: ts.sys.readFile,
      resolve(specifier, importer) {
        const { resolvedModule } = ts.resolveModuleName(specifier, importer, options, ts.sys, resolutions);
        return resolvedModule && resolve(resolvedModule.resolvedFileName);
      },
    },
  );
  const reached = graph.reaching(changes.map(({ file }) => file));
  const nearest = [...reached].slice(changes.length, changes.length + MAX_IMPORTERS);
  return nearest.map((file) => [file, ts.sys.readFile(file) ?? '']);
}

function firstNewError(ts: Compiler, configFile: string, changes: FileChange[]): string | undefined {
  const host = { ...ts.sys, onUnRecoverableConfigFileDiagnostic: () => {} };
  const config = ts.getParsedCommandLineOfConfigFile(configFile, {}, host);
  // A file that this configuration does not compile, as under project references, would be judged by the wrong options.
  if (!config?.fileNames.some((name) => changes.some(({ file }) => file === resolve(name)))) return undefined;
  const importers = importersOf(ts, config, changes);
  const changed = changes.map(({ file, after }) => [file, after] as const);
  const after = errorsIn(ts, config, new Map([...changed, ...importers]));
  if (after.length === 0) return undefined;
  const originals = changes.flatMap(({ file, before }) => (before === undefined ? [] : [[file, before] as const]));
  const known = errorsIn(ts, config, new Map([...originals, ...importers])).map(({ code }) => code);
  const added = after.find(({ code }) => !known.includes(code) || !known.splice(known.indexOf(code), 1));
  return added && `TS${added.code}: ${ts.flattenDiagnosticMessageText(added.messageText, ' ')}`;
}

/** An error that the project's compiler finds in the changed files or their importers, and did not find before. It takes seconds. */
export function newTypeError(changes: FileChange[]): string | undefined {
  const typed = changes.filter(({ file }) => /\.([cm]?ts|tsx)$/i.test(file));
  const ts = typed.length > 0 ? compilerOf(typed[0].file) : undefined;
  if (!ts) return undefined;
  const configOf = (file: string): string | undefined => ts.findConfigFile(dirname(file), ts.sys.fileExists);
  for (const configFile of new Set(typed.map(({ file }) => configOf(file)))) {
    const error =
      configFile &&
      firstNewError(
        ts,
        configFile,
        typed.filter(({ file }) => configOf(file) === configFile),
      );
    if (error) return error;
  }
  return undefined;
}
