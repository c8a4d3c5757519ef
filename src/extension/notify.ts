import * as vscode from 'vscode';
import { sentenceParts } from '../present/code-spans';

export const log = vscode.window.createOutputChannel('Memoscope', { log: true });

/** Dialogs cannot set code apart. And they turn `[text](command:…)` into a link, where users' text must stay text. */
export function plain(sentence: string): string {
  const parts = sentenceParts(sentence).map(({ text, isCode }) => (isCode ? `“${text}”` : text));
  return parts.join('').replaceAll('](', ']\u200b(');
}

export function inform<T extends string>(message: string, ...actions: T[]): Thenable<T | undefined> {
  return vscode.window.showInformationMessage(plain(message), ...actions);
}

export function showError(error: unknown): void {
  log.error(error instanceof Error ? error : String(error));
  void vscode.window.showErrorMessage(plain(error instanceof Error ? error.message : String(error)));
}
