import * as vscode from 'vscode';
import { Verdicts } from '../../runs/optimize/verdicts';
import { offerEdit } from '../commands/apply';
import type { Preview } from '../commands/preview';
import { log } from '../notify';
import { idOf } from '../paths';
import type { RunRecord } from '../runs/history';
import type { EditorState } from '../state';
import { isSource, requireTrust, unsavedTexts } from '../workspace';
import { requestsOf, tickedRequests } from './optimization';

const TYPING_PAUSE_MS = 1000;

/** The caches that Optimize offers: keeps their verdicts true as the source changes, and writes the ticked ones. */
export class Winners {
  private typing?: NodeJS.Timeout;
  private checking: Promise<unknown> = Promise.resolve();
  private readonly subscription = vscode.workspace.onDidChangeTextDocument((event) => this.followEdit(event));

  constructor(
    private readonly state: EditorState,
    private readonly preview: Preview,
  ) {}

  async applyTicked(): Promise<void> {
    const record = this.state.history.shown;
    if (!record || tickedRequests(record).length === 0) {
      throw new Error('No cache is ticked. Run Optimize, and tick those that you want.');
    }
    requireTrust('edit its source');
    const objection = await this.objectionToTicked(record);
    if (objection) throw new Error(`The source has changed since Optimize checked it. ${objection}`);
    let outcome: 'written' | 'discarded' | 'outdated';
    do outcome = await this.offer(record);
    while (outcome === 'outdated' && tickedRequests(record).length > 0);
    if (outcome === 'written') this.state.history.update(record, { isApplied: true });
  }

  dispose(): void {
    clearTimeout(this.typing);
    this.subscription.dispose();
  }

  private async offer(record: RunRecord): Promise<'written' | 'discarded' | 'outdated'> {
    const { history } = this.state;
    const ticking = new AbortController();
    const outdate = (): void => ticking.abort();
    const requests = tickedRequests(record);
    const edit = { kind: 'apply' as const, requests, cache: record.report!.optimization!.cache };
    const checkAgain = (): Promise<string | undefined> => this.objectionToTicked(record, requests);
    history.on('tick', outdate);
    try {
      const isWritten = await offerEdit(this.state, this.preview, edit, { outdated: ticking.signal, checkAgain });
      return isWritten ? 'written' : ticking.signal.aborted ? 'outdated' : 'discarded';
    } finally {
      history.off('tick', outdate);
    }
  }

  private async objectionToTicked(record: RunRecord, ticked = tickedRequests(record)): Promise<string | undefined> {
    const progress = { location: vscode.ProgressLocation.Window, title: 'Checking the caches once more' };
    await vscode.window.withProgress(progress, () => this.check(record));
    return ticked.map((request) => record.objections?.get(idOf(request))).find(Boolean);
  }

  private followEdit({ document, contentChanges }: vscode.TextDocumentChangeEvent): void {
    const record = this.state.history.shown;
    if (!record?.report?.optimization || contentChanges.length === 0 || !isSource(document)) return;
    clearTimeout(this.typing);
    this.typing = setTimeout(() => this.check(record).catch((error: Error) => log.error(error)), TYPING_PAUSE_MS);
  }

  /** One at a time, so that the latest text has the last word. */
  private check(record: RunRecord): Promise<void> {
    const done = this.checking.then(async () => {
      const requests = requestsOf(record);
      const verdicts = new Verdicts(this.state.dist, record.root);
      const found = await verdicts.objectionsTo(requests, { unsaved: unsavedTexts() }).finally(() => verdicts.close());
      const objections = new Map(requests.map((request, index) => [idOf(request), found[index]]));
      this.state.history.update(record, { objections });
    });
    this.checking = done.catch(() => {});
    return done;
  }
}
