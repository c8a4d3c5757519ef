import Module from 'node:module';
import { pathToFileURL } from 'node:url';
import { hasEvalModules, transformEvalModules } from '../loader/eval-modules';
import type { Overlay } from '../loader/overlay';
import type { Transformer } from '../loader/transform';
import { hookLoading } from './load-hooks';
import type { StackTraces } from './stack-traces';
import { wrapMethod } from './wrap';

const IMPORTS = /\b(from|import)\s*["'](?!node:)/;

/** Without synchronous hooks, what a `require`d ES module imports may pass no hook. */
function beforeRequiredImports({ parent }: Module, file: string, transformer: Transformer): void {
  // Mocha then uses `import`, as it does for any module with a top-level `await`.
  if (/[\\/]mocha[\\/]lib[\\/]nodejs[\\/]esm-utils\.c?js$/.test(parent?.filename ?? '')) {
    throw Object.assign(new Error(`${file} must be imported.`), { code: 'ERR_REQUIRE_ASYNC_MODULE' });
  }
  if (transformer.reaches(file)) {
    transformer.planFile.note({ kind: 'obstacle', obstacle: 'bypassed', file, detail: process.version });
  }
}

/** Rewrites modules as they load, after whatever compiles them. */
export function hookModules(transformer: Transformer, traces: StackTraces, overlay?: Overlay): void {
  const startLoader = hookLoading(transformer, traces, overlay);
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
        if (hasEvalModules(code)) {
          const rewritten = transformEvalModules(code, file, transformer, (name, { shifts }) =>
            traces.add({ name, shifts }),
          );
          return compile.call(this, rewritten, file, ...rest);
        }
        const transformed = transformer.transform(code, file);
        // An ES module that comes through `require` goes by its URL.
        for (const name of transformed ? [file, pathToFileURL(file).href] : []) {
          traces.add({ name, shifts: transformed!.shifts });
        }
        return compile.call(this, transformed?.code ?? code, file, ...rest);
      },
  );
}
