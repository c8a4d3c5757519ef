import * as vscode from 'vscode';
import { parseMaxsize, type CacheKind } from '../protocol/settings';

/** package.json describes each of these and gives its default. */
interface Configuration {
  defaultMaxsize: number | 'unbounded';
  tolerance: number;
  helperFile: string;
  cache: CacheKind | 'auto';
  'suggest.include': string[];
  'suggest.exclude': string[];
  'audit.include': string[];
  'audit.exclude': string[];
  'compare.rounds': number;
  hover: 'all' | 'chosen' | 'off';
  revealPanel: boolean;
  showPanelOnStartup: boolean;
  sleepingProbes: boolean;
}

export function setting<K extends keyof Configuration>(name: K, file?: string): Configuration[K] {
  const scope = file === undefined ? undefined : vscode.Uri.file(file);
  return vscode.workspace.getConfiguration('memoscope', scope).get(name)!;
}

/** `undefined` leaves it to Apply, which keeps a cache's kind and makes a new one inline. */
export function cacheKindFor({ file, cache }: { file: string; cache?: CacheKind }): CacheKind | undefined {
  const configured = setting('cache', file);
  return cache ?? (configured === 'auto' ? undefined : configured);
}

export function defaultMaxsize(): number | null {
  try {
    return parseMaxsize(String(setting('defaultMaxsize')));
  } catch (error) {
    throw new RangeError(`Correct the setting memoscope.defaultMaxsize: ${(error as Error).message}`);
  }
}

export function tolerance(): number {
  const share = setting('tolerance');
  if (typeof share === 'number' && share >= 0 && share <= 1) return share;
  throw new RangeError(`The setting memoscope.tolerance must be from 0 to 1, not ${JSON.stringify(share)}.`);
}
