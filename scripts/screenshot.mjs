// Regenerates media/screenshot.png: the shipping example after a run, in real VS Code.
import { join } from 'node:path';
import { ensureInstalled, root } from './setup.mjs';

ensureInstalled();
const { require } = await import('tsx/cjs/api');
const { withInstalledExtension } = require('../test/support/editor/installed.ts', import.meta.url);

await withInstalledExtension({ scale: 1.5 }, async (workbench) => {
  const { page } = workbench;
  await workbench.openFile('src/shipping/quote.ts');
  await workbench.rightClick('routeCents', 'Memoize Function');
  await workbench.lens('Memoized').waitFor();
  await workbench.debug('Shipping quotes');
  await workbench.expectStatus('Ended');
  await workbench.command('View: Close Primary Side Bar');
  await workbench.command('View: Toggle Panel Visibility');
  await page.setViewportSize({ width: 1280, height: 860 });
  await workbench.setPanelWidth(400);
  await workbench.goToLine(14);
  await workbench.lens('recommended').waitFor();
  await page.mouse.move(0, 0);
  await page.screenshot({ path: join(root, 'media/screenshot.png') });
});
