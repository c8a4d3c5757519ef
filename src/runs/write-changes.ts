import * as fs from 'node:fs';
import { dirname } from 'node:path';
import type { FileChange } from '../apply';
import { decodeText, encodeText } from '../source/encoding';
import { replaceFile } from '../source/replace-file';

/** No file was changed. The message says why. */
export class WriteError extends Error {}

interface Staged {
  target: string;
  draft: string;
  original: Buffer | undefined;
  bytes: Buffer;
}

function encode({ file, before, after }: FileChange, original: Buffer | undefined): Buffer {
  const decoded = original && decodeText(original);
  if (decoded?.text !== before) throw new Error(`${file} has changed in the meantime.`);
  const bytes = encodeText({ encoding: 'utf8', bom: false, ...decoded, text: after });
  if (decodeText(bytes).text !== after) throw new Error(`The encoding of ${file} cannot hold the new text.`);
  return bytes;
}

function stage(change: FileChange, staged: Staged[]): void {
  const exists = fs.existsSync(change.file);
  const target = exists ? fs.realpathSync(change.file) : change.file;
  const original = exists ? fs.readFileSync(target) : undefined;
  const bytes = encode(change, original);
  // A rename would replace even a read-only file.
  if (exists) fs.accessSync(target, fs.constants.W_OK);
  else fs.mkdirSync(dirname(target), { recursive: true });
  const draft = `${target}.${process.pid}.tmp`;
  staged.push({ target, draft, original, bytes });
  fs.writeFileSync(draft, bytes, { flush: true });
  if (!exists) return;
  const { mode, uid, gid } = fs.statSync(target);
  if (process.getuid?.() === 0) fs.chownSync(draft, uid, gid);
  fs.chmodSync(draft, mode);
}

/** A file that somebody has saved since is theirs. */
function putBack(replaced: Staged[]): void {
  for (const { target, original, bytes } of replaced) {
    if (!fs.existsSync(target) || !fs.readFileSync(target).equals(bytes)) continue;
    if (original) fs.writeFileSync(target, original);
    else fs.rmSync(target);
  }
}

/** Writes all of the changes or none, each file in its own encoding and with its own mode. Gives their undoing. */
export function writeChanges(changes: FileChange[]): () => void {
  const staged: Staged[] = [];
  const replaced: Staged[] = [];
  try {
    // New files first, so that even a kill leaves no import without its helper.
    for (const change of changes.toSorted((a, b) => Number(a.before !== undefined) - Number(b.before !== undefined))) {
      stage(change, staged);
    }
    for (const file of staged) {
      replaceFile(file.draft, file.target);
      replaced.push(file);
    }
    return () => putBack(replaced);
  } catch (error) {
    putBack(replaced);
    throw new WriteError(`No file was changed. ${(error as Error).message}`, { cause: error });
  } finally {
    for (const { draft } of staged) fs.rmSync(draft, { force: true });
  }
}
