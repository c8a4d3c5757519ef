import Module from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { MessageChannel, isMainThread, receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import { realPath } from '../../source/real-path';
import { hasEvalModules, transformEvalModules } from '../loader/eval-modules';
import { attempt } from '../loader/log';
import { packageType, type Overlay } from '../loader/overlay';
import type { Transformer } from '../loader/transform';
import { overlayLoaded, transformLoaded, type SyncHooks, type SyncLoad } from './es-modules';
import { programGlobal } from './realm';
import type { StackTraces } from './stack-traces';
import { wrapMethod } from './wrap';

const { register, registerHooks } = Module as typeof Module & SyncHooks;

const IMPORTS = /\b(from|import)\s*["'](?!node:)/;

/** Before 24.11.1, synchronous hooks crash a program that also has asynchronous ones. */
function hasSynchronousHooks(): boolean {
  const [major, minor, patch] = process.versions.node.split('.').map(Number);
  return major * 1e6 + minor * 1e3 + patch >= (major === 25 ? 25_001_000 : 24_011_001);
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

function hookSynchronously(transformer: Transformer, traces: StackTraces, overlay?: Overlay): void {
  let depth = 0;
  const load: SyncLoad = (url, context, next) => {
    depth++;
    try {
      const loaded = next(url, context);
      // CommonJS goes on to `_compile`, after the program's own compilers.
      if (depth > 1 || !loaded.format?.startsWith('module')) return loaded;
      return transformLoaded(loaded, url, transformer, (script) => traces.add(script));
    } finally {
      depth--;
    }
  };
  if (overlay) registerHooks({ load: (url, context, next) => overlayLoaded(next(url, context), url, overlay) });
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

/** Gives the port to which the loader thread sends the columns that it has moved. */
function openShiftsPort(traces: StackTraces): MessagePort {
  const { port1, port2 } = new MessageChannel();
  traces.catchUp = () => {
    for (let received; (received = receiveMessageOnPort(port1));) traces.add(received.message);
  };
  traces.watch(programGlobal.Error);
  return port2;
}

/** Gives a function that starts the loader thread, if it has not been started. */
function hookInLoaderThread(traces: StackTraces): () => void {
  let registered = false;
  const registerOurs = (): void => {
    const port = registered ? undefined : openShiftsPort(traces);
    registered = true;
    // Before Node 20.6 there is no `register`, and ES modules run as they are.
    attempt('hooking ES modules', () =>
      register(pathToFileURL(join(__dirname, 'loader.js')).href, { data: port, transferList: port ? [port] : [] }),
    );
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
  if (transformer.reaches(file)) {
    transformer.planFile.note({ kind: 'obstacle', obstacle: 'bypassed', file, detail: process.version });
  }
}

/** Rewrites modules as they load, after whatever compiles them. */
export function hookModules(transformer: Transformer, traces: StackTraces, overlay?: Overlay): void {
  const startLoader = hasSynchronousHooks()
    ? hookSynchronously(transformer, traces, overlay)
    : hookInLoaderThread(traces);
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
