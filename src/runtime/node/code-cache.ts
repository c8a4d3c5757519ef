// V8's compiled form of our larger bundles, kept beside the rewritten files. Compiling them anew costs each process
// 15 ms for the probes and 40 ms for the parser.
import { readFileSync, statSync } from 'node:fs';
import { sep } from 'node:path';
import { entryName, replaceEntry } from '../../source/cache-entries';
import { attempt } from '../loader/log';
import { bundleFile, loadBundle, runBundle } from './realm';

// Taken before the program can replace them with mocks.
const fs = { readFileSync, statSync };

/** Changes whenever the bundle does. */
export function versionOf(name: string): string {
  const { size, ctimeMs } = fs.statSync(bundleFile(name));
  return `${bundleFile(name)} ${size} ${ctimeMs}`;
}

/** Loads a bundle, and keeps what has been compiled by the end of `use`: V8 compiles a function when it first runs. */
export function useBundle<Exports, T>(name: string, folder: string | undefined, use: (exports: Exports) => T): T {
  if (!folder || process.versions.bun || process.versions.deno) return use(loadBundle(name));
  // V8 refuses code that was compiled with other flags, but not that of another text.
  // `path.join` fills an array of the program's realm, which would run its accessors on `Object.prototype`.
  const entry = folder + sep + entryName(`${versionOf(name)} ${process.version} ${process.arch}`);
  const kept = attempt(entry, () => fs.statSync(entry, { throwIfNoEntry: false }) && fs.readFileSync(entry));
  const { exports, script } = runBundle<Exports>(name, kept);
  const result = use(exports);
  if (!kept) attempt(entry, () => replaceEntry(entry, script.createCachedData()));
  return result;
}
