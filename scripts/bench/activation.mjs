// Activation of the installed .vsix with a function chosen, as VS Code's Running Extensions page reports it.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { median } from '../median.mjs';
import { ensureInstalled, root } from '../setup.mjs';

const WINDOWS = 5;

ensureInstalled();
const { require } = await import('tsx/cjs/api');
const { withInstalledExtension } = require('../../test/support/editor/installed.ts', import.meta.url);

const times = [];
// As a modal editor, that page would cover the command centre.
await withInstalledExtension({ settings: { 'workbench.editor.useModal': 'off' } }, async (workbench) => {
  await workbench.openFile('src/fib.ts');
  await workbench.rightClick('fib', 'Memoize Function');
  await workbench.lens('Memoized').waitFor();
  while (times.length < WINDOWS) {
    await workbench.reload();
    await workbench.card('fib').waitFor();
    await workbench.command('Developer: Show Running Extensions');
    const time = workbench.page
      .locator('.runtime-extensions-editor .extension', { hasText: 'Memoscope' })
      .getByText(/\d+ms/);
    times.push(Number(/(\d+)ms/.exec(await time.textContent())[1]));
    await workbench.command('View: Close All Editors');
  }
});

const bundle = readFileSync(join(root, 'dist/extension.js'), 'utf8');
console.log(`Activation: median ${median(times)} ms of ${times.join(', ')}.`);
const parser = bundle.includes('@babel/parser') ? 'a parser' : 'no parser';
console.log(`The activated bundle has ${Math.round(bundle.length / 1000)} kB and ${parser}.`);
