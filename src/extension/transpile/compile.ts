// Debug Current File's compiler, for a project that has none. This folder runs in the user's program.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type TypeScript from 'typescript';
import { readText } from '../../source/encoding';

export const NEEDS_COMPILING = /\.([cm]?ts|[jt]sx)$/i;

// A bundle of its own, which js-debug and Node read only in the threads that compile.
// eslint-disable-next-line @typescript-eslint/no-require-imports
const typescript = (): typeof TypeScript => require(join(__dirname, 'typescript.js'));

const optionsByFolder = new Map<string, TypeScript.CompilerOptions>();

function projectOptions(file: string): TypeScript.CompilerOptions {
  const ts = typescript();
  const folder = dirname(file);
  if (!optionsByFolder.has(folder)) {
    const config = ts.findConfigFile(folder, ts.sys.fileExists);
    const host = { ...ts.sys, readDirectory: () => [], onUnRecoverableConfigFileDiagnostic: () => undefined };
    optionsByFolder.set(folder, (config && ts.getParsedCommandLineOfConfigFile(config, {}, host)?.options) || {});
  }
  return optionsByFolder.get(folder)!;
}

function packageType(folder: string): unknown {
  const manifest = join(folder, 'package.json');
  if (existsSync(manifest)) return JSON.parse(readFileSync(manifest, 'utf8').replace(/^\uFEFF/, '')).type;
  return dirname(folder) === folder ? undefined : packageType(dirname(folder));
}

/** Whether the file is an ES module by Node's rules, or has syntax that only an ES module can run. */
export function isModule(file: string): boolean {
  if (/\.[cm]ts$/i.test(file)) return /\.mts$/i.test(file);
  if (packageType(dirname(file)) === 'module') return true;
  const ts = typescript();
  const needsModule = (node: TypeScript.Node): boolean =>
    ts.isAwaitExpression(node) ||
    (ts.isForOfStatement(node) && Boolean(node.awaitModifier)) ||
    (!ts.isFunctionLike(node) && Boolean(ts.forEachChild(node, needsModule)));
  const text = readText(file);
  return /\bimport\.meta\b/.test(text) || needsModule(ts.createSourceFile(file, text, ts.ScriptTarget.Latest));
}

/** The source file behind `./a.js`, `./a`, a folder or one of tsconfig's `paths`. */
export function resolveSource(specifier: string, importer: string): string | undefined {
  const ts = typescript();
  const options = { ...projectOptions(importer), moduleResolution: ts.ModuleResolutionKind.Bundler, allowJs: true };
  const file = ts.resolveModuleName(specifier, importer, options, ts.sys).resolvedModule?.resolvedFileName;
  return file && !/\.d\.[cm]?ts$/.test(file) ? join(file) : undefined;
}

export function compile(file: string, format: 'module' | 'commonjs'): string {
  const ts = typescript();
  const {
    experimentalDecorators,
    emitDecoratorMetadata,
    jsx,
    jsxFactory,
    jsxFragmentFactory,
    jsxImportSource,
    ...rest
  } = projectOptions(file);
  const compilerOptions: TypeScript.CompilerOptions = {
    ...{ experimentalDecorators, emitDecoratorMetadata, jsxFactory, jsxFragmentFactory, jsxImportSource },
    jsx: jsx === ts.JsxEmit.React ? jsx : ts.JsxEmit.ReactJSX,
    useDefineForClassFields: rest.useDefineForClassFields ?? (rest.target ?? Infinity) >= ts.ScriptTarget.ES2022,
    module: format === 'module' ? ts.ModuleKind.ESNext : ts.ModuleKind.CommonJS,
    target: ts.ScriptTarget.ES2022,
    sourceMap: true,
    inlineSources: true,
  };
  const output = ts.transpileModule(readText(file), { fileName: file, compilerOptions, reportDiagnostics: true });
  const error = output.diagnostics?.find((diagnostic) => diagnostic.file);
  if (error) {
    const { line } = error.file!.getLineAndCharacterOfPosition(error.start ?? 0);
    throw new SyntaxError(`${file}:${line + 1}: ${ts.flattenDiagnosticMessageText(error.messageText, '\n')}`);
  }
  const map = JSON.stringify({ ...JSON.parse(output.sourceMapText!), sources: [pathToFileURL(file).href] });
  const address = `data:application/json;base64,${Buffer.from(map).toString('base64')}`;
  return output.outputText.replace(/(?<=\/\/# sourceMappingURL=).*$/, address);
}
