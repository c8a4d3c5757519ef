import assert from 'node:assert/strict';
import fc from 'fast-check';
import { agreementOf } from '../../../src/runs/timing/agreement';
import { OutputDigest } from '../../../src/runs/timing/output';

function digest(text, chunkLength = Infinity) {
  const output = new OutputDigest();
  const bytes = Buffer.from(text);
  for (let at = 0; at < bytes.length; at += chunkLength) output.add(bytes.subarray(at, at + chunkLength));
  return output.finish();
}

function agreement(first, second, cached, [plainMs, cachedMs] = [50, 50]) {
  const plain = [first, second].map((text) => ({ output: digest(text), ms: plainMs }));
  return agreementOf(plain, [{ output: digest(cached), ms: cachedMs }]);
}

describe('the output of timed runs', () => {
  const TEMPLATES = {
    'node --test': (n, count) => `ok 1 - adds\n  duration_ms: ${n}.25\n# pass ${count}\n# duration_ms ${n}1.5\n`,
    Jest: (n, count) => `Tests: ${count} passed\nTime:        0.${n} s${n > 1 ? ', estimated 1 s' : ''}\n`,
    Vitest: (n, count) => `Tests ${count} passed\n Start at 10:0${n}:11\n Duration ${n}12ms (transform ${n}ms)\n`,
    Mocha: (n, count) => `  ✔ adds${n < 3 ? ` \x1b[31m(${n}4ms)\x1b[0m` : ''}\n  ${count} passing (${n}s)\n`,
    'a log': (n, count) => `2024-05-0${n}T10:00:0${n}.123Z wrote ${count} rows\n`,
    'a Date': (n, count) => `${new Date(2024, 4, n, n).toString()} wrote ${count} rows\n`,
    'a table': (n, count) => `rule ${`${10 ** n}ms`.padStart(8)} ${count}\n`,
  };
  for (const [title, print] of Object.entries(TEMPLATES)) {
    it(`is equal but for the timings of ${title}, and not but for a count`, () => {
      assert.equal(agreement(print(1, 7), print(2, 7), print(3, 7)), 'equal');
      assert.equal(agreement(print(1, 7), print(2, 7), print(3, 8)), 'different');
      assert.equal(agreement(print(1, 7), print(2, 8), print(3, 7)), 'unstable');
    });
  }

  it('overlooks a value only where the plain runs differ, however much the others look like it', () => {
    const FORMS = [
      (n) => `Your parcel arrives in ${n} minutes`,
      (n) => `track: ${n} s`,
      (n) => `timeout ${n}ms`,
      (n) => `✓ invoice total ${n}`,
      (n) => `due 2027-01-0${n}`,
      (n) => `opens 1${n}:30`,
      (n) => `account ${1000000000 + n}`,
      (n) => `overtime: ${n}`,
    ];
    const lines = fc.array(fc.record({ form: fc.constantFrom(...FORMS), n: fc.integer({ min: 2, max: 8 }) }), {
      minLength: 1,
    });
    const property = fc.property(lines, fc.nat(), fc.constantFrom(' ', '\n'), (data, pick, separator) => {
      const print = (run, changed = -1) =>
        [
          `generated 2026-12-31T10:00:0${run}.123Z, took 1${run} ms;`,
          ...data.map(({ form, n }, index) => `${form(n + Number(index === changed))};`),
          'Done in 1s',
        ].join(separator);
      assert.equal(agreement(print(1), print(2), print(3)), 'equal');
      assert.equal(agreement(print(1), print(2), print(3, pick % data.length)), 'different');
    });
    fc.assert(property, { seed: 22, numRuns: 300 });
  });

  it('takes a coarse duration for a timing only if it moves with the time of the run', () => {
    assert.equal(agreement('Done in 4s', 'Done in 4s', 'Done in 1s', [4200, 1100]), 'equal');
    assert.equal(agreement('5 passing (2s)', '5 passing (2s)', '5 passing (800ms)', [2600, 1200]), 'equal');
    assert.equal(agreement('Done in 4s', 'Done in 4s', 'Done in 1s', [4200, 4100]), 'different');
    assert.equal(agreement('Done in 4s', 'Done in 4s', 'Done in 1s'), 'different');
    assert.equal(agreement('lap 4s', 'lap 4s', 'lap 1s', [4200, 1100]), 'different');
  });

  it('knows that short timings in a list repeat by chance, and that only slow tests are named', () => {
    const list = (n, last) => `a.js ${n}ms\nb.js ${n + 1}ms\nc.js ${n + 2}ms\nd.js ${last}ms`;
    assert.equal(agreement(list(1, 1), list(2, 1), list(3, 2)), 'equal');
    assert.equal(agreement('✓ adds (1 ms)', '✓ adds (1 ms)', '✓ adds'), 'equal');
    const vitest = (ms) => ` ✓ a.test.ts (1 test) ${ms}ms\n${ms >= 300 ? `   ✓ sums ${ms}ms\n` : ''}Tests 1 passed`;
    assert.equal(agreement(vitest(900), vitest(950), vitest(20), [2000, 1000]), 'equal');
  });

  it('overlooks the order of just those lines whose order varies', () => {
    const print = (workers, ranks) => [...[...workers].map((name) => `PASS ${name}`), ...ranks].join('\n');
    assert.equal(agreement(print('abc', 'xy'), print('bac', 'xy'), print('cba', 'xy')), 'equal');
    assert.equal(agreement(print('abc', 'xy'), print('bac', 'xy'), print('abc', 'yx')), 'different');
    assert.equal(agreement(print('abc', 'xy'), print('abc', 'xy'), print('bac', 'xy')), 'different');
  });

  it('counts spaces, colours and bytes that are no text', () => {
    for (const changed of ['a  b', '\x1b[31ma b']) {
      assert.equal(agreement('a b\ntook 1 ms', 'a b\ntook 2 ms', `${changed}\ntook 3 ms`), 'different');
    }
    assert.equal(agreement([0xfe], [0xfe], [0xff]), 'different');
  });

  it('keeps little of a long output, however it arrives, and still sees a change at its start', () => {
    const print = (first, ms) => `${first}\n${'é line of data\n'.repeat(300_000)}took ${ms} ms`;
    assert.deepEqual(digest(print('a', 1), 65_001), digest(print('a', 1)));
    assert.ok(digest(print('a', 1)).text.length < 10_000);
    assert.equal(agreement(print('a', 1), print('a', 20), print('a', 300)), 'equal');
    assert.equal(agreement(print('a', 1), print('a', 20), print('b', 300)), 'different');
  });
});
