import assert from 'node:assert/strict';
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../support/editor/editor';
import type { Installed } from '../../support/editor/installed';
import { until } from '../../support/editor/until';

export function applying(installed: Installed): void {
  const original = readFileSync(join(root, 'examples/src/fib.ts'), 'utf8');
  const source = () => readFileSync(join(installed.folder, 'src/fib.ts'), 'utf8');
  const card = () => installed.workbench.card('fib');

  async function acceptPreview(): Promise<void> {
    const { page } = installed.workbench;
    await page.getByRole('button', { name: 'Accept Previewed Edit' }).click();
    await page.locator('.tab.active.dirty', { hasText: 'fib.ts' }).waitFor();
  }

  async function saveAndExpect(check: (text: string) => void): Promise<void> {
    await installed.workbench.command('File: Save All');
    await until(() => check(source()));
  }

  before(async () => {
    const { workbench, folder } = installed;
    copyFileSync(join(root, 'examples/src/fib.ts'), join(folder, 'src/fib.ts'));
    await workbench.openFile('src/fib.ts');
    await workbench.word('debugger').waitFor({ state: 'hidden' });
    await workbench.rightClick('fib', 'Memoize Function');
    await card().getByRole('textbox', { name: 'maxsize' }).fill('3');
    await card().getByRole('textbox', { name: 'maxsize' }).press('Enter');
  });

  it('after a preview, and one undo takes all of it back', async () => {
    const { workbench } = installed;
    await workbench.rightClick('fib', 'Apply Memoization');
    await workbench.page.locator('.multiDiffEditor').getByText('fibResults').first().waitFor();
    await acceptPreview();
    await workbench.word('fib').click();
    await workbench.page.keyboard.press('ControlOrMeta+z');
    await workbench.page.locator('.tab.dirty').waitFor({ state: 'hidden' });
    assert.equal(source(), original);
  });

  it('without taking the focus from the Command Palette', async () => {
    const { workbench } = installed;
    const { page } = workbench;
    await card().getByRole('button', { name: 'Apply Memoization' }).click();
    await page.getByRole('button', { name: 'Accept Previewed Edit' }).click();
    await page.keyboard.press('F1');
    await page.locator('.tab.active.dirty', { hasText: 'fib.ts' }).waitFor();
    await card().getByText('applied', { exact: true }).waitFor();
    await page.keyboard.type('Revert File');
    assert.equal(await page.locator('.quick-input-box input:visible').inputValue(), '>Revert File');
    await workbench.pick('File: Revert File');
    await card().getByText('trial', { exact: true }).waitFor();
    await workbench.word('fib').click();
  });

  it('with the tuned size and unsaved edits, and still shows it when debugging', async () => {
    const { workbench } = installed;
    await workbench.page.keyboard.press('ControlOrMeta+End');
    await workbench.page.keyboard.insertText('// unsaved\n');
    await card().getByRole('button', { name: 'Apply Memoization' }).click();
    await acceptPreview();
    await saveAndExpect((text) => assert.match(text, /size > 3\b[^]*\/\/ unsaved/));

    await card().getByRole('textbox', { name: 'maxsize' }).fill('50');
    await card().getByRole('textbox', { name: 'maxsize' }).press('Enter');
    await workbench.debug('Fibonacci');
    await workbench.expectFigures(card(), { Hits: '98', Misses: '101', currsize: '50 / 50' });
    await workbench.expectStatus('Ended');
  });

  it('updates only the number the second time, and Remove restores the source', async () => {
    const applied = source();
    await card().getByRole('button', { name: 'Update Source' }).click();
    await acceptPreview();
    await saveAndExpect((text) => assert.equal(text, applied.replace('size > 3', 'size > 50')));

    await card().getByRole('button', { name: 'Update Source', disabled: true }).waitFor();
    await card().getByLabel('Code').selectOption('small');
    await card().getByRole('button', { name: 'Update Source', disabled: false }).waitFor();
    await card().getByLabel('Code').selectOption('inline');
    await card().getByRole('button', { name: 'Update Source', disabled: true }).waitFor();

    await card().getByRole('button', { name: 'Remove Memoization' }).click();
    await acceptPreview();
    await saveAndExpect((text) => assert.equal(text, `${original}// unsaved\n`));
    await card().waitFor({ state: 'hidden' });
  });
}
