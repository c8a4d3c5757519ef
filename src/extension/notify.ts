import * as vscode from 'vscode';

export const log = vscode.window.createOutputChannel('Memoscope', { log: true });

/** Notifications turn `[text](command:…)` into a link, and users' names and paths must stay text. */
export function plain(text: string): string {
  return text.replaceAll('](', ']\u200b(');
}

export function inform<T extends string>(message: string, ...actions: T[]): Thenable<T | undefined> {
  return vscode.window.showInformationMessage(plain(message), ...actions);
}

export function showError(error: unknown): void {
  log.error(error instanceof Error ? error : String(error));
  void vscode.window.showErrorMessage(plain(error instanceof Error ? error.message : String(error)));
}
