import { createHash } from 'node:crypto';

/** Written helpers carry the start of it, so it must stay the same from release to release. */
export function contentHash(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}
