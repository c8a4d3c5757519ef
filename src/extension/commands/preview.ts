import * as vscode from 'vscode';
import type { FileChange } from '../../apply';
import { plain } from '../notify';

const SCHEME = 'memoscope-preview';

function isPreviewTab(tab: vscode.Tab | undefined): boolean {
  // The API has no type for a tab of several diffs.
  const { textDiffs = [tab?.input] } = Object(tab?.input) as { textDiffs?: unknown[] };
  return textDiffs.some((diff) => diff instanceof vscode.TabInputTextDiff && diff.modified.scheme === SCHEME);
}

/** Asks in a progress notification, the only kind that can be closed when the user answers in the diff's toolbar. */
function ask(title: string, answered: Promise<unknown>): Thenable<unknown> {
  return vscode.window.withProgress(
    { location: vscode.ProgressLocation.Notification, title: plain(title) },
    (progress) => {
      const message =
        '[Accept](command:memoscope.acceptPreview) or [Discard](command:memoscope.discardPreview) this edit.';
      progress.report({ message, increment: 100 });
      return answered;
    },
  );
}

/**
 * Shows an edit as a diff, to be accepted or discarded whole.
 * VS Code's own refactor preview would let half of it be applied, such as the import without its helper.
 */
export class Preview {
  private readonly texts = new Map<string, string>();
  private shown = 0;
  private answer?: (accepted: boolean) => void;
  private readonly subscriptions = vscode.Disposable.from(
    vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
      provideTextDocumentContent: (uri) => this.texts.get(uri.toString()) ?? '',
    }),
  );

  /** Resolves to whether the user accepted. Closing the diff discards it, and so does `outdated`. */
  async confirm(title: string, changes: FileChange[], outdated?: AbortSignal): Promise<boolean> {
    if (outdated?.aborted) return false;
    this.close(false);
    const answered = new Promise<boolean>((resolve) => (this.answer = resolve));
    const { answer } = this;
    outdated?.addEventListener('abort', () => answer!(false));
    const previous = this.tabs();
    await this.open(title, changes);
    await vscode.window.tabGroups.close(
      previous.filter((tab) => this.tabs().includes(tab)),
      true,
    );

    const { tabGroups } = vscode.window;
    const watch = (): void => {
      this.setContext('previewActive', isPreviewTab(tabGroups.activeTabGroup.activeTab));
    };
    const listeners = vscode.Disposable.from(
      tabGroups.onDidChangeTabGroups(watch),
      tabGroups.onDidChangeTabs(({ closed }) =>
        closed.length > 0 && this.tabs().length === 0 ? answer!(false) : watch(),
      ),
    );
    watch();
    this.setContext('previewOpen', true);
    void ask(title, answered);

    const accepted = await answered;
    listeners.dispose();
    if (this.answer === answer) {
      this.setContext('previewOpen', false);
      this.setContext('previewActive', false);
      // By now the user may be typing somewhere else, such as in the Command Palette.
      await tabGroups.close(this.tabs(), true);
      this.texts.clear();
    }
    return accepted;
  }

  close(accepted: boolean): void {
    this.answer?.(accepted);
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private setContext(name: string, value: boolean): void {
    void vscode.commands.executeCommand('setContext', `memoscope.${name}`, value);
  }

  private tabs(): vscode.Tab[] {
    return vscode.window.tabGroups.all.flatMap(({ tabs }) => tabs).filter(isPreviewTab);
  }

  private async open(title: string, changes: FileChange[]): Promise<void> {
    this.shown++;
    const side = (file: string, name: string, text: string | undefined): vscode.Uri => {
      const uri = vscode.Uri.file(file).with({ scheme: SCHEME, query: `${name}-${this.shown}` });
      this.texts.set(uri.toString(), text ?? '');
      return uri;
    };
    // The user's own code first, then the helper.
    const diffs = changes
      .toSorted((a, b) => Number(a.before === undefined) - Number(b.before === undefined))
      .map(({ file, before, after }) => [
        vscode.Uri.file(file),
        side(file, 'before', before),
        side(file, 'after', after),
      ]);
    await vscode.commands.executeCommand('vscode.changes', title, diffs);
  }
}
