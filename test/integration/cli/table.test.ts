import assert from 'node:assert/strict';
import { renderDifference } from '../../../src/cli/difference';
import { renderReport } from '../../../src/cli/table';
import type { Recommendation } from '../../../src/protocol/report';
import { diffReports } from '../../../src/reports';
import { keptText, reportOf } from '../../unit/reports/samples';

const ADVICE: Recommendation = { maxsize: 8, lossless: 16, worthwhile: true, key: 'identity', reason: 'Take 8.' };

describe("the terminal's table", () => {
  it('marks predictions, estimates and cut-off figures, and shows every caveat', () => {
    const report = reportOf({
      ...{ mode: 'observe', calls: 1000, hits: 900, misses: 100, maxsize: 64, currsize: 16, predicted: true },
      curve: [
        { maxsize: 1, hits: 0, misses: 5000, moreThan: true },
        { maxsize: 4, hits: 10, misses: 990, savedMs: -2, bytes: 400 },
        { maxsize: 8, hits: 880, misses: 120, estimated: true, savedMs: 1500, bytes: 800 },
        ...[16, 32, 64].map((maxsize) => ({ maxsize, hits: 900, misses: 100, savedMs: 1600, bytes: 1600 })),
      ],
      recommendation: ADVICE,
      safety: {
        verdict: 'unknown',
        reasons: [{ kind: 'unresolved', message: 'It is unclear.', file: 'b.ts', line: 9 }],
      },
      warnings: [{ kind: 'oversized', message: 'It is too large.' }],
      notes: ['Some calls were sampled.'],
    });
    assert.equal(
      renderReport({ ...report, notes: ['A process was killed.'] }),
      `f  a.ts:1 (observed: lru, identity keys)
  1,000 calls; a cache would give 900 hits, 100 misses, hit rate 90%, currsize 16 of 64
  safety: unknown
    b.ts:9: It is unclear.
  Take 8.
    maxsize  hits           misses  hit rate        saves   memory
          1     ?  more than 5,000         ?            ?        ?
          4    10              990        1%  loses ~2 ms   ~400 B
          8  ~880             ~120      ~88%       ~1.5 s   ~800 B  recommended
         16   900              100       90%       ~1.6 s  ~1.6 kB  lossless
         64   900              100       90%       ~1.6 s  ~1.6 kB  current
  warning: It is too large.
  note: Some calls were sampled.

note: A process was killed.
`,
    );
  });

  it('marks no size as recommended where a cache does not pay', () => {
    const curve = [{ maxsize: 8, hits: 9, misses: 1 }];
    assert.doesNotMatch(
      renderReport(reportOf({ curve, recommendation: { ...ADVICE, worthwhile: false } })),
      /recommended/,
    );
  });

  it('never suggests an unsafe function without its reasons, nor two savings that overlap', () => {
    const recommendation = { ...ADVICE, savedMs: 40, shareOfRun: 0.5 };
    const reasons = [{ kind: 'clock', message: 'It reads the clock.', file: 'a.ts', line: 2 }];
    const report = reportOf(
      { calls: 50, repeatRate: 0.9, recommendation, safety: { verdict: 'unsafe', reasons } },
      {
        name: 'g',
        calls: 5,
        recommendation: { ...recommendation, estimated: true },
        alternatives: [{ file: 'a.ts', name: 'f' }],
      },
    );
    assert.equal(
      renderReport({ ...report, kind: 'suggest' }),
      `Worth caching, of 2 functions that ran:

function  source  safety   key       calls  repeats   saves  of run  maxsize
f         a.ts:1  unsafe   identity     50      90%  ~40 ms    ~50%        8
g         a.ts:1  unknown  identity      5        ?  ~40 ms    ~50%       ~8

f
  safety: unsafe
    a.ts:2: It reads the clock.

g
  an alternative to f: they would save the same time, so do not add them up
`,
    );
  });

  it('answers --why for a function that is suggested, one that is passed over, and one that it does not know', () => {
    const passedOver = [
      { file: 'b.ts', name: 'g', line: 4, calls: 9, why: 'no-result', message: 'It returned nothing.' },
    ];
    const report = { ...reportOf({ recommendation: { ...ADVICE, savedMs: 40 } }), kind: 'suggest', passedOver };
    const lines = renderReport(report, [], ['f', 'b.ts:4', 'h']).trimEnd().split('\n');
    assert.deepEqual(lines.slice(-3, -1), [
      'f  a.ts:1  suggested: see above.',
      'g  b.ts:4  not suggested: It returned nothing.',
    ]);
    assert.match(lines.at(-1), /^h is not among the functions/);
  });

  it('keeps text as text, in every field', () => {
    const hostile = '\x1b]0;title\x07\r\n\x9b2J\u202e';
    const report = JSON.parse(keptText(), (name, value) =>
      typeof value === 'string' && name !== 'verdict' ? value + hostile : value,
    );
    const shown = [report, { ...report, kind: 'suggest' }].map((each) => renderReport(each));
    for (const text of [...shown, renderDifference(diffReports(report, report))]) {
      assert.ok(text.includes('fib\\u001b]0;title\\u0007\\u000d\\u000a\\u009b2J\\u202e'));
      assert.doesNotMatch(text, /[^\P{Cc}\n]|\u202e/u);
    }
  });
});
