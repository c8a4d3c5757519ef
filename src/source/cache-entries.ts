// Files in the folder that is kept between runs. Several processes may write one at the same time.
import { writeFileSync } from 'node:fs';
import { replaceFile } from './replace-file';

// Taken before the program can replace it with mocks.
const fs = { writeFileSync };
const { random, imul } = Math;

/** A 64-bit hash. `node:crypto` has better ones, and takes up to 10 ms to load. */
export function entryName(text: string): string {
  let high = 0x6a09e667;
  let low = 0x3c6ef372;
  for (let index = 0; index < text.length; index++) {
    high = imul(high ^ text.charCodeAt(index), 0x9e3779b1);
    low = imul(low ^ (high >>> 15), 0x85ebca6b);
    high ^= low >>> 13;
  }
  return [high, low].map((half) => (half >>> 0).toString(16).padStart(8, '0')).join('');
}

/** A reader finds the old contents or the new, and never a part. */
export function replaceEntry(entry: string, contents: Buffer): void {
  const draft = `${entry}.${process.pid}${random()}`;
  fs.writeFileSync(draft, contents, { mode: 0o600 });
  replaceFile(draft, entry);
}
