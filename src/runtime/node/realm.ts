// Our code runs in a realm of its own. A program may wrap or replace any built-in, and our call of it would then
// run the program's wrapper, whose probe calls the built-in again until the stack overflows.
import { readFileSync } from 'node:fs';
import { sep } from 'node:path';
import { Script, createContext, runInContext } from 'node:vm';
import { SLEEPING_SKIP } from '../core/sleeping-skip';

interface Realm {
  context: object;
  /** The global object of the program's realm. */
  program: typeof globalThis;
  /** Bundles get these as parameters, since a context's global variables are slow to read. */
  globals: Record<string, unknown>;
  /** Made in the program's realm, since V8 inlines no function of another. */
  sleepingSkip: PropertyDescriptor;
}

/** A parameter of each bundle that `loadBundle` loads. */
declare const currentRealm: Realm | undefined;

// Taken before the program can replace them with mocks, and before our own hooks wrap them.
const originals = { readFileSync, Script };
const PLATFORM_GLOBALS = 'process Buffer URL TextDecoder setTimeout clearTimeout setImmediate queueMicrotask'.split(
  ' ',
);

function createRealm(): Realm {
  const program = globalThis;
  const sandbox = Object.create(null);
  const context = createContext(sandbox, { name: 'Memoscope' });
  const globals: Realm['globals'] = Object.create(null);
  const own = runInContext('globalThis', context);
  for (const name of Object.getOwnPropertyNames(own)) if (/^[A-Z]/.test(name)) globals[name] = own[name];
  for (const name of PLATFORM_GLOBALS) globals[name] = Reflect.get(program, name);
  for (const name of Object.getOwnPropertyNames(program)) {
    if (!(name in own)) Object.defineProperty(sandbox, name, { get: () => Reflect.get(program, name) });
  }
  // The stack may overflow in one of our frames, and the program must recognise that error as its own.
  Object.setPrototypeOf(own.RangeError.prototype, RangeError.prototype);
  delete own.RangeError.prototype.constructor;
  return { context, program, globals, sleepingSkip: SLEEPING_SKIP };
}

let realm = typeof currentRealm === 'undefined' ? undefined : currentRealm;

/** In a bundle of ours, `globalThis`, `Error` and the like are not the program's. */
export const programGlobal = realm?.program ?? globalThis;
export const sleepingSkip = realm?.sleepingSkip;

export function bundleFile(name: string): string {
  return `${__dirname}${sep}${name}.js`;
}

/** Runs one of our bundles in our realm, past the program's own loaders, its mocks and `require.cache`. */
export function runBundle<Exports>(name: string, cachedData?: Buffer): { exports: Exports; script: Script } {
  realm ??= createRealm();
  const filename = bundleFile(name);
  const module = { exports: {} as Exports };
  const scope = { ...realm.globals, module, exports: module.exports, require, __dirname, currentRealm: realm };
  const code = `(function(${Object.keys(scope).join()}){${originals.readFileSync(filename, 'utf8')}\n})`;
  const script = new originals.Script(code, { filename, cachedData });
  script.runInContext(realm.context)(...Object.values(scope));
  return { exports: module.exports, script };
}

export function loadBundle<Exports>(name: string): Exports {
  return runBundle<Exports>(name).exports;
}
