import assert from 'node:assert/strict';
import { existsSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { decodeReport, MAX_REPORT_BYTES, readReport, ReportError, serializeReport } from '../../../src/reports';
import { useProjects } from '../../support/projects';
import { keptText, reportOf, VERSION_1 } from './samples';

function refuses(open: () => unknown, cause: RegExp): void {
  assert.throws(open, (error) => error instanceof ReportError && (assert.match(error.message, cause), true));
}

describe('opening a saved run', () => {
  const project = useProjects();
  const decode = (contents: string | Buffer) => decodeReport(Buffer.from(contents), 'run.json');

  it('keeps every field of the version 1 file', () => {
    const report = readReport(VERSION_1);
    assert.deepEqual(report, JSON.parse(keptText()));
    const { name, hits, misses, currsize, recommendation } = report.functions[0];
    assert.deepEqual([name, hits, misses, currsize, recommendation?.maxsize], ['fib', 98, 101, 101, 3]);
  });

  it("needs only the version, the count and each function's identity, and passes over unknown fields", () => {
    const text = '{"version":1,"profiled":0,"host":"ci","functions":[{"file":"a.ts","name":"f","line":1,"new":2}]}';
    assert.deepEqual(decode(text), reportOf({}));
  });

  const SPELLINGS: Record<string, (text: string) => Buffer> = {
    'a byte-order mark': (text) => Buffer.from(`\uFEFF${text}`),
    CRLF: (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
    'UTF-16 and CRLF, as PowerShell does': (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
    'big-endian UTF-16': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
    'UTF-16 without a mark': (text) => Buffer.from(text, 'utf16le'),
  };
  for (const [title, encode] of Object.entries(SPELLINGS)) {
    it(`reads a file saved with ${title}`, () => {
      const text = keptText().replaceAll('"fib"', '"größe𝑓"');
      assert.deepEqual(readReport(join(project({ 'run.json': encode(text) }), 'run.json')), JSON.parse(text));
    });
  }

  const DAMAGE: Record<string, [(text: string) => string | Buffer, RegExp]> = {
    'an empty file': [() => ' \n', /^Cannot open run\.json: it is empty\.$/],
    "a program's output": [(text) => `fib(100) = 3.5e20\n${text}`, /it is not JSON/],
    'a stray character': [(text) => text.replace('"version": 1,', '"version": 1;'), /damaged at line 2\b/],
    'two reports in one file': [(text) => text + text, /more text follows the report at line \d+/],
    'a legacy code page': [(text) => Buffer.from(text.replace('"fib"', '"größe"'), 'latin1'), /save it as UTF-8/],
    'other JSON': [() => '{ "name": "app", "version": "1.0.0" }', /not a Memoscope report/],
    'a list': [() => '[]', /not a Memoscope report/],
    'a newer version': [() => '{ "version": 2, "runs": [] }', /version 2 report.*reads version 1; update Memoscope/],
    'a missing field': [(text) => text.replace('"name": "fib",', ''), /functions\.0\.name is missing/],
    'a wrong type': [(text) => text.replace('"hits": 98', '"hits": "98"'), /functions\.0\.hits is "98", where number/],
    'a negative count': [(text) => text.replace('"hits": 98', '"hits": -1'), /functions\.0\.hits is -1, where >=0/],
    'endless nesting': [() => '['.repeat(1e6), /cut off/],
  };
  for (const [title, [damage, cause]] of Object.entries(DAMAGE)) {
    it(`names the cause for ${title}`, () => refuses(() => decode(damage(keptText())), cause));
  }

  it('says that a file was cut off, wherever the cut is', () => {
    const text = keptText().trimEnd();
    for (let length = 1; length < text.length; length += 37) refuses(() => decode(text.slice(0, length)), /cut off/);
  });

  it('names a missing file and a folder', () => {
    const root = project({});
    refuses(() => readReport(join(root, 'absent.json')), /absent\.json: there is no such file/);
    refuses(() => readReport(root), /it is a folder/);
  });

  it('refuses a file past the size limit, and a stream that never ends', () => {
    const file = join(project({ 'large.json': keptText() }), 'large.json');
    truncateSync(file, MAX_REPORT_BYTES + 1);
    for (const source of [file, '/dev/zero'].filter(existsSync))
      refuses(() => readReport(source), /larger than 100 MB/);
  });
});

describe('saving a run', () => {
  const reason = { kind: 'different-result', message: 'It differs.', file: 'a.ts', line: 1 };
  const report = reportOf({
    entries: [{ key: '"secret"', value: '1', hits: 0 }],
    recentCalls: [{ args: '"secret"', depth: 0, outcome: 'miss' }],
    safety: { verdict: 'unsafe', reasons: [{ ...reason, counterexample: 'f("secret") gave 1, then 2.' }] },
  });
  const reopen = (text: string) => decodeReport(Buffer.from(text), 'run.json');

  it("leaves out the program's values unless they are asked for", () => {
    assert.deepEqual(reopen(serializeReport(report)), reportOf({ safety: { verdict: 'unsafe', reasons: [reason] } }));
    assert.deepEqual(reopen(serializeReport(report, true)), report);
  });

  it('writes a count that has overflowed as the largest number', () => {
    assert.equal(reopen(serializeReport(reportOf({ calls: Infinity }))).functions[0].calls, Number.MAX_VALUE);
  });
});
