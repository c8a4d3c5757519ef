// Rewritten files, kept between runs. A run that finds them never loads the parser. An entry holds one line of JSON,
// the request and the rewritten code. It counts only if that request is the same, so its name need not be unique.
import { readFileSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import type { Request, Rewritten } from '../../instrument/request';
import { entryName, replaceEntry } from '../../source/cache-entries';
import { attempt } from './log';

// Taken before the program can replace them with mocks.
const fs = { readFileSync, statSync, utimesSync };
const { parse, stringify } = JSON;
const { now } = Date;

const TOUCH_AFTER_MS = 3600_000;

/** Both keep every string as it is, and neither needs decoding. */
function encodingFor(text: string): BufferEncoding {
  return /[^\0-\xff]/.test(text) ? 'utf16le' : 'latin1';
}

export class RewriteCache {
  /** `version` changes with the rewriter. */
  constructor(
    private readonly folder: string,
    private readonly version: string,
  ) {}

  /** Gives the kept answer to a request, or makes one and keeps it. */
  obtain(request: Request, rewrite: (request: Request) => Rewritten): Rewritten {
    const { code, ...details } = request;
    const settings = stringify([this.version, details]);
    const chosen = request.sources.map((source) => source.chosen);
    const entry = join(this.folder, entryName(stringify([request.file, chosen, settings.length, code.length])));
    const encoding = encodingFor(settings + code);
    const asked = Buffer.from(settings + code, encoding);
    const kept = attempt(entry, () => this.read(entry, asked));
    if (kept) return kept;
    const rewritten = rewrite(request);
    attempt(entry, () => this.write(entry, asked, rewritten));
    return rewritten;
  }

  private read(entry: string, asked: Buffer): Rewritten | undefined {
    const stats = fs.statSync(entry, { throwIfNoEntry: false });
    if (!stats) return undefined;
    // Pruning removes the entries that were used longest ago.
    if (now() - stats.mtimeMs > TOUCH_AFTER_MS) fs.utimesSync(entry, now() / 1000, now() / 1000);
    const bytes = fs.readFileSync(entry);
    const start = bytes.indexOf('\n') + 1;
    const end = start + asked.length;
    if (!asked.equals(bytes.subarray(start, end))) return undefined;
    const { encoding, length, ...rewritten } = parse(bytes.toString('utf8', 0, start));
    const code = bytes.toString(encoding, end);
    // A crash of the machine can leave a file short.
    return code.length === length ? { ...rewritten, code: code || undefined } : undefined;
  }

  private write(entry: string, asked: Buffer, { code = '', ...rewritten }: Rewritten): void {
    const encoding = encodingFor(code);
    const head = `${stringify({ ...rewritten, encoding, length: code.length })}\n`;
    replaceEntry(entry, Buffer.concat([Buffer.from(head), asked, Buffer.from(code, encoding)]));
  }
}
