// The files in which a check used up a report's wait. That time mostly goes to reading the file and what it reaches, so
// the next run would spend as long on any of its functions, and learn no more.
import { readFileSync, statSync } from 'node:fs';
import { replaceEntry } from '../source/cache-entries';
import { allowedProcessorMs } from './patience';
import { keptFile } from './rewrite-folder';

/** The files that it imports may have changed. */
const KEPT_MS = 24 * 3600 * 1000;
/** Another try must have this many times as long. */
const LONGER_WAIT = 1.5;

function entryOf(file: string): string | undefined {
  return keptFile(`overrun ${file} ${statSync(file).mtimeMs}`);
}

/** `share` is the part of the run that was at stake. */
export function noteOverrun(file: string, share: number): void {
  try {
    const entry = entryOf(file);
    if (entry) replaceEntry(entry, Buffer.from(JSON.stringify({ share, at: Date.now() })));
  } catch {
    // The next run waits again.
  }
}

export function wouldOverrun(file: string, share: number): boolean {
  try {
    const entry = entryOf(file);
    if (!entry) return false;
    const earlier = JSON.parse(readFileSync(entry, 'utf8')) as { share: number; at: number };
    const isLonger = allowedProcessorMs(share) >= LONGER_WAIT * allowedProcessorMs(earlier.share);
    return !isLonger && Date.now() - earlier.at < KEPT_MS;
  } catch {
    // Most files have no entry.
    return false;
  }
}
