import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import type { Result } from './host';
import { makeScratch, root, startEditor, type Editor } from '../support/editor/editor';
import { prepareHostSuite } from '../support/editor/host-suite';

describe('The extension host', function () {
  // The first run also installs the editor.
  this.timeout(1_800_000);
  let editor: Editor;
  let paths: Awaited<ReturnType<typeof prepareHostSuite>>;

  before(async () => {
    const scratch = makeScratch();
    paths = await prepareHostSuite(scratch);
    // The other tests look at the window. Here, drawing it would only take time.
    const settings = {
      'memoscope.revealPanel': false,
      'debug.openDebug': 'neverOpen',
      'debug.internalConsoleOptions': 'neverOpen',
    };
    editor = await startEditor(scratch, { settings, args: ['--vscode-option', 'enable-smoke-test-driver'] });
  });
  after(() => editor?.close());

  it('passes the suite in test/editor/host', async () => {
    const { page, url } = editor;
    await page.setViewportSize({ width: 600, height: 400 });
    const remote = (path: string): string => `vscode-remote://remote${pathToFileURL(path).pathname}`;
    const payload = [
      ['extensionDevelopmentPath', remote(root)],
      ['extensionTestsPath', remote(paths.suite)],
    ];
    let exit: (code: number) => void;
    const exitCode = new Promise<number>((resolve) => (exit = resolve));
    await page.exposeFunction('codeAutomationLog', () => undefined);
    await page.exposeFunction('codeAutomationExit', (code: number) => exit(code));
    await page.goto(`${url}?${new URLSearchParams({ workspace: paths.workspace, payload: JSON.stringify(payload) })}`);
    const code = await exitCode;

    const results: Result[] = JSON.parse(readFileSync(paths.results, 'utf8'));
    for (const { title, ms, error } of results) console.log(error ? `      ✗ ${title}` : `      ✔ ${title} (${ms}ms)`);
    const failures = results.filter(({ error }) => error).map(({ title, error }) => `${title}\n${error}`);
    assert.ok(failures.length === 0, failures.join('\n\n'));
    assert.ok(results.length > 0, 'No test ran.');
    assert.equal(code, 0);
  });
});
