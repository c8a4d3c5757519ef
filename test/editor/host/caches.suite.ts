import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import * as vscode from 'vscode';
import { until } from '../../support/editor/until';
import { useDebugger } from './debugger';
import { acceptPreview, expectCounts, expectStatus, memoscope, open, pathOf, state, view } from './memoscope';

const PRICES = `function price(amount, locale) {
  return new Intl.NumberFormat(locale).format(amount);
}
for (let amount = 0; amount < 10; amount++) price(amount, amount % 2 ? 'de' : 'en');
`;

const CHECKED = `function double(n) {
  if (n < 0) console.warn('negative');
  return 2 * n;
}
for (let call = 0; call < 50; call++) double(call % 5);
`;

describe('A cache', () => {
  const debug = useDebugger();

  it('is tried on a selected expression, applied as a function of its own, and removed', async () => {
    const editor = await open('prices.js', PRICES, 0);
    editor.selection = new vscode.Selection(1, 9, 1, 38);
    await memoscope('memoize');
    const [{ name }] = (await state()).functions;
    await debug().launch({ program: 'prices.js' });
    await expectStatus('ended');
    await expectCounts({ expression: 'new Intl.NumberFormat(locale)', hits: 8, misses: 2 }, name);
    await debug().ended();

    await acceptPreview(memoscope('apply', { file: pathOf('prices.js'), name }));
    const extracted = await until(async () => {
      const [only, ...others] = (await state()).functions;
      assert.deepEqual([only.applied?.maxsize, others], [128, []]);
      return only.name;
    });
    await debug().launch({ program: 'prices.js' });
    await expectCounts({ hits: 8, misses: 2 }, extracted);
    await debug().ended();

    await acceptPreview(memoscope('remove', { file: pathOf('prices.js'), name: extracted }));
    assert.equal(readFileSync(pathOf('prices.js'), 'utf8'), PRICES);
  });

  it('is verified by observing, and carries its condition into the source', async () => {
    writeFileSync(pathOf('checked.js'), CHECKED);
    const double = { file: pathOf('checked.js'), name: 'double' };
    await memoscope('observe', double);
    await debug().launch({ program: 'checked.js' });
    await expectStatus('ended');
    const { safety } = await view('double');
    assert.deepEqual([safety?.verified, safety?.conditions?.map(({ kind }) => kind)], [true, ['path-not-taken']]);
    await debug().ended();

    await acceptPreview(memoscope('apply', double));
    assert.match(readFileSync(double.file, 'utf8'), /console\.warn[^]*console\.warn/);
  });
});
