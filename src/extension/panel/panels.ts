import { randomUUID } from 'node:crypto';
import * as vscode from 'vscode';
import type { ToPanel } from '../../protocol/panel';
import type { EditorState } from '../state';
import { showError } from '../notify';
import { setting } from '../settings';
import { handleMessage, parseMessage } from './messages';
import { panelState } from './views';

const SECONDARY_VIEW = 'memoscope.panel';
const PRIMARY_VIEW = 'memoscope.primaryPanel';
const TAB = 'memoscope.tab';

function page(webview: vscode.Webview, dist: vscode.Uri, bodyClass: string): string {
  const nonce = randomUUID();
  const asset = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(dist, name)).toString();
  const policy = `default-src 'none'; script-src 'nonce-${nonce}'; style-src ${webview.cspSource}; font-src data:`;
  return `<!DOCTYPE html>
<html lang="en">
  <head>
    <meta charset="UTF-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>Memoscope</title>
    <link rel="stylesheet" href="${asset('webview.css')}">
  </head>
  <body class="${bodyClass}">
    <header><h1 class="hidden-title">Memoscope</h1></header>
    <main></main>
    <script nonce="${nonce}" src="${asset('webview.js')}"></script>
  </body>
</html>`;
}

/**
 * In the secondary side bar the panel stays beside the debugger's views. Before VS Code 1.106, and in some editors
 * built on it, extensions have no place there. Such an editor registers no command to open the view's container.
 */
async function placeView(): Promise<string> {
  if ((await vscode.commands.getCommands()).includes('workbench.view.extension.memoscope')) return SECONDARY_VIEW;
  await vscode.commands.executeCommand('setContext', 'memoscope.inPrimarySideBar', true);
  return PRIMARY_VIEW;
}

/** The side panel, and the same page as an editor tab. */
export class Panels {
  private readonly viewId = placeView();
  private view?: vscode.WebviewView;
  private tab?: vscode.WebviewPanel;
  /** Pages that are still drawing, and whether the state has changed meanwhile. States do not queue up for a slow page. */
  private readonly drawing = new WeakMap<vscode.Webview, boolean>();
  private readonly subscriptions: vscode.Disposable;

  constructor(
    private readonly state: EditorState,
    private readonly extensionUri: vscode.Uri,
  ) {
    this.subscriptions = vscode.Disposable.from(
      ...[SECONDARY_VIEW, PRIMARY_VIEW].map((id) =>
        vscode.window.registerWebviewViewProvider(
          id,
          { resolveWebviewView: (view) => this.adoptView(view) },
          // Keeps the scroll position and open folds while another view covers it.
          { webviewOptions: { retainContextWhenHidden: true } },
        ),
      ),
      vscode.window.registerWebviewPanelSerializer(TAB, { deserializeWebviewPanel: async (tab) => this.adoptTab(tab) }),
      state.onDidChange(() => this.draw()),
      vscode.workspace.onDidGrantWorkspaceTrust(() => state.changed()),
      vscode.workspace.onDidChangeConfiguration(
        (event) => event.affectsConfiguration('launch') && state.programs.invalidate(),
      ),
    );
  }

  async show(preserveFocus = false): Promise<void> {
    await vscode.commands.executeCommand(`${await this.viewId}.focus`, { preserveFocus });
  }

  /** For news that the user did not ask to see: never takes the focus. */
  reveal(): void {
    if (setting('revealPanel') && !this.view?.visible && !this.tab?.visible) void this.show(true);
  }

  showTab(): void {
    if (this.tab) return this.tab.reveal();
    const options = { retainContextWhenHidden: true };
    this.adoptTab(vscode.window.createWebviewPanel(TAB, 'Memoscope', vscode.ViewColumn.Active, options));
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private adoptView(view: vscode.WebviewView): void {
    this.view = view;
    this.load(view.webview, 'in-side-bar');
    view.onDidChangeVisibility(() => this.draw());
    view.onDidDispose(() => this.view === view && (this.view = undefined));
  }

  private adoptTab(tab: vscode.WebviewPanel): void {
    this.tab = tab;
    tab.iconPath = vscode.Uri.joinPath(this.extensionUri, 'media', 'icon.png');
    this.load(tab.webview, 'in-editor');
    tab.onDidChangeViewState(() => this.draw());
    tab.onDidDispose(() => (this.tab = undefined));
  }

  private load(webview: vscode.Webview, bodyClass: string): void {
    const dist = vscode.Uri.joinPath(this.extensionUri, 'dist');
    webview.options = { enableScripts: true, localResourceRoots: [dist] };
    webview.html = page(webview, dist, bodyClass);
    webview.onDidReceiveMessage((data) => {
      const message = parseMessage(data);
      if (message?.kind === 'ready' || message?.kind === 'drawn') {
        const outdated = message.kind === 'ready' || this.drawing.get(webview);
        this.drawing.delete(webview);
        if (outdated) this.draw(webview);
      } else if (message) handleMessage(this.state, message).catch(showError);
    });
  }

  private draw(only?: vscode.Webview): void {
    let message: ToPanel | undefined;
    for (const host of [this.view, this.tab]) {
      if (!host?.visible || (only && only !== host.webview)) continue;
      const busy = this.drawing.has(host.webview);
      this.drawing.set(host.webview, busy);
      if (busy) continue;
      void host.webview.postMessage((message ??= { kind: 'state', state: panelState(this.state) }));
    }
  }
}
