// The folder that keeps rewritten files, the safety check's answers and the cache's prices between runs.
import { lstatSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { entryName } from '../source/cache-entries';

/** Another folder for the cache, or `off`. */
const CACHE_VARIABLE = 'MEMOSCOPE_CACHE';
const MAX_BYTES = 256 * 2 ** 20;
const MAX_ENTRIES = 5000;
const ENTRY = /^[\da-f]{16,64}(\.[\d.e-]+)?$/;

function cacheHome(): string {
  const { LOCALAPPDATA, XDG_CACHE_HOME } = process.env;
  if (process.platform === 'win32' && LOCALAPPDATA) return LOCALAPPDATA;
  return XDG_CACHE_HOME || join(homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache');
}

/** Makes the folder. Programs run what they find there, so there is none unless it is this user's alone. */
export function rewriteFolder(): string | undefined {
  const chosen = process.env[CACHE_VARIABLE];
  if (chosen === 'off') return undefined;
  try {
    const folder = resolve(chosen || join(cacheHome(), 'memoscope'), 'rewrites');
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const stats = lstatSync(folder);
    const isPrivate = !process.getuid || (stats.uid === process.getuid() && (stats.mode & 0o077) === 0);
    return stats.isDirectory() && isPrivate ? folder : undefined;
  } catch {
    // Without a home that can be written to, each run rewrites its files itself.
    return undefined;
  }
}

/** The path of an entry that the collector itself keeps. */
export function keptFile(name: string): string | undefined {
  const folder = rewriteFolder();
  return folder && join(folder, entryName(name));
}

/** Removes the entries that were used longest ago, until the rest fit. */
export function pruneRewrites(folder: string, maxBytes = MAX_BYTES, maxEntries = MAX_ENTRIES): void {
  const entries = readdirSync(folder)
    .filter((name) => ENTRY.test(name))
    .map((name) => ({ name, stats: lstatSync(join(folder, name), { throwIfNoEntry: false }) }))
    .sort((a, b) => (b.stats?.mtimeMs ?? 0) - (a.stats?.mtimeMs ?? 0));
  let bytes = 0;
  for (const [index, { name, stats }] of entries.entries()) {
    bytes += stats?.size ?? 0;
    if (bytes > maxBytes || index >= maxEntries) rmSync(join(folder, name), { force: true });
  }
}

/** Where the safety check's answers about a workspace are kept. */
export function keptAnswersFile(root: string): string | undefined {
  return keptFile(`answers ${root}`);
}
