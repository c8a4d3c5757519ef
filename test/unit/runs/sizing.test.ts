import assert from 'node:assert/strict';
import { memoryNotes, sized } from '../../../src/runs/optimize/sizing';

const SETTINGS = { maxsize: 1, key: 'identity', policy: 'lru' } as const;
const SEEN = { keys: { text: ['string'] }, results: ['string'], longestKey: 16, longestResult: 64, isOneClosure: true };

function report(maxsize: number, { fifoMisses = 300, seen = {}, ...others } = {}) {
  const curve = [{ maxsize, hits: 2700, misses: 300 }];
  const policies = { lru: curve, fifo: [{ maxsize, hits: 3000 - fifoMisses, misses: fifoMisses }] };
  const recommendation = { maxsize, lossless: maxsize, key: 'identity' };
  return { curve, policies, recommendation, seen: { ...SEEN, ...seen }, entryBytes: 200, ...others } as never;
}

describe("Optimize's choice of settings", () => {
  it('is a FIFO only where that misses no more', () => {
    assert.equal(sized(SETTINGS, report(300)).policy, 'fifo');
    assert.equal(sized(SETTINGS, report(300, { fifoMisses: 400 })).policy, 'lru');
  });

  it('bounds a full cache by 16 MB, or by what the run needed', () => {
    for (const size of [3, 300, 30_000]) {
      const { maxsize, maxLength } = sized(SETTINGS, report(size));
      assert.ok(maxsize! >= size && maxLength! >= 64 && maxsize! * maxLength! * 4 <= 16e6, `${maxsize} ${maxLength}`);
    }
    assert.equal(sized(SETTINGS, report(300, { seen: { longestResult: 65_536 } })).maxLength, 65_536);
  });

  it('sets no length where nothing can grow', () => {
    const seen = { keys: { n: ['number'] }, results: ['number'] };
    assert.equal(sized(SETTINGS, report(300, { seen })).maxLength, undefined);
  });

  it('gives up a little time for much memory', () => {
    const curve = [
      { maxsize: 64, savedMs: 95, bytes: 8e6 },
      { maxsize: 1000, savedMs: 100, bytes: 125e6 },
    ];
    assert.equal(sized(SETTINGS, report(1000, { curve })).maxsize, 64);
  });

  it('comes with a note when peak memory grows by a fifth', () => {
    const notes = (median: number) =>
      memoryNotes({ peakBytes: { baseline: { median: 100e6 }, cached: { median } } } as never);
    assert.deepEqual(notes(110e6), []);
    assert.match(notes(125e6)[0], /raises peak memory by 25%/);
  });
});
