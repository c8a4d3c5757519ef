import assert from 'node:assert/strict';
import { agreementOf, OutputDigest, type Output } from '../../../src/runs/timing/output';

function digest(text: string, chunkLength = Infinity): Output {
  const output = new OutputDigest();
  const bytes = Buffer.from(text);
  for (let at = 0; at < bytes.length; at += chunkLength) output.add(bytes.subarray(at, at + chunkLength));
  return output.finish();
}

const agreement = (first: string, second: string, cached: string) =>
  agreementOf([digest(first), digest(second)], [digest(cached)]);

describe('the output of timed runs', () => {
  const TEMPLATES: Record<string, (n: number, count: number) => string> = {
    'node --test': (n, count) => `ok 1 - adds\n  duration_ms: ${n}.25\n# pass ${count}\n# duration_ms ${n}1.5\n`,
    Jest: (n, count) => `Tests: ${count} passed\nTime:        0.${n} s${n > 1 ? ', estimated 1 s' : ''}\n`,
    Vitest: (n, count) => `Tests ${count} passed\n Start at 10:0${n}:11\n Duration ${n}12ms (transform ${n}ms)\n`,
    Mocha: (n, count) => `  ✔ adds${n < 3 ? ` (${n}4ms)` : ''}\n  ${count} passing (${n}s)\n`,
    'a log': (n, count) => `2024-05-0${n}T10:00:0${n}.123Z wrote ${count} rows\n`,
    'a Date': (n, count) => `${new Date(2024, 4, n, n).toString()} wrote ${count} rows\n`,
  };
  for (const [title, print] of Object.entries(TEMPLATES)) {
    it(`is equal but for the timings of ${title}, and not but for a count`, () => {
      assert.equal(agreement(print(1, 7), print(2, 7), print(3, 7)), 'equal');
      assert.equal(agreement(print(1, 7), print(2, 7), print(3, 8)), 'different');
      assert.equal(agreement(print(1, 7), print(2, 8), print(3, 7)), 'unstable');
    });
  }

  it('takes dates and durations that every plain run repeats for data', () => {
    assert.equal(agreement('due 2024-05-01', 'due 2024-05-01', 'due 2024-05-02'), 'different');
    assert.equal(agreement('lap 4s', 'lap 4s', 'lap 5s'), 'different');
    assert.equal(agreement('Done in 4s', 'Done in 4s', 'Done in 1s'), 'equal');
  });

  it('keeps steady lines exact beside a timing that varies', () => {
    const print = (due: string, ms: number): string => `${due}\ntook ${ms} ms\n`;
    assert.equal(
      agreement(print('due 2024-05-01', 1), print('due 2024-05-01', 2), print('due 2024-05-02', 3)),
      'different',
    );
    assert.equal(agreement(print('a\nb', 1), print('a\nb', 2), print('b\na', 3)), 'different');
    assert.equal(agreement(print('a\nb', 1), print('b\na', 2), print('a\nb', 3)), 'equal');
  });

  it('does not depend on how it arrives', () => {
    const text = `é took 3 ms\n${'x'.repeat(70_000)}\nend`;
    assert.deepEqual(digest(text, 1001), digest(text));
  });
});
