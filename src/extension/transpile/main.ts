// Loaded with --require, and again by Node as the hooks of ES modules if the program is one.
import Module, { register, type LoadHook, type ResolveHook } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isMainThread } from 'node:worker_threads';
import { compile, isModule, NEEDS_COMPILING, resolveSource } from './compile';

type Compilable = Module & { _compile(code: string, file: string): void };

const loader = Module as unknown as {
  _extensions: Record<string, (module: Compilable, file: string) => void>;
  _resolveFilename(request: string, parent?: Module, ...rest: unknown[]): string;
};

export const resolve: ResolveHook = async (specifier, context, next) => {
  try {
    return await next(specifier, context);
  } catch (error) {
    const source = context.parentURL?.startsWith('file:') && resolveSource(specifier, fileURLToPath(context.parentURL));
    if (!source) throw error;
    return next(pathToFileURL(source).href, context);
  }
};

export const load: LoadHook = (url, context, next) => {
  const file = url.startsWith('file:') ? fileURLToPath(url) : '';
  if (!NEEDS_COMPILING.test(file)) return next(url, context);
  if (/\.cts$/i.test(file)) return { format: 'commonjs', shortCircuit: true };
  return { format: 'module', source: compile(file, 'module'), shortCircuit: true };
};

for (const extension of ['.ts', '.tsx', '.cts', '.mts', '.jsx']) {
  loader._extensions[extension] = (module, file) => module._compile(compile(file, 'commonjs'), file);
}

const resolveFilename = loader._resolveFilename;
loader._resolveFilename = function (request, parent, ...rest) {
  try {
    return resolveFilename.call(this, request, parent, ...rest);
  } catch (error) {
    const source = parent?.filename && NEEDS_COMPILING.test(parent.filename) && resolveSource(request, parent.filename);
    if (!source) throw error;
    return source;
  }
};

process.setSourceMapsEnabled(true);
const program = process.argv[1] ?? '';
if (isMainThread && NEEDS_COMPILING.test(program) && isModule(program)) register(pathToFileURL(__filename));
