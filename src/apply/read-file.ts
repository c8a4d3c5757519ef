import { statSync } from 'node:fs';
import { readText } from '../source/encoding';

/** The `readFile` of a plan that starts from the disk. */
export function readFromDisk(file: string): string | undefined {
  try {
    if (!statSync(file).isFile()) return undefined;
  } catch {
    return undefined;
  }
  return readText(file);
}
