import assert from 'node:assert/strict';
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expectAccessible } from '../../support/editor/axe';
import type { Installed } from '../../support/editor/installed';

const LABELS = `export function label(n: number): string[] {
  return ['item', String(n)];
}
`;
const MAIN = `import { label } from './labels.js';
enum Size { Small = 3 }
for (let call = 0; call < 30; call++) label(call % Size.Small);
`;

export function noLaunch(installed: Installed): void {
  const path = (name: string) => join(installed.folder, name);
  const card = () => installed.workbench.card('label');
  let manifest: string;

  before(() => {
    manifest = readFileSync(path('package.json'), 'utf8');
    renameSync(path('.vscode/launch.json'), path('.vscode/launch.off'));
    const scripts = { start: 'node --import tsx app.ts' };
    writeFileSync(path('package.json'), JSON.stringify({ type: 'module', scripts }));
    writeFileSync(path('labels.ts'), LABELS);
    writeFileSync(path('app.ts'), MAIN);
  });
  after(() => {
    writeFileSync(path('package.json'), manifest);
    renameSync(path('.vscode/launch.off'), path('.vscode/launch.json'));
  });

  it('with F5, for a function that is safe if its conditions hold', async () => {
    const { workbench } = installed;
    await workbench.openFile('labels.ts');
    await workbench.rightClick('label', 'Memoize Function');
    await card().getByText('Safe if…').waitFor();
    await workbench.panel.locator('.start').getByRole('button', { name: 'npm run start' }).waitFor();
    await workbench.word('label').click();
    await workbench.page.keyboard.press('F5');
    await workbench.pick('Node.js');
    await workbench.expectStatus('Ended');
    await workbench.expectFigures(card(), { Hits: '27', Misses: '3' });
    await expectAccessible(workbench);
  });

  it('and offers the other ways after a launch that fails', async () => {
    const { workbench } = installed;
    writeFileSync(path('package.json'), JSON.stringify({ type: 'module', scripts: { start: 'node missing.js' } }));
    await workbench.panel.getByRole('button', { name: 'Run Again' }).click();
    await workbench.expectStatus('Failed');
    await card().getByText('The program failed before').waitFor();
    assert.doesNotMatch(await card().innerText(), /source map/);
    await workbench.panel.locator('.start').getByRole('button', { name: 'app.ts' }).waitFor();
  });
}
