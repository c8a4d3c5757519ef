// The functions whose check used up a report's wait. The next run would spend as long on them, and learn no more.
import { readFileSync, statSync } from 'node:fs';
import { functionId, type FunctionName } from '../protocol/function-name';
import { replaceEntry } from '../source/cache-entries';
import { allowedProcessorMs } from './patience';
import { keptFile } from './rewrite-folder';

/** The files that it imports may have changed. */
const KEPT_MS = 24 * 3600 * 1000;
/** Another try must have this many times as long. */
const LONGER_WAIT = 1.5;

function entryOf(fn: FunctionName): string | undefined {
  return keptFile(`overrun ${functionId(fn)} ${statSync(fn.file).mtimeMs}`);
}

/** `share` is the part of the run that was at stake. */
export function noteOverrun(fn: FunctionName, share: number): void {
  try {
    const entry = entryOf(fn);
    if (entry) replaceEntry(entry, Buffer.from(JSON.stringify({ share, at: Date.now() })));
  } catch {
    // The next run waits again.
  }
}

export function wouldOverrun(fn: FunctionName, share: number): boolean {
  try {
    const entry = entryOf(fn);
    if (!entry) return false;
    const earlier = JSON.parse(readFileSync(entry, 'utf8')) as { share: number; at: number };
    const isLonger = allowedProcessorMs(share) >= LONGER_WAIT * allowedProcessorMs(earlier.share);
    return !isLonger && Date.now() - earlier.at < KEPT_MS;
  } catch {
    // Most functions have no entry.
    return false;
  }
}
