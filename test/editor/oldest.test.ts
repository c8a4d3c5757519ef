import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { installExtension, type Installed } from '../support/editor/installed';
import { until } from '../support/editor/until';

describe('The .vsix in VS Code 1.96', function () {
  // The first run also installs the editor.
  this.timeout(900_000);
  let installed: Installed;

  before(async () => (installed = await installExtension({ release: 'oldest' })));
  after(() => installed?.close());

  it('memoizes by a right-click, shows the figures after F5, and applies the recommended cache', async () => {
    const { workbench, folder } = installed;
    const card = workbench.card('fib');
    await workbench.openFile('src/fib.ts');
    await workbench.rightClick('fib', 'Memoize Function');
    await card.getByText('No figures yet').waitFor();
    await workbench.word('fib').click();
    await workbench.page.keyboard.press('F5');
    await workbench.expectStatus('Ended');
    await workbench.expectFigures(card, { Hits: '98', Misses: '101' });

    await card.getByRole('button', { name: 'Use Recommended' }).click();
    await workbench.lens(/recommended\s3/).waitFor();
    await card.getByRole('button', { name: 'Apply Memoization' }).click();
    await workbench.page.getByRole('button', { name: 'Accept Previewed Edit' }).click();
    await workbench.page.locator('.tab.active.dirty', { hasText: 'fib.ts' }).waitFor();
    await workbench.page.keyboard.press('ControlOrMeta+s');
    await until(() => assert.match(readFileSync(join(folder, 'src/fib.ts'), 'utf8'), /size > 3\b/));
  });
});
