import assert from 'node:assert/strict';
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expectAccessible } from '../../support/editor/axe';
import type { Installed } from '../../support/editor/installed';
import { until } from '../../support/editor/until';

export function mainJob(installed: Installed): void {
  const card = () => installed.workbench.card('fib');
  const field = () => card().getByRole('textbox', { name: 'maxsize' });
  const expectFigures = (figures: Record<string, string>) => installed.workbench.expectFigures(card(), figures);

  it('says what to do while nothing is chosen', async () => {
    const { workbench } = installed;
    await workbench.command('Memoscope: Show Panel');
    await workbench.panel.getByRole('button', { name: 'Find Functions to Memoize' }).waitFor();
    await expectAccessible(workbench);
  });

  it('memoizes by a right-click, changes no file, and remembers it after a reload', async () => {
    const { workbench, folder } = installed;
    const { page } = workbench;
    const source = readFileSync(join(folder, 'src/fib.ts'), 'utf8');
    await workbench.openFile('src/fib.ts');
    await workbench.rightClick('fib', 'Memoize Function');
    await workbench.lens('Memoized, maxsize 128').waitFor();
    await page.locator('.glyph-margin-widgets [class*="TextEditorDecorationType"]').waitFor();
    assert.equal(await page.locator('.tab.dirty').count(), 0);
    assert.equal(readFileSync(join(folder, 'src/fib.ts'), 'utf8'), source);

    await card().getByLabel('Code').selectOption('fast');
    await workbench.reload();
    await card().getByText('No figures yet').waitFor();
    assert.equal(await card().getByLabel('Code').inputValue(), 'fast');
    await workbench.lens('Memoized, maxsize 128').waitFor();
  });

  it('shows the figures of fib(100) after F5, and keeps them', async () => {
    const { workbench } = installed;
    await workbench.word('fib').click();
    await workbench.page.keyboard.press('F5');
    await workbench.expectStatus('Ended');
    await expectFigures({ Hits: '98', Misses: '101', 'Hit rate': '49.2%', currsize: '101 / 128' });
    await card().getByText('Memoize with maxsize 3').waitFor();
    await card().getByRole('img', { name: 'Hit rate over time' }).waitFor();
    assert.deepEqual(await card().locator('.legend').first().locator('li').allTextContents(), [
      'recommended 3',
      'current 128',
    ]);
    await workbench.lens(/98 hits\s·\s101\smisses/).waitFor();
  });

  it('reads a chart by keyboard, and passes axe in each theme with all details open', async () => {
    const { workbench } = installed;
    const chart = card().getByRole('img', { name: 'Hit rate against maxsize' });
    await chart.press('End');
    await card().locator('.tooltip', { hasText: '98 hits, 101 misses' }).waitFor();
    for (const fold of ['Eviction policies', 'Cache entries', 'Latest calls'])
      await card().getByText(fold).press('Enter');
    await card()
      .getByRole('group', { name: 'Cache entries' })
      .getByRole('cell', { name: '100', exact: true })
      .waitFor();
    for (const [theme, kind] of [
      ['Light Modern', 'light'],
      ['Dark High Contrast', 'high-contrast'],
      ['Dark Modern', 'dark'],
    ]) {
      await workbench.setTheme(theme);
      await workbench.panel.locator(`body.vscode-${kind}`).waitFor();
      await expectAccessible(workbench);
    }
  });

  it('resizes a paused cache, which changes the counts that follow', async () => {
    const { workbench, folder } = installed;
    const { page } = workbench;
    appendFileSync(join(folder, 'src/fib.ts'), 'debugger;\nfib(50);\ndebugger;\nfib(5);\ndebugger;\n');
    await workbench.word('debugger').waitFor();
    await workbench.debug('Fibonacci');
    await workbench.expectStatus('Paused');
    await expectFigures({ Hits: '98', currsize: '101 / 128' });
    await page.locator('.statusbar').getByText('Memoizing 1 function').waitFor();

    await field().fill('-1');
    await field().press('Enter');
    await card().getByRole('alert').getByText('whole number').waitFor();
    await field().fill('10');
    await field().press('Enter');
    await expectFigures({ currsize: '10 / 10' });

    // An update from the program must leave a field alone while it is being edited.
    await field().fill('7');
    await page.keyboard.press('F5');
    // At maxsize 128, fib(50) would have been one hit.
    await expectFigures({ Hits: String(98 + 48), Misses: String(101 + 51) });
    assert.equal(await field().inputValue(), '7');
  });

  it('takes the slider, Use Recommended, Clear and the switch without a restart', async () => {
    const { workbench } = installed;
    await field().press('Escape');
    await card().getByRole('slider').press('End');
    await until(async () => assert.match((await workbench.figures(card())).currsize, /∞$/));
    // fib(50) is a hit only if the 51 entries from there up to fib(100) are all kept.
    await card().getByText('Memoize with maxsize 51').waitFor();
    await card().getByRole('button', { name: 'Use Recommended' }).click();
    await until(async () => assert.match((await workbench.figures(card())).currsize, /\/ 51$/));
    await card().getByRole('button', { name: 'Clear' }).click();
    await expectFigures({ Hits: '0', Misses: '0', currsize: '0 / 51' });

    await card().getByRole('switch').click();
    await workbench.page.locator('.statusbar').getByText('Memoizing').waitFor({ state: 'hidden' });
    await card().getByText('observed', { exact: true }).waitFor();
    await card().getByRole('switch').click();
    await card().getByText('trial', { exact: true }).waitFor();
    await workbench.command('Debug: Continue');
    await expectFigures({ Hits: '3', Misses: '6' });
  });

  it('keeps the size for the next run', async () => {
    const { workbench } = installed;
    await workbench.command('Debug: Stop');
    await workbench.expectStatus('Ended');
    await workbench.panel.getByRole('button', { name: 'Run Again' }).click();
    await workbench.expectStatus('Paused');
    await expectFigures({ Hits: '98', Misses: '101', currsize: '51 / 51' });
    await workbench.command('Debug: Stop');
    await workbench.expectStatus('Ended');
  });
}
