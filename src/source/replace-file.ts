import { renameSync, rmSync } from 'node:fs';

// Taken before the program can replace them with mocks.
const fs = { renameSync, rmSync };
const RETRY_MS = 10;
const RETRIES = 200;

/**
 * Puts a draft in the place of a file, so that a reader finds the old contents or the new. Windows refuses that while
 * another process has the file open, as a reader or a virus scanner does for a moment.
 */
export function replaceFile(draft: string, file: string): void {
  for (let retries = process.platform === 'win32' ? RETRIES : 0; ; retries--) {
    try {
      return fs.renameSync(draft, file);
    } catch (error) {
      if (retries === 0 || !['EPERM', 'EACCES', 'EBUSY'].includes((error as NodeJS.ErrnoException).code!)) {
        fs.rmSync(draft, { force: true });
        throw error;
      }
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
    }
  }
}
