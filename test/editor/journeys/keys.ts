import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expectAccessible } from '../../support/editor/axe';
import type { Installed } from '../../support/editor/installed';
import { until } from '../../support/editor/until';

const PROGRAM = `function spell(code, options) {
  return [String(code), Number(options.ordinal)];
}
let call = 0;
setInterval(() => spell('en', { ordinal: call % 2, requestId: call++ }), 10);
`;

export function keys(installed: Installed): void {
  const card = () => installed.workbench.card('spell');

  before(async () => {
    const { workbench, folder } = installed;
    writeFileSync(join(folder, 'spelling.js'), PROGRAM);
    await workbench.openFile('spelling.js');
    await workbench.rightClick('spell', 'Observe Function');
    await workbench.panel.locator('.start').getByRole('button', { name: 'spelling.js' }).click();
    await workbench.expectFigures(card(), { Hits: '0' });
  });

  it('by the paths that are ticked, with copied results', async () => {
    const { workbench } = installed;
    await card().getByRole('checkbox', { name: 'Key on these paths' }).click();
    await card().getByLabel('Result').selectOption('copy');
    await card().locator('.safety-badge').getByText(/^Safe/).waitFor();
    await card().getByRole('switch').click();
    await workbench.expectFigures(card(), { Misses: '2', currsize: '2 / 128' });
    await expectAccessible(workbench);
  });

  it('and warns before a path that the function reads is left out', async () => {
    const dialog = installed.workbench.page.getByRole('dialog');
    const path = card().getByRole('checkbox', { name: 'options.ordinal' });
    await path.click();
    await until(async () => assert.match(await dialog.innerText(), /unsafe[^]*ordinal/));
    await dialog.getByRole('button', { name: 'Cancel' }).click();
    await until(async () => assert.equal(await path.isChecked(), true));
  });

  it('with entries that expire', async () => {
    const { workbench } = installed;
    const field = card().getByLabel('Expires');
    await field.fill('soon');
    await field.press('Enter');
    await card().getByRole('alert').getByText('A lifetime is a time').waitFor();
    await field.fill('50ms');
    await field.press('Enter');
    await until(async () => assert.ok(Number((await workbench.figures(card())).Misses) > 4));
    await workbench.command('Debug: Stop');
    await workbench.expectStatus('Ended');
  });
}
