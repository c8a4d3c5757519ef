import assert from 'node:assert/strict';
import { differenceRows } from '../../../src/present/difference';
import { diffReports } from '../../../src/reports';
import { reportOf } from './samples';

describe('setting two runs side by side', () => {
  it('pairs functions by file and name, wherever their lines are', () => {
    const before = reportOf({ name: 'gone' }, { line: 3 }, { file: 'b.ts', line: 4 });
    const after = reportOf({ file: 'b.ts', line: 40 }, { line: 30 }, { name: 'added' });
    assert.deepEqual(
      diffReports(before, after).map((pair) => [pair.file, pair.name, pair.before?.line, pair.after?.line]),
      [
        ['b.ts', 'f', 4, 40],
        ['a.ts', 'f', 3, 30],
        ['a.ts', 'added', undefined, 1],
        ['a.ts', 'gone', 1, undefined],
      ],
    );
  });

  it('has a row for each figure that either run has, and marks predictions and estimates', () => {
    const recommendation = { maxsize: 40, lossless: 90, worthwhile: true, key: 'identity', reason: '' } as const;
    const [before, after] = reportOf(
      { calls: 4000, hits: 1000, misses: 3000, maxsize: 8, predicted: true },
      { calls: 4000, hits: 3000, misses: 1000, maxsize: null, recommendation: { ...recommendation, estimated: true } },
    ).functions;
    assert.deepEqual(differenceRows(before, after), [
      ['Counts', 'predicted', 'measured'],
      ['Calls', '4,000', '4,000'],
      ['Hits', '1,000', '3,000'],
      ['Misses', '3,000', '1,000'],
      ['Hit rate', '25%', '75%'],
      ['maxsize', '8', 'unbounded'],
      ['Recommended', '–', '~40'],
      ['Worthwhile', '–', 'yes'],
    ]);
  });
});
