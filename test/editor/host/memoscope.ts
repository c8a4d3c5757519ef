import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as vscode from 'vscode';
import type { Api } from '../../../src/extension/main';
import type { FunctionView, PanelState } from '../../../src/protocol/panel';
import type { FunctionReport } from '../../../src/protocol/report';
import { until } from '../../support/editor/until';

export type Format = 'commonjs' | 'module' | 'web';

export function folder(format: Format = 'commonjs'): vscode.WorkspaceFolder {
  return vscode.workspace.workspaceFolders!.find(({ name }) => name === format)!;
}

export function pathOf(file: string, format: Format = 'commonjs'): string {
  return join(folder(format).uri.fsPath, file);
}

export function area(format: Format = 'commonjs'): { file: string; name: string } {
  return { file: pathOf('src/area.ts', format), name: 'area' };
}

/** Writes a file, and shows it with the cursor at the start of `line`, which counts from 0. */
export async function open(name: string, text: string, line: number): Promise<vscode.TextEditor> {
  writeFileSync(pathOf(name), text);
  const selection = new vscode.Range(line, 0, line, 0);
  return vscode.window.showTextDocument(vscode.Uri.file(pathOf(name)), { selection });
}

export function setSleepingProbes(value: boolean | undefined): Thenable<void> {
  return vscode.workspace.getConfiguration('memoscope').update('sleepingProbes', value, true);
}

export function memoscope(command: string, ...args: unknown[]): Thenable<unknown> {
  return vscode.commands.executeCommand(`memoscope.${command}`, ...args);
}

export async function state(): Promise<PanelState> {
  return (await vscode.extensions.getExtension<Api>('memoscope.memoscope')!.activate()).state();
}

export async function view(name = 'area'): Promise<FunctionView> {
  const found = (await state()).functions.find((fn) => fn.name === name);
  assert.ok(found, `${name} is not in the panel`);
  return found;
}

export function expectCounts(expected: Partial<FunctionReport>, name = 'area'): Promise<void> {
  return until(async () => {
    const { report, problem } = await view(name);
    const fields = Object.keys(expected) as (keyof FunctionReport)[];
    assert.ok(report, problem?.message);
    assert.deepEqual(Object.fromEntries(fields.map((field) => [field, report[field]])), expected, problem?.message);
  });
}

export function expectStatus(status: string): Promise<void> {
  return until(async () => assert.equal((await state()).run?.status, status));
}

export async function acceptPreview(command: Thenable<unknown>): Promise<void> {
  // Accept does nothing until the preview is open, and then ends the command.
  await until(() => assert.match(vscode.window.tabGroups.activeTabGroup.activeTab?.label ?? '', /^(Memoize|Remove)/));
  await memoscope('acceptPreview');
  await command;
  await vscode.workspace.saveAll();
}
