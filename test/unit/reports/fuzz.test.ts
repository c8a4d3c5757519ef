import fc from 'fast-check';
import assert from 'node:assert/strict';
import { renderDifference } from '../../../src/cli/difference';
import { renderReport } from '../../../src/cli/table';
import type { Report } from '../../../src/protocol/report';
import { decodeReport, diffReports, mergeReports, ReportError, serializeReport } from '../../../src/reports';
import { alteredReports, keptText } from './samples';

const SEED = 20_240_607;

function unlessRefused(make: () => Report): Report | undefined {
  try {
    return make();
  } catch (error) {
    if (!(error instanceof ReportError)) throw error;
    assert.match(error.message, /^Cannot (open|merge) .{1,300}\.$/s);
    return undefined;
  }
}

describe('saved runs, fuzzed', () => {
  const kept = Buffer.from(keptText());
  const open = (bytes: Buffer) => unlessRefused(() => decodeReport(bytes, 'run.json'));

  it('opens or refuses any bytes', () => {
    const spliced = fc
      .tuple(fc.noBias(fc.nat(kept.length)), fc.nat(20), fc.uint8Array({ maxLength: 8 }))
      .map(([at, dropped, added]) => Buffer.concat([kept.subarray(0, at), added, kept.subarray(at + dropped)]));
    const files = fc.oneof(spliced, fc.uint8Array().map(Buffer.from), fc.json().map(Buffer.from));
    const refused = fc.sample(files, { seed: SEED, numRuns: 2000 }).filter((bytes) => !open(bytes));
    assert.ok(refused.length > 1500, `only ${refused.length} were refused`);
  });

  it('can show, merge, diff and save again whatever it opens', () => {
    const original = open(kept)!;
    const opened = fc.sample(alteredReports(), { seed: SEED, numRuns: 1500 }).flatMap((bytes) => open(bytes) ?? []);
    assert.ok(opened.length > 150, `only ${opened.length} were opened`);
    for (const report of opened) {
      const merged = unlessRefused(() => mergeReports([report, original, report])) ?? report;
      const shown = [report, merged].map((each) => renderReport(each)).join('');
      assert.doesNotMatch(shown + renderDifference(diffReports(original, report)), /NaN|undefined|[^\P{Cc}\n]/u);
      decodeReport(Buffer.from(serializeReport(merged)), 'merged.json');
    }
  });
});
