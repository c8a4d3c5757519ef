// Compilers and test runners read a module from disk themselves. Only those reads get an overlay's text:
// a formatter or a build that got it would write it into the project.
import fs from 'node:fs';
import Module from 'node:module';
import type { Overlay } from '../loader/overlay';
import { isInstalled } from '../loader/scope';
import { programGlobal } from './realm';
import { wrapMethod } from './wrap';

/** Jest's runtime and its compile step, and the step in which Vite's dev server reads a module. */
const MODULE_READERS = /[\\/](jest-runtime|@jest[\\/]transform)[\\/]build[\\/]| loadAndTransform /;

/** It may ask for a file's time in a worker, out of our sight. */
const BABEL_REGISTER = /[\\/]@babel[\\/]register[\\/]/;

function isCalledByModuleReader(reader: (...values: unknown[]) => unknown): boolean {
  const holder = { stack: '' };
  const { prepareStackTrace, stackTraceLimit } = Error;
  Object.assign(Error, { prepareStackTrace: (_: Error, [site]: object[]) => `${String(site)} `, stackTraceLimit: 1 });
  Error.captureStackTrace(holder, reader);
  const caller = ` ${holder.stack}`;
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  return MODULE_READERS.test(caller);
}

function encoded(text: string, options: unknown): string | Buffer {
  return typeof options === 'string' || (options as { encoding?: string } | undefined)?.encoding
    ? text
    : Buffer.from(text);
}

export function hookOverlay(overlay: Overlay): void {
  /** The module that `require` is loading, until its code runs. */
  let loading: unknown;
  let hasBabelRegister = false;
  wrapMethod(
    Module.prototype,
    'load',
    (load) =>
      function (...values) {
        // A compiler may load parts of itself while it works on a module.
        const outer = loading;
        loading = values[0];
        hasBabelRegister ||= BABEL_REGISTER.test(String(loading));
        if (hasBabelRegister && !isInstalled(String(loading))) overlay.noteCompiledByTime(String(loading));
        try {
          return load.apply(this, values);
        } finally {
          loading = outer;
        }
      },
  );
  wrapMethod(
    Module.prototype,
    '_compile',
    (compile) =>
      function (code, file, ...rest) {
        // Node may have read it already, to find the names that it exports.
        const isUnread = typeof file === 'string' && overlay.has(file) && code === readFileSync(file, 'utf8');
        loading = undefined;
        return compile.call(this, isUnread ? overlay.serve(file) : code, file, ...rest);
      },
  );

  // A compiler that asks for the time of the file which it is given does so for its cache.
  wrapMethod(
    fs,
    'statSync',
    (statSync) =>
      function (...values) {
        if (typeof loading === 'string' && values[0] === loading) overlay.noteCompiledByTime(loading);
        return statSync.apply(this, values);
      },
  );

  const { readFileSync } = fs;
  const serve = (holder: object, name: string, deliver: (contents: unknown) => unknown): void =>
    wrapMethod(
      holder,
      name,
      (original) =>
        function read(...values) {
          const [path, options] = values;
          const isServed =
            typeof path === 'string' && overlay.has(path) && (path === loading || isCalledByModuleReader(read));
          return isServed ? deliver(encoded(overlay.serve(path)!, options)) : original.apply(this, values);
        },
    );
  serve(fs, 'readFileSync', (contents) => contents);
  serve(fs.promises, 'readFile', (contents) => programGlobal.Promise.resolve(contents));
}
