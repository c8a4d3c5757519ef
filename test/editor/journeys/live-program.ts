import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Installed } from '../../support/editor/installed';
import { until } from '../../support/editor/until';

const PROGRAM = `function square(n) {
  return n * n;
}
let call = 0;
setInterval(() => square(call++ % 4), 10);
`;

export function liveProgram(installed: Installed): void {
  const card = () => installed.workbench.card('square');

  before(async () => {
    const { workbench, folder } = installed;
    writeFileSync(join(folder, 'ticking.js'), PROGRAM);
    await workbench.openFile('ticking.js');
    await workbench.rightClick('square', 'Memoize Function');
    await workbench.panel.locator('.start').getByRole('button', { name: 'ticking.js' }).click();
  });

  it('in its CodeLens', async () => {
    await installed.workbench.lens(/\d+\shits\s·\s4\smisses/).waitFor();
  });

  it('with controls that stay in place while the verdict changes', async () => {
    const place = () => card().getByRole('button', { name: 'Use Recommended' }).boundingBox();
    await card().getByRole('img', { name: 'Hit rate against maxsize' }).waitFor();
    const [before, verdict] = [await place(), await card().locator('.verdict').innerText()];
    await until(async () => assert.notEqual(await card().locator('.verdict').innerText(), verdict));
    assert.deepEqual(await place(), before);
  });

  it('without taking the focus or the text from a field, and by keyboard alone', async () => {
    const { workbench } = installed;
    const field = card().getByRole('textbox', { name: 'maxsize' });
    await field.fill('2');
    const { Hits } = await workbench.figures(card());
    await until(async () => assert.notEqual((await workbench.figures(card())).Hits, Hits));
    await workbench.page.keyboard.press('Tab');
    await workbench.expectFigures(card(), { currsize: '2 / 2' });

    await card().getByLabel('Key', { exact: true }).focus();
    for (const key of ['Tab', 'End']) await workbench.page.keyboard.press(key);
    await until(async () => assert.equal(await card().getByLabel('Policy').inputValue(), 'mru'));
    await workbench.command('Debug: Stop');
    await workbench.expectStatus('Ended');
  });
}
