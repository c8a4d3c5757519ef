import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Report } from '../../../src/protocol/report';
import { expectAccessible } from '../../support/editor/axe';
import { root } from '../../support/editor/editor';
import type { Installed } from '../../support/editor/installed';
import { until } from '../../support/editor/until';

const MARKUP = '<img src=x onerror=alert(1)>';

export function savedRuns(installed: Installed): void {
  const path = (name: string) => join(installed.folder, name);
  const read = (name: string): Report => JSON.parse(readFileSync(path(name), 'utf8'));

  async function open(name: string): Promise<void> {
    await installed.workbench.command('Memoscope: Open Saved Run');
    await installed.workbench.chooseFile(path(name));
  }

  before(async () => {
    const { workbench, folder } = installed;
    const args = [
      'run',
      '--try',
      'src/fib.ts#fib',
      '--json',
      'ci.json',
      '--',
      'node',
      '--import',
      'tsx',
      'src/fib.ts',
      '20',
    ];
    execFileSync(process.execPath, [join(root, 'dist/cli.js'), ...args], { cwd: folder, stdio: 'pipe' });
    await workbench.openFile('src/fib.ts');
    await workbench.rightClick('fib', 'Memoize Function');
    await workbench.card('fib').waitFor();
    await workbench.debug('Fibonacci');
    await workbench.expectStatus('Ended');
  });

  it('exports one without the values of arguments', async () => {
    const { workbench } = installed;
    await workbench.panel.getByRole('button', { name: 'Export Run' }).click();
    await workbench.chooseFile(path('mine.json'));
    const [fib] = await until(() => read('mine.json').functions);
    assert.deepEqual([fib.file, fib.hits, fib.entries, fib.recentCalls], ['src/fib.ts', 98, undefined, undefined]);
  });

  it("opens the command line's, merges two and compares two", async () => {
    const { workbench } = installed;
    await open('ci.json');
    await workbench.expectFigures(workbench.card('fib'), { Hits: '18', Misses: '21' });

    await workbench.command('Memoscope: Merge Saved Runs');
    await workbench.chooseFile(path('ci.json'));
    await workbench.page.locator('.quick-input-title', { hasText: 'Another' }).waitFor();
    await workbench.chooseFile(path('mine.json'));
    await workbench.pick('Merge 2 runs');
    await workbench.expectFigures(workbench.card('fib'), { Hits: '116', Misses: '122' });

    await workbench.command('Memoscope: Compare Two Runs');
    await workbench.pick('ci.json');
    await workbench.page.locator('.quick-input-title', { hasText: 'After' }).waitFor();
    await workbench.pick('Fibonacci');
    await workbench.panel.getByRole('row', { name: 'Hits 18 98' }).waitFor();
    await expectAccessible(workbench);
    await workbench.panel.getByRole('button', { name: 'Close Comparison' }).click();
  });

  it('shows 200 functions from a UTF-16 file, with their names as text', async () => {
    const { workbench } = installed;
    const report = read('ci.json');
    const functions = Array.from({ length: 200 }, (_, index) => ({
      ...report.functions[0],
      name: `${MARKUP}${index}`,
      hits: index,
      warnings: index === 150 ? [{ kind: 'thrashing', message: 'It thrashes.' }] : [],
    }));
    writeFileSync(path('many.json'), `\uFEFF${JSON.stringify({ ...report, functions })}`, 'utf16le');
    await open('many.json');
    const last = workbench.card(`${MARKUP}199`);
    await last.getByRole('button', { name: MARKUP }).click();
    await workbench.expectFigures(last, { Hits: '199' });
    assert.equal(await workbench.panel.getByRole('article').count(), 200);
    assert.equal(await workbench.panel.locator('img').count(), 0);
  });

  it('filters and sorts them, and marks the one that thrashes', async () => {
    const { panel } = installed.workbench;
    const names = () => panel.locator('article .name').allTextContents();
    await panel.getByRole('searchbox').fill('FIB.ts )>15');
    await until(async () => assert.equal((await names()).length, 11));
    await panel.getByLabel('Sort').selectOption('hit rate');
    await until(async () => assert.equal((await names())[0], `${MARKUP}159`));
    assert.deepEqual(await panel.locator('article', { hasText: 'Thrashing' }).locator('.name').allTextContents(), [
      `${MARKUP}150`,
    ]);
    await expectAccessible(installed.workbench);
  });

  it('names the cause when one cannot be opened', async () => {
    writeFileSync(path('newer.json'), JSON.stringify({ ...read('ci.json'), version: 2 }));
    await open('newer.json');
    await installed.workbench.notification(/newer\.json.*version 2/).waitFor();
  });
}
