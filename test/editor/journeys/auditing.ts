import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expectAccessible } from '../../support/editor/axe';
import type { Installed } from '../../support/editor/installed';
import { until } from '../../support/editor/until';

const PROGRAM = `const LIMIT = 8;
const prices = new Map();

function priceOf(code) {
  if (prices.has(code)) return prices.get(code);
  const price = require('node:crypto').pbkdf2Sync(code, 'salt', 100, 8, 'sha1').toString('hex');
  if (prices.size >= LIMIT) prices.delete(prices.keys().next().value);
  prices.set(code, price);
  return price;
}

setInterval(() => {
  for (let item = 0; item < 20; item++) priceOf('item ' + item);
}, 50);
`;

const BLOCKED = `const verdicts = new Map();

function isBlocked(name) {
  const known = verdicts.get(name);
  if (known) return known;
  const verdict = /^(root|admin)$/.test(name);
  verdicts.set(name, verdict);
  return verdict;
}

for (let visit = 0; visit < 200; visit++) isBlocked('user ' + (visit % 5));
`;

export function auditing(installed: Installed): void {
  const card = () => installed.workbench.card('prices');
  const problem = () => installed.workbench.page.locator('.markers-panel').getByText('It takes a stored');
  const file = () => join(installed.folder, 'prices.js');

  async function savedLimit(): Promise<number> {
    await installed.workbench.command('File: Save All');
    await installed.workbench.page.locator('.tab.dirty').waitFor({ state: 'detached' });
    const text = readFileSync(file(), 'utf8');
    assert.equal(text.replace(/LIMIT = \d+/, 'LIMIT = 8'), PROGRAM);
    return Number(/LIMIT = (\d+)/.exec(text)![1]);
  }

  it('from a right-click, live while debugging', async () => {
    const { workbench } = installed;
    writeFileSync(file(), PROGRAM);
    await workbench.openFile('prices.js');
    await workbench.rightClick('prices', 'Audit This Cache');
    await card().getByText('Not measured yet').waitFor();
    await workbench.command('Memoscope: Debug Current File');
    await card().getByText('Too small', { exact: true }).waitFor();
    await workbench.expectFigures(card(), { Hits: '0', Size: '8' });
    const { Misses } = await workbench.figures(card());
    await until(async () => assert.notEqual((await workbench.figures(card())).Misses, Misses));
    await workbench.lens(/0\shits,\s[\d,]+\smisses/).waitFor();
    await expectAccessible(workbench);
    await workbench.command('Debug: Stop');
    await workbench.expectStatus('Ended');
  });

  it('with a quick fix that writes the size, which the next audit confirms', async () => {
    const { workbench } = installed;
    await workbench.quickFix(3, () => workbench.word('prices').click(), 'Set the size of prices to');
    await card().getByText('The source now has a size of').waitFor();
    const limit = await savedLimit();
    assert.ok(limit >= 20 && limit <= 64, `${limit}`);

    await card().getByRole('button', { name: 'Audit Again' }).click();
    await workbench.expectFigures(card(), { Misses: '20', Size: `${limit}` });
    await workbench.panel.getByText('1 cache measured, no warnings.').waitFor();
    await card().getByRole('img', { name: 'Hit rate against maxsize' }).waitFor();
    await workbench.command('Debug: Stop');
    await workbench.expectStatus('Ended');
  });

  it('and splits a memory budget', async () => {
    const { panel, page } = installed.workbench;
    await panel.getByText('Split a memory budget').click();
    await panel.getByLabel('Memory budget').fill('plenty');
    await panel.getByText('A budget is an amount of memory').waitFor();
    await panel.getByLabel('Memory budget').fill('1MB');
    await panel.getByRole('button', { name: 'Write These Sizes' }).click();
    await page.getByText('The source has these sizes already.').first().waitFor();
    await panel.getByLabel('Memory budget').fill('500');
    await panel.getByText(/^Of 500/).waitFor();
    await panel.getByRole('button', { name: 'Write These Sizes' }).click();
    await page.getByRole('button', { name: 'Accept Previewed Edit' }).click();
    await card().getByText('The source now has a size of 1').waitFor();
    assert.equal(await savedLimit(), 1);
  });

  it('keeps a warning in Problems when its file is closed', async () => {
    const { workbench } = installed;
    writeFileSync(join(installed.folder, 'blocked.js'), BLOCKED);
    await workbench.openFile('blocked.js');
    await workbench.command('Memoscope: Debug Current File');
    await workbench.card('verdicts').getByText('Takes a value for a miss').waitFor();
    await workbench.expectStatus('Ended');
    await workbench.command('View: Close All Editors');
    await workbench.page.locator('.tab', { hasText: 'blocked.js' }).waitFor({ state: 'detached' });
    await workbench.command('Problems: Focus on Problems View');
    await problem().waitFor();
  });

  it('and mends it with a quick fix', async () => {
    const { workbench } = installed;
    await workbench.openFile('blocked.js');
    await workbench.quickFix(2, () => workbench.word('verdicts').click(), 'Test with known !== undefined');
    await problem().waitFor({ state: 'detached' });
    await workbench.card('verdicts').getByText('Its source has changed since this run').waitFor();
    await workbench.command('File: Save All');
    await workbench.page.locator('.tab.dirty').waitFor({ state: 'detached' });
    assert.equal(
      readFileSync(join(installed.folder, 'blocked.js'), 'utf8'),
      BLOCKED.replace('(known)', '(known !== undefined)'),
    );
  });

  it('or offers to run another program for a cache that the last audit did not come to', async () => {
    const { workbench } = installed;
    await workbench.openFile('prices.js');
    // The cursor is still on the word, and would take the click.
    await workbench.goToLine(3);
    await workbench.rightClick('prices', 'Audit This Cache');
    await card().getByRole('button', { name: 'Audit a Program That Uses It' }).waitFor();
  });
}
