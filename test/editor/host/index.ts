import { readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Mocha from 'mocha';
import * as vscode from 'vscode';

export interface Result {
  title: string;
  ms?: number;
  error?: string;
}

/** The entry that VS Code calls, in code-server and on the desktop alike. */
export async function run(): Promise<void> {
  const mocha = new Mocha({ timeout: 300_000, slow: 10_000, grep: process.env.HOST_GREP });
  for (const name of readdirSync(__dirname)) if (name.endsWith('.suite.js')) mocha.addFile(join(__dirname, name));
  const results: Result[] = [];
  // Written after each test, so that a window which hangs loses no result.
  const note = (result: Result): void => {
    results.push(result);
    writeFileSync(join(dirname(vscode.workspace.workspaceFile!.fsPath), 'results.json'), JSON.stringify(results));
  };
  const failures = await new Promise<number>((resolve) => {
    mocha
      .run(resolve)
      .on('pass', (test) => note({ title: test.fullTitle(), ms: test.duration }))
      .on('fail', (test, error) => note({ title: test.fullTitle(), error: error.stack ?? String(error) }));
    // js-debug shares this process, and lets an error escape when it looks for a port too early.
    const failTest = process.listeners('uncaughtException').at(-1)!;
    process.off('uncaughtException', failTest);
    process.on('uncaughtException', (error, origin) => error.name === 'RequestError' || failTest(error, origin));
  });
  if (failures > 0) throw new Error(`${failures} tests failed in the extension host.`);
}
