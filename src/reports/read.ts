import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import * as v from 'valibot';
import { formatBytes } from '../present/format';
import { REPORT_VERSION, reportSchema, type Report } from '../protocol/report';
import { decodeText } from '../source/encoding';

export const MAX_REPORT_BYTES = 100_000_000;
const CHUNK_BYTES = 1 << 16;
const MAX_QUOTED = 60;

/** The file or the reports cannot be used. The message names the cause. */
export class ReportError extends Error {}

const READ_FAILURES: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission denied',
};

function refusal(name: string, cause: string): ReportError {
  return new ReportError(`Cannot open ${name}: ${cause}.`);
}

/** Gives `undefined` past the limit. A pipe has no size, so the bytes are counted as they come. */
function readUpToLimit(file: string): Buffer | undefined {
  const descriptor = openSync(file, 'r');
  try {
    if (fstatSync(descriptor).size > MAX_REPORT_BYTES) return undefined;
    const scratch = Buffer.allocUnsafe(CHUNK_BYTES);
    const chunks: Buffer[] = [];
    for (let total = 0; total <= MAX_REPORT_BYTES;) {
      const length = readSync(descriptor, scratch);
      if (length === 0) return Buffer.concat(chunks);
      chunks.push(Buffer.from(scratch.subarray(0, length)));
      total += length;
    }
    return undefined;
  } finally {
    closeSync(descriptor);
  }
}

function describeSyntaxError(text: string, { message }: Error): string {
  if (!/^\s*[{[]/.test(text)) return 'it is not JSON; a report is what --json or Export Run writes';
  const position = Number(/at position (\d+)/.exec(message)?.[1]);
  if (message.includes('end of JSON') || position >= text.trimEnd().length) {
    return 'it ends in the middle of its JSON, so it was probably cut off';
  }
  if (Number.isNaN(position)) return `its JSON is damaged (${message.replace(/\s+/g, ' ')})`;
  const line = text.slice(0, position).split(/\r\n?|\n/).length;
  return message.includes('after JSON')
    ? `more text follows the report at line ${line}`
    : `its JSON is damaged at line ${line}`;
}

function describeVersion(json: unknown): string | undefined {
  const { version } = Object(json) as { version?: unknown };
  if (version === REPORT_VERSION) return undefined;
  if (typeof version !== 'number' || version < REPORT_VERSION) {
    return `it is not a Memoscope report, which has "version": ${REPORT_VERSION}`;
  }
  return `it is a version ${version} report, and this Memoscope reads version ${REPORT_VERSION}; update Memoscope`;
}

function describeIssue(issue: v.BaseIssue<unknown>): string {
  const field = v.getDotPath(issue);
  if (issue.input === undefined) return `it is damaged: ${field} is missing`;
  const found = issue.received.length > MAX_QUOTED ? `${issue.received.slice(0, MAX_QUOTED)}…` : issue.received;
  const expected = issue.expected ?? issue.type;
  const wanted = expected.length > 3 * MAX_QUOTED ? 'one of the known names' : expected;
  return `it is damaged: ${field} is ${found}, where ${wanted} was expected`;
}

/** `name` stands for the bytes in messages. */
export function decodeReport(bytes: Buffer, name: string): Report {
  const { text, encoding } = decodeText(bytes);
  if (text.trim() === '') throw refusal(name, 'it is empty');
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    throw refusal(name, describeSyntaxError(text, error as Error));
  }
  // A guess at the code page would silently change the names of files and functions.
  if (encoding === 'latin1') throw refusal(name, 'it is neither UTF-8 nor UTF-16; save it as UTF-8');
  const mismatch = describeVersion(json);
  if (mismatch) throw refusal(name, mismatch);
  const result = v.safeParse(reportSchema, json, { abortEarly: true });
  if (!result.success) throw refusal(name, describeIssue(result.issues[0]));
  return result.output;
}

export function readReport(file: string): Report {
  let bytes: Buffer | undefined;
  try {
    bytes = readUpToLimit(file);
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw refusal(file, READ_FAILURES[code] ?? message);
  }
  if (!bytes) throw refusal(file, `it is larger than ${formatBytes(MAX_REPORT_BYTES)}, the limit for a report`);
  return decodeReport(bytes, file);
}
