import { setTimeout as sleep } from 'node:timers/promises';
import type * as vscode from 'vscode';
import { EXCHANGE } from '../../protocol/page';
import { RUNTIME_GLOBAL } from '../../protocol/plan';

const EXCHANGE_MS = 300;
const EXPRESSION = `globalThis.${RUNTIME_GLOBAL}?.${EXCHANGE}?.()`;

/**
 * A paused page neither sends its calls nor hears of new settings, so the debugger has it do both until it goes on.
 * `canAnswer` is false while the dev server is paused too, since the page would hang waiting for it.
 */
export async function exchangeWhilePaused(
  session: vscode.DebugSession,
  isPaused: () => boolean,
  canAnswer: () => boolean,
): Promise<void> {
  try {
    while (isPaused()) {
      if (canAnswer()) await session.customRequest('evaluate', { expression: EXPRESSION, context: 'watch' });
      await sleep(EXCHANGE_MS);
    }
  } catch {
    // The page has closed or gone on. It then reports by itself.
  }
}
