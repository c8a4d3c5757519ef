import assert from 'node:assert/strict';
import { expectAccessible } from '../../support/editor/axe';
import type { Installed } from '../../support/editor/installed';
import { until } from '../../support/editor/until';

export function suggesting(installed: Installed): void {
  const suggestion = (name: string) => installed.workbench.panel.locator('.suggestion', { hasText: name });

  it('from one run, in the panel and as lenses', async () => {
    const { workbench } = installed;
    await workbench.command('Memoscope: Find Functions to Memoize');
    await workbench.pick('Shipping quotes');
    await workbench.expectStatus('Ended');
    await suggestion('routeCents')
      .getByText(/^Saves ~/)
      .waitFor();
    await suggestion('packingCents').getByRole('button', { name: 'Apply a cache to packingCents' }).waitFor();
    await suggestion('routeCents').getByRole('button', { expanded: false }).click();
    await workbench.expectFigures(suggestion('routeCents'), { Calls: '5,000', Key: 'identity' });
    await expectAccessible(workbench);

    await suggestion('routeCents').getByRole('button', { name: 'src/shipping/quote.ts:16' }).click();
    await workbench.lens(/would\ssave/).waitFor();
  });

  it('with a quick fix that starts a trial at the recommended size', async () => {
    const { workbench } = installed;
    const { maxsize } = await workbench.figures(suggestion('routeCents'));
    await workbench.quickFix(14, () => workbench.word('routeCents').click(), 'Memoize Function');
    const field = workbench.card('routeCents').getByRole('textbox', { name: 'maxsize' });
    await until(async () => assert.equal(await field.inputValue(), maxsize.replace('~', '')));
    await workbench.card('routeCents').getByRole('button', { name: 'Run With the Cache' }).waitFor();
  });

  it('and warns before memoizing an unsafe one', async () => {
    const { workbench } = installed;
    await workbench.goToLine(51);
    await workbench.rightClick('trackingNumber', 'Memoize Function');
    const dialog = workbench.page.getByRole('dialog');
    await until(async () => assert.match(await dialog.innerText(), /unsafe[^]*quote\.ts:\d+/));
    assert.doesNotMatch(await dialog.innerText(), /`/);
    await dialog.getByRole('button', { name: 'Memoize Anyway' }).waitFor();
    await dialog.getByRole('button', { name: 'Observe' }).click();
    await workbench.card('trackingNumber').getByText('observed', { exact: true }).waitFor();
    await workbench.card('trackingNumber').getByText('A cache can change what the program does').waitFor();
  });
}
