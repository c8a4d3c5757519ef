import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expectAccessible } from '../../support/editor/axe';
import type { Installed } from '../../support/editor/installed';
import { until } from '../../support/editor/until';

const PROGRAM = `function digest(seed) {
  let sum = seed;
  for (let step = 0; step < 2e6; step++) sum = (sum * 31 + step) % 1000003;
  return sum;
}
let issued = 0;
function ticket(seed) {
  let sum = seed;
  for (let step = 0; step < 1e5; step++) sum = (sum * 31 + step) % 1000003;
  return sum + issued++;
}
let total = 0;
for (let call = 0; call < 60; call++) total += digest(call % 2) + ticket(call % 2);
console.log(total);
`;

const SERVER = `require('node:http').createServer((_, response) => response.end()).listen(0, '127.0.0.1');\n`;

export function optimizing(installed: Installed): void {
  const source = () => readFileSync(join(installed.folder, 'digest.js'), 'utf8');
  const input = () => installed.workbench.page.locator('.quick-input-box input:visible');

  async function optimize(line: string): Promise<void> {
    const { workbench } = installed;
    await workbench.command('Memoscope: Optimize');
    await workbench.pick('Any command');
    await workbench.page.locator('.quick-input-message', { hasText: 'many times' }).waitFor();
    await input().fill(line);
    await input().press('Enter');
  }

  before(() => {
    writeFileSync(join(installed.folder, 'digest.js'), PROGRAM);
    writeFileSync(join(installed.folder, 'listening.js'), SERVER);
  });

  it('and lists the cache that won, ticked, without changing a file', async () => {
    const { workbench } = installed;
    await optimize('node digest.js');
    await workbench.panel.getByRole('progressbar').waitFor();
    await workbench.panel.getByText(/as fast with 1 cache/).waitFor({ timeout: 0 });
    assert.equal(await workbench.card('digest').getByRole('checkbox').isChecked(), true);
    assert.equal(source(), PROGRAM);
    await expectAccessible(workbench);
  });

  it('in one edit after a preview, which one undo takes back', async () => {
    const { page, panel } = installed.workbench;
    await panel.getByRole('button', { name: 'Preview 1 Cache' }).click();
    await page.getByRole('button', { name: 'Accept Previewed Edit' }).click();
    await page.locator('.tab.active.dirty', { hasText: 'digest.js' }).waitFor();
    await panel.getByText('The edit was made').waitFor();
    await installed.workbench.word('digest').click();
    await page.keyboard.press('ControlOrMeta+z');
    await page.locator('.tab.dirty').waitFor({ state: 'hidden' });
    await until(() => assert.equal(source(), PROGRAM));
  });

  it('or compares one cache, and announces the result', async () => {
    const { workbench } = installed;
    await workbench.goToLine(2);
    await workbench.command('Memoscope: Compare With and Without Cache');
    await workbench.pick('Any command');
    await workbench.page.locator('.quick-input-message', { hasText: 'will run' }).waitFor();
    await input().fill('node digest.js');
    await input().press('Enter');
    await workbench.card('digest').getByText('Equal in every run').waitFor({ timeout: 0 });
    await workbench.notification(/(?<!Comparing )digest: /).waitFor();
  });

  it('or asks a server for its load, and says why a command fails', async () => {
    const { page, panel } = installed.workbench;
    await optimize('node listening.js');
    await page.locator('.quick-input-message', { hasText: 'does not end' }).waitFor();
    await input().fill('node missing.js');
    await input().press('Enter');
    await panel.locator('.cause', { hasText: 'missing.js' }).waitFor();
  });
}
