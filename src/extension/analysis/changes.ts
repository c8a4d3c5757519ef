import { EventEmitter } from 'node:events';
import { dirname } from 'node:path';
import * as vscode from 'vscode';
import type { Targets } from '../targets/store';
import { folderOf, isSource } from '../workspace';

const PAUSE_MS = 400;
/** VS Code's patterns cannot nest braces. */
const WATCHED = '{*.js,*.jsx,*.mjs,*.cjs,*.ts,*.tsx,*.mts,*.cts,*.vue,*.svelte,package.json,tsconfig*.json}';
/** Installers and dev servers write here all the time. */
const TOOLS_FOLDER = /(^|\/)(node_modules|\.[^/]+)\//;

/** Says when the source may have changed: by an edit, on disk, or with a switch of branch. */
export class SourceChanges extends EventEmitter<{ change: []; manifest: [] }> {
  /** What was read under another number is out of date. */
  revision = 0;
  private isFocused = true;
  private pause?: NodeJS.Timeout;
  /** By folder. The workspace's own watcher does not see chosen files that lie outside it. */
  private readonly outside = new Map<string, vscode.Disposable>();
  private readonly subscriptions = vscode.Disposable.from(
    this.watch(`**/${WATCHED}`, (uri) => this.followDisk(uri)),
    // A folder that is deleted or moved has one event, and its files have none.
    this.watchRemovals(),
    vscode.workspace.onDidChangeTextDocument((event) => this.followEdit(event)),
    // Watchers miss changes, as on a network drive, and the user may have been at a terminal.
    vscode.window.onDidChangeWindowState(({ focused }) => this.followFocus(focused)),
  );

  constructor(private readonly targets: Targets) {
    super();
    targets.on('change', () => this.watchOutside());
    this.watchOutside();
  }

  dispose(): void {
    clearTimeout(this.pause);
    for (const subscription of [this.subscriptions, ...this.outside.values()]) subscription.dispose();
  }

  private watch(pattern: vscode.GlobPattern, listener: (uri: vscode.Uri) => void): vscode.Disposable {
    const watcher = vscode.workspace.createFileSystemWatcher(pattern);
    for (const event of [watcher.onDidChange, watcher.onDidCreate, watcher.onDidDelete]) event(listener);
    return watcher;
  }

  private watchRemovals(): vscode.Disposable {
    const watcher = vscode.workspace.createFileSystemWatcher('**', true, true);
    watcher.onDidDelete((uri) => this.holdsTarget(uri) && this.announce());
    return watcher;
  }

  private watchOutside(): void {
    for (const { file } of this.targets.all) {
      const folder = dirname(file);
      if (folderOf(file) || this.outside.has(folder)) continue;
      const pattern = new vscode.RelativePattern(vscode.Uri.file(folder), WATCHED);
      this.outside.set(
        folder,
        this.watch(pattern, () => this.announce()),
      );
    }
  }

  private holdsTarget({ fsPath }: vscode.Uri): boolean {
    return this.targets.all.some(({ file }) => file.startsWith(fsPath));
  }

  private followDisk(uri: vscode.Uri): void {
    if (TOOLS_FOLDER.test(vscode.workspace.asRelativePath(uri, false)) && !this.holdsTarget(uri)) return;
    if (uri.path.endsWith('/package.json')) this.emit('manifest');
    this.announce();
  }

  private followFocus(isFocused: boolean): void {
    if (isFocused && !this.isFocused) this.announce();
    this.isFocused = isFocused;
  }

  /** Waits for a pause in the typing. */
  private followEdit({ document, contentChanges }: vscode.TextDocumentChangeEvent): void {
    if (contentChanges.length === 0 || !isSource(document)) return;
    this.pause?.refresh();
    this.announce();
  }

  private announce(): void {
    this.pause ??= setTimeout(() => {
      this.pause = undefined;
      this.revision++;
      this.emit('change');
    }, PAUSE_MS);
  }
}
