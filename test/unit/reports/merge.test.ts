import fc from 'fast-check';
import assert from 'node:assert/strict';
import { memoize } from '../../../src/cache/memoize';
import type { CurvePoint, FunctionReport, Recommendation, Report } from '../../../src/protocol/report';
import { mergeReports, readReport } from '../../../src/reports';
import { reportOf, VERSION_1 } from './samples';

function trial(keys: number[], maxsize: number): CurvePoint {
  const cached = memoize((key: number) => key, { maxsize });
  for (const key of keys) cached(key);
  const { hits, misses } = cached.cacheInfo();
  return { maxsize, hits, misses };
}

function advice(maxsize: number | null, more: Partial<Recommendation> = {}): Partial<FunctionReport> {
  const recommendation = {
    maxsize,
    lossless: maxsize,
    worthwhile: maxsize !== null,
    key: 'identity',
    reason: '',
  } as const;
  return { calls: 10, recommendation: { ...recommendation, ...more } };
}

const merged = (...runs: Partial<FunctionReport>[]) => mergeReports(runs.map((run) => reportOf(run))).functions[0];

describe('merging saved runs', () => {
  it('sums counts, curves and caches, and keeps the size that every run recommends', () => {
    const report = readReport(VERSION_1);
    const [one] = report.functions;
    const [sum] = mergeReports([report, report, report]).functions;
    assert.deepEqual(
      [sum.calls, sum.hits, sum.misses, sum.currsize, sum.maxsize, sum.caches],
      [597, 294, 303, 303, 128, 3],
    );
    const counts = (curve: CurvePoint[], times: number) => curve.map((p) => [p.maxsize, p.hits * times, p.moreThan]);
    assert.deepEqual(counts(sum.curve!, 1), counts(one.curve!, 3));
    assert.deepEqual(counts(sum.policies!.fifo, 1), counts(one.policies!.fifo, 3));
    assert.deepEqual([sum.recommendation?.maxsize, sum.recommendation?.estimated], [3, undefined]);
    assert.deepEqual([sum.timeline, sum.entries, sum.recentCalls], [undefined, undefined, undefined]);
  });

  it('gives what real caches give at every size that it does not mark as an estimate', () => {
    const run = fc.record({
      keys: fc.array(fc.nat(12), { minLength: 1, maxLength: 80, size: 'max' }),
      sizes: fc.uniqueArray(fc.nat(16), { minLength: 1 }),
    });
    const property = fc.property(fc.array(run, { minLength: 2, maxLength: 4 }), (runs) => {
      const parts = runs.map(({ keys, sizes }) => ({ calls: keys.length, curve: sizes.map((n) => trial(keys, n)) }));
      const { curve = [] } = merged(...parts);
      for (const { maxsize, hits, estimated } of curve) {
        const real = runs.reduce((sum, { keys }) => sum + trial(keys, maxsize).hits, 0);
        assert.ok(estimated ? hits <= real : hits === real, `${hits} hits at ${maxsize}, against ${real}`);
      }
      const shared = runs[0].sizes.filter((size) => runs.every(({ sizes }) => sizes.includes(size)));
      assert.ok(shared.every((size) => curve.some((point) => point.maxsize === size && !point.estimated)));
    });
    fc.assert(property, { seed: 7, numRuns: 300 });
  });

  it('carries a curve on past its lossless size, but not past a point that was cut off', () => {
    const point = (maxsize: number, hits: number, moreThan?: boolean) => ({
      maxsize,
      hits,
      misses: 10 - hits,
      moreThan,
    });
    const { curve } = merged(
      { ...advice(3), recursive: true, curve: [point(1, 0, true), point(3, 7)] },
      { ...advice(9), curve: [point(1, 1), point(2, 2), point(9, 5)] },
    );
    assert.deepEqual(JSON.parse(JSON.stringify(curve)), [
      { maxsize: 1, hits: 1, misses: 19, moreThan: true },
      { maxsize: 3, hits: 9, misses: 11, estimated: true },
      { maxsize: 9, hits: 12, misses: 8 },
    ]);
  });

  it('does not sum the counts of different caches, and says so', () => {
    const run = { calls: 4, hits: 1, misses: 3, maxsize: 8, curve: [{ maxsize: 1, hits: 1, misses: 3 }] };
    const sizes = merged(run, { ...run, maxsize: 16 });
    assert.deepEqual([sizes.calls, sizes.hits, sizes.curve?.[0].hits], [8, undefined, 2]);
    assert.match(sizes.notes!.join(), /different sizes or policies/);
    const keys = merged(run, { ...run, key: 'structural' });
    assert.deepEqual([keys.calls, keys.hits, keys.curve], [8, undefined, undefined]);
    assert.match(keys.notes!.join(), /different kinds of key/);
  });

  it('recommends the largest size as an estimate, and no cache where the whole loses time', () => {
    const { maxsize, estimated, savedMs } = merged(
      advice(4, { savedMs: 5 }),
      advice(9, { savedMs: 2 }),
    ).recommendation!;
    assert.deepEqual([maxsize, estimated, savedMs], [9, true, 7]);
    const losing = merged(advice(4, { savedMs: 5 }), advice(null, { savedMs: -9 })).recommendation!;
    assert.deepEqual([losing.maxsize, losing.worthwhile], [4, false]);
    assert.match(losing.reason, /^Do not memoize/);
    assert.equal(merged(advice(4), advice(4, { key: 'structural' })).recommendation, undefined);
  });

  it('keeps the worst verdict, with each reason once', () => {
    const reasons = [{ kind: 'clock', message: 'It reads the clock.', file: 'a.ts', line: 2 }];
    const unsafe = { verdict: 'unsafe', reasons } as const;
    const { safety } = merged({ safety: { verdict: 'safe', reasons: [] } }, { safety: unsafe }, { safety: unsafe });
    assert.deepEqual(safety, unsafe);
  });

  it('says where a function did not run, is not listed, or has moved', () => {
    const idle = { line: 5, calls: 0, problem: { kind: 'never-called', message: 'It was never called.' } } as const;
    const [fn] = mergeReports([reportOf(idle), reportOf({ calls: 3 }), reportOf()]).functions;
    assert.deepEqual([fn.calls, fn.line, fn.problem], [3, 1, undefined]);
    assert.match(
      fn.notes!.join('\n'),
      /line differs.*\nIn one of the runs: It was never called\.\nSome runs do not list/,
    );
  });

  it('ranks suggestions by their summed saving', () => {
    const suggestions = (f: number, g: number): Report => ({
      ...reportOf({ name: 'f', ...advice(2, { savedMs: f }) }, { name: 'g', ...advice(2, { savedMs: g }) }),
      kind: 'suggest',
      durationMs: 50,
    });
    const { functions } = mergeReports([suggestions(9, 5), suggestions(1, 20)]);
    assert.deepEqual(
      functions.map((fn) => [fn.name, fn.recommendation?.shareOfRun]),
      [
        ['g', 0.25],
        ['f', 0.1],
      ],
    );
  });

  it('gives the same counts and notes in two steps as in one', () => {
    const report = readReport(VERSION_1);
    const summary = ({ notes, functions }: Report) => [notes, functions.map((fn) => [fn.hits, fn.caches, fn.notes])];
    const inSteps = mergeReports([mergeReports([report, report]), report]);
    assert.deepEqual(summary(inSteps), summary(mergeReports([report, report, report])));
  });

  it('refuses reports of different commands, and timings', () => {
    assert.throws(() => mergeReports([reportOf(), { ...reportOf(), kind: 'suggest' }]), /run and suggest/);
    assert.throws(() => mergeReports([reportOf(), { ...reportOf(), kind: 'compare' }]), /only for the machine/);
  });
});
