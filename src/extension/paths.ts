import { isAbsolute, relative, resolve, sep } from 'node:path';
import { functionId, type FunctionName } from '../protocol/function-name';
import { realPath } from '../source/real-path';

export function idOf({ file, name }: FunctionName): string {
  return functionId({ file: realPath(file), name });
}

/** A path as reports spell it. */
export function relativeTo(root: string, file: string): string {
  return relative(realPath(root), realPath(file)).replaceAll(sep, '/');
}

/** Reports are relative to the root's real path. Files inside the root keep the spelling that the editor uses. */
export function resolveReported(root: string, file: string): string {
  if (isAbsolute(file)) return resolve(file);
  return resolve(file.startsWith('../') ? realPath(root) : root, file);
}
