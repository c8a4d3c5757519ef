// Compare starts one program many times. Only its first run pays for the parser, so that the timed ones need not.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Request, Rewritten } from '../../instrument';

// Taken before the program can replace them with mocks.
const fs = { readFileSync, writeFileSync };
const { parse, stringify } = JSON;

/** Two files with one hash only push each other out, since an entry holds its whole request. */
function placeOf(folder: string, { file, code }: Request): string {
  let hash = 0;
  for (let index = 0; index < file.length; index++) hash = (Math.imul(hash, 31) + file.charCodeAt(index)) >>> 0;
  return join(folder, `${hash}-${code.length}.json`);
}

export function recallRewrite(folder: string, request: Request): Rewritten | undefined {
  try {
    const entry = parse(fs.readFileSync(placeOf(folder, request), 'utf8'));
    return entry.request === stringify(request) ? entry.rewritten : undefined;
  } catch {
    // There is none, or another process is writing it.
    return undefined;
  }
}

export function keepRewrite(folder: string, request: Request, rewritten: Rewritten): void {
  try {
    fs.writeFileSync(placeOf(folder, request), stringify({ request: stringify(request), rewritten }));
  } catch {
    // Later runs rewrite the file themselves.
  }
}
