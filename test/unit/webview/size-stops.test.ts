import assert from 'node:assert/strict';
import { parseMaxsize } from '../../../src/protocol/settings';
import { nearestStop, normalizeSize, sizeStops } from '../../../src/webview/card/size-stops';

describe("The panel's maxsize", () => {
  it('slides from 0 to unbounded, through the recommended size', () => {
    const stops = sizeStops([5011, null]);
    assert.deepEqual(
      [0, 5011, 5012, 1e9, null].map((size) => stops[nearestStop(stops, size)]),
      [0, 5011, 5011, 8192, null],
    );
  });

  it('is typed as the panel prints it, and nothing else is guessed at', () => {
    const read = (text: string): number | null => parseMaxsize(normalizeSize(text));
    assert.deepEqual([' 1,024 ', '0', '∞', 'Unbounded'].map(read), [1024, 0, null, null]);
    for (const text of ['', '-1', '1.5', '1,5', 'many']) assert.throws(() => read(text), /whole number/);
  });
});
