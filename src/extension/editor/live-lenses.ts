import * as vscode from 'vscode';
import { SOURCE_DOCUMENTS } from '../workspace';

const LULL_MS = 1000;
const FIRST_REMINDER_MS = 2000;
const LONGEST_REMINDER_MS = 30_000;

/**
 * For lenses that follow a running program. VS Code asks for lenses only once changes stop, and waits longer the slower
 * its last answers were. So changes are passed on at intervals, and never before it has asked about the last one.
 * It forgets to ask if the editor loses the focus meanwhile, as on a click in the panel, so it is reminded.
 */
export function registerLiveLenses(
  changes: vscode.Event<void>,
  provider: Pick<vscode.CodeLensProvider, 'provideCodeLenses'>,
): vscode.Disposable {
  const outdated = new vscode.EventEmitter<void>();
  let timer: NodeJS.Timeout | undefined;
  let reminder: NodeJS.Timeout | undefined;
  let askedAt = -Infinity;
  let hasAsked = true;
  const fire = (remindInMs = FIRST_REMINDER_MS): void => {
    timer = undefined;
    hasAsked = false;
    outdated.fire();
    reminder = setTimeout(() => fire(Math.min(2 * remindInMs, LONGEST_REMINDER_MS)), remindInMs);
  };
  return vscode.Disposable.from(
    outdated,
    { dispose: () => [timer, reminder].forEach(clearTimeout) },
    changes(() => {
      if (hasAsked) timer ??= setTimeout(fire, Math.max(0, askedAt + LULL_MS - performance.now()));
    }),
    vscode.languages.registerCodeLensProvider(SOURCE_DOCUMENTS, {
      onDidChangeCodeLenses: outdated.event,
      provideCodeLenses(document, token) {
        clearTimeout(reminder);
        hasAsked = true;
        askedAt = performance.now();
        return provider.provideCodeLenses(document, token);
      },
    }),
  );
}
