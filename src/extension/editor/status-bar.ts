import * as vscode from 'vscode';
import { plural } from '../../present/format';
import { isLive } from '../runs/history';
import type { EditorState } from '../state';

/** Shown for as long as a trial may change what a running program does. */
export function registerStatusBar(state: EditorState): vscode.Disposable {
  const item = vscode.window.createStatusBarItem('memoscope.trials', vscode.StatusBarAlignment.Left);
  item.name = 'Memoscope Trials';
  item.command = 'memoscope.showPanel';
  item.tooltip = 'Calls go through a cache that is not in your source. Click to show the panel.';
  item.backgroundColor = new vscode.ThemeColor('statusBarItem.warningBackground');
  const listener = state.onDidChange(() => {
    const trials = state.targets.all.filter(({ mode }) => mode === 'try').length;
    const live = state.history.all.some((record) => record.collector && !record.audit && isLive(record));
    item.text = `$(database) Memoizing ${plural(trials, 'function')}`;
    if (live && trials > 0) item.show();
    else item.hide();
  });
  return vscode.Disposable.from(item, listener);
}
