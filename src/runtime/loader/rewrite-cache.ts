// Rewritten files, kept by a hash of all that they depend on. A run that finds them never loads the parser.
// An entry is one line of JSON and then the code, which would be slow to quote and to parse.
import { readFileSync, renameSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Request, Rewritten } from '../../instrument/request';
import { attempt } from './log';

// Taken before the program can replace them with mocks.
const fs = { readFileSync, renameSync, statSync, utimesSync, writeFileSync };
const { parse, stringify } = JSON;
const { now, random } = { now: Date.now, random: Math.random };

const TOUCH_AFTER_MS = 3600_000;

export class RewriteCache {
  /** `version` changes with the rewriter. */
  constructor(
    private readonly folder: string,
    private readonly version: string,
  ) {}

  /** Gives the kept answer to a request, or makes one and keeps it. */
  obtain(request: Request, rewrite: (request: Request) => Rewritten): Rewritten {
    const entry = join(this.folder, this.hashOf(request));
    const kept = attempt(entry, () => this.read(entry));
    if (kept) return kept;
    const rewritten = rewrite(request);
    attempt(entry, () => this.write(entry, rewritten));
    return rewritten;
  }

  private hashOf({ code, ...details }: Request): string {
    // Loading it takes some milliseconds, which a process without a wanted file need not spend.
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    const { createHash } = require('node:crypto') as typeof import('node:crypto');
    return createHash('sha256')
      .update(stringify([this.version, details]))
      .update(code)
      .digest('hex');
  }

  private read(entry: string): Rewritten | undefined {
    const stats = fs.statSync(entry, { throwIfNoEntry: false });
    if (!stats) return undefined;
    // Pruning removes the entries that were used longest ago.
    if (now() - stats.mtimeMs > TOUCH_AFTER_MS) fs.utimesSync(entry, now() / 1000, now() / 1000);
    const bytes = fs.readFileSync(entry);
    const gap = bytes.indexOf('\n');
    const { encoding, length, ...rewritten } = parse(bytes.toString('utf8', 0, gap));
    const code = bytes.toString(encoding, gap + 1);
    // A crash of the machine can leave a file short.
    return code.length === length ? { ...rewritten, code: code || undefined } : undefined;
  }

  private write(entry: string, { code = '', ...rewritten }: Rewritten): void {
    // Both keep every string as it is, and neither needs decoding.
    const encoding = /[^\0-\xff]/.test(code) ? 'utf16le' : 'latin1';
    const head = `${stringify({ ...rewritten, encoding, length: code.length })}\n`;
    const draft = `${entry}.${process.pid}${random()}`;
    fs.writeFileSync(draft, Buffer.concat([Buffer.from(head), Buffer.from(code, encoding)]), { mode: 0o600 });
    fs.renameSync(draft, entry);
  }
}
