// Runs the extension-host suite in desktop VS Code, which @vscode/test-electron downloads.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { ensureBuilt, root } from './setup.mjs';

ensureBuilt();
const { runTests } = await import('@vscode/test-electron');
const { require } = await import('tsx/cjs/api');
const scratch = require('../test/support/editor/editor.ts', import.meta.url).makeScratch();
try {
  const { prepareHostSuite } = require('../test/support/editor/host-suite.ts', import.meta.url);
  const { workspace, suite } = prepareHostSuite(scratch);
  await runTests({
    extensionDevelopmentPath: root,
    extensionTestsPath: suite,
    launchArgs: [workspace, '--disable-extensions', '--disable-telemetry', `--user-data-dir=${join(scratch, 'data')}`],
  });
} finally {
  rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
}
