import { realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';

// This also runs inside the user's program, which may replace `fs` with mocks.
const { native } = realpathSync;

/** The absolute path with links resolved, as far as the file exists. */
export function realPath(path: string): string {
  try {
    return native(path);
  } catch {
    const absolute = resolve(path);
    return dirname(absolute) === absolute ? absolute : join(realPath(dirname(absolute)), basename(absolute));
  }
}
