import { existsSync, readFileSync } from 'node:fs';
import Module from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isMainThread } from 'node:worker_threads';
import { transformLoaded, type Loaded } from './es-modules';
import { wrapMethod } from './exit';
import { realPath } from '../../source/real-path';
import type { Transformer } from '../loader/transform';

type SyncLoad = (url: string, context: object, next: (url: string, context: object) => Loaded) => Loaded;
const { register, registerHooks } = Module as typeof Module & { registerHooks(hooks: { load: SyncLoad }): unknown };

const IMPORTS = /\b(from|import)\s*["'](?!node:)/;

/** Before 24.11.1, synchronous hooks crash a program that also has asynchronous ones. */
function hasSynchronousHooks(): boolean {
  const [major, minor, patch] = process.versions.node.split('.').map(Number);
  return major * 1e6 + minor * 1e3 + patch >= (major === 25 ? 25_001_000 : 24_011_001);
}

function packageType(file: string): unknown {
  for (let folder = dirname(file); ; folder = dirname(folder)) {
    const manifest = join(folder, 'package.json');
    if (existsSync(manifest)) return JSON.parse(readFileSync(manifest, 'utf8').replace(/^\uFEFF/, '')).type;
    if (dirname(folder) === folder) return undefined;
  }
}

/** A loader thread is slow to start, so a program that begins in CommonJS gets one only when it imports. */
function beginsInCommonJs(): boolean {
  const flags = `${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS}`;
  if (!isMainThread || /(^|\s)--(import|loader|experimental-(loader|default-type)|input-type|eval|print)\b/.test(flags))
    return false;
  try {
    const entry = realPath(require.resolve(process.argv[1]));
    return /\.c[jt]s$/.test(entry) || (!/\.m[jt]s$/.test(entry) && packageType(entry) !== 'module');
  } catch {
    return false;
  }
}

function hookSynchronously(transformer: Transformer): void {
  let depth = 0;
  const load: SyncLoad = (url, context, next) => {
    depth++;
    try {
      const loaded = next(url, context);
      // CommonJS goes on to `_compile`, after the program's own compilers.
      return depth === 1 && loaded.format?.startsWith('module') ? transformLoaded(loaded, url, transformer) : loaded;
    } finally {
      depth--;
    }
  };
  registerHooks({ load });
  wrapMethod(
    Module,
    'registerHooks',
    (original) =>
      function (...values) {
        const hooks = original.apply(this, values);
        registerHooks({ load });
        return hooks;
      },
  );
}

/** Gives a function that starts the loader thread, if it has not been started. */
function hookInLoaderThread(): () => void {
  let registered = false;
  const registerOurs = (): void => {
    registered = true;
    try {
      register(pathToFileURL(join(__dirname, 'loader.js')).href);
    } catch {
      // Node before 20.6, or a permission model without workers: ES modules run as they are.
    }
  };
  wrapMethod(
    Module,
    'register',
    (original) =>
      function (...values) {
        const result = original.apply(this, values);
        registerOurs();
        return result;
      },
  );
  if (!beginsInCommonJs()) registerOurs();
  return () => registered || registerOurs();
}

/** Without synchronous hooks, what a `require`d ES module imports may pass no hook. */
function beforeRequiredImports({ parent }: Module, file: string, transformer: Transformer): void {
  // Mocha then uses `import`, as it does for any module with a top-level `await`.
  if (/[\\/]mocha[\\/]lib[\\/]nodejs[\\/]esm-utils\.c?js$/.test(parent?.filename ?? '')) {
    throw Object.assign(new Error(`${file} must be imported.`), { code: 'ERR_REQUIRE_ASYNC_MODULE' });
  }
  transformer.noteBypassed(file);
}

/** Rewrites modules as they load, after whatever compiles them. */
export function hookModules(transformer: Transformer): void {
  const startLoader = hasSynchronousHooks() ? hookSynchronously(transformer) : hookInLoaderThread();
  wrapMethod(
    Module.prototype,
    '_compile',
    (compile) =>
      function (code, file, ...rest) {
        if (typeof code !== 'string' || typeof file !== 'string') return compile.call(this, code, file, ...rest);
        if (startLoader && /\bimport\s*\(|^\s*(import|export)\b\s*[\w{*"']/m.test(code)) {
          startLoader();
          if (rest[0] === 'module' && IMPORTS.test(code)) beforeRequiredImports(this as Module, file, transformer);
        }
        return compile.call(this, transformer.transform(code, file), file, ...rest);
      },
  );
}
