import * as vscode from 'vscode';
import { SOURCE_DOCUMENTS } from '../workspace';

const LULL_MS = 1000;

/**
 * For lenses that follow a running program. VS Code asks for lenses only once changes stop, and waits longer the slower
 * its last answers were. So changes are passed on at intervals, and never before it has asked about the last one.
 */
export function registerLiveLenses(
  changes: vscode.Event<void>,
  provider: Pick<vscode.CodeLensProvider, 'provideCodeLenses'>,
): vscode.Disposable {
  const outdated = new vscode.EventEmitter<void>();
  let timer: NodeJS.Timeout | undefined;
  let askedAt = -Infinity;
  let hasAsked = true;
  const fire = (): void => {
    timer = undefined;
    hasAsked = false;
    outdated.fire();
  };
  return vscode.Disposable.from(
    outdated,
    { dispose: () => clearTimeout(timer) },
    changes(() => {
      if (hasAsked) timer ??= setTimeout(fire, Math.max(0, askedAt + LULL_MS - performance.now()));
    }),
    vscode.languages.registerCodeLensProvider(SOURCE_DOCUMENTS, {
      onDidChangeCodeLenses: outdated.event,
      provideCodeLenses(document, token) {
        hasAsked = true;
        askedAt = performance.now();
        return provider.provideCodeLenses(document, token);
      },
    }),
  );
}
