import { realpathSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import type { Target } from '../protocol/settings';
import { functionId } from '../protocol/function-name';

export type FunctionName = Pick<Target, 'file' | 'name'>;

export const SOURCE_FILE = /\.([cm]?[jt]s|[jt]sx)$/i;

const realPaths = new Map<string, string>();

/** One spelling for a file, whatever symlinks or drive-letter case lead to it. */
export function realPath(file: string): string {
  let real = realPaths.get(file);
  if (real === undefined) {
    try {
      real = realpathSync.native(file);
    } catch {
      return file;
    }
    realPaths.set(file, real);
  }
  return real;
}

export function idOf({ file, name }: FunctionName): string {
  return functionId({ file: realPath(file), name });
}

/** Reports are relative to the root's real path. Files inside the root keep the spelling that the editor uses. */
export function resolveReported(root: string, file: string): string {
  if (isAbsolute(file)) return resolve(file);
  return resolve(file.startsWith('../') ? realPath(root) : root, file);
}
