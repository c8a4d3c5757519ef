import * as vscode from 'vscode';
import type { CheckedRequest } from '../../runs/optimize/ledger';
import { Verdicts } from '../../runs/optimize/verdicts';
import { offerEdit } from '../commands/apply';
import type { Preview } from '../commands/preview';
import { log } from '../notify';
import { idOf } from '../paths';
import type { RunRecord, Standing } from '../runs/history';
import type { EditorState } from '../state';
import { requireTrust, unsavedTexts } from '../workspace';
import { requestsOf, tickedRequests } from './optimization';

/** The caches that Optimize offers: keeps up with what the source says about them, and writes the ticked ones. */
export class Winners {
  private checking: Promise<unknown> = Promise.resolve();
  private isFollowing = false;
  /** The revision of the source that each run's caches were last set against. */
  private readonly revisions = new WeakMap<RunRecord, number>();
  private readonly subscription: vscode.Disposable;

  constructor(
    private readonly state: EditorState,
    private readonly preview: Preview,
  ) {
    this.subscription = state.onDidChange(() => this.follow());
  }

  async applyTicked(): Promise<void> {
    const record = this.state.history.shown;
    if (!record || tickedRequests(record).length === 0) {
      throw new Error('No cache is ticked. Run Optimize, and tick those that you want.');
    }
    requireTrust('edit its source');
    const objection = await this.objectionToTicked(record);
    if (objection) throw new Error(`The source has changed since Optimize checked it. ${objection}`);
    let isOutdated = true;
    while (isOutdated && tickedRequests(record).length > 0) isOutdated = await this.offer(record);
  }

  dispose(): void {
    this.subscription.dispose();
  }

  /** Resolves to whether the user ticked otherwise while the preview was open. */
  private async offer(record: RunRecord): Promise<boolean> {
    const { history } = this.state;
    const ticking = new AbortController();
    const outdate = (): void => ticking.abort();
    const requests = tickedRequests(record);
    const edit = { kind: 'apply' as const, requests, cache: record.report!.optimization!.cache };
    const checkAgain = (): Promise<string | undefined> => this.objectionToTicked(record, requests);
    history.on('tick', outdate);
    try {
      const isWritten = await offerEdit(this.state, this.preview, edit, { outdated: ticking.signal, checkAgain });
      return !isWritten && ticking.signal.aborted;
    } finally {
      history.off('tick', outdate);
    }
  }

  private async objectionToTicked(record: RunRecord, ticked = tickedRequests(record)): Promise<string | undefined> {
    const progress = { location: vscode.ProgressLocation.Window, title: 'Checking the caches once more' };
    await vscode.window.withProgress(progress, () => this.check(record));
    return ticked.map((request) => record.standings?.get(idOf(request))?.objection).find(Boolean);
  }

  /** Changes that come during a check wait for one more. */
  private async follow(): Promise<void> {
    const { history, sourceChanges } = this.state;
    const record = history.shown;
    if (this.isFollowing || !record?.report?.optimization || this.revisions.get(record) === sourceChanges.revision)
      return;
    this.revisions.set(record, sourceChanges.revision);
    this.isFollowing = true;
    await this.check(record).catch((error: Error) => log.error(error));
    this.isFollowing = false;
    this.state.changed();
  }

  /** One at a time, so that the latest text has the last word. */
  private check(record: RunRecord): Promise<void> {
    const done = this.checking.then(async () => {
      const requests = requestsOf(record);
      const written = await Promise.all(requests.map((request) => this.state.sources.applied(request)));
      const unwritten = requests.filter((_, index) => !written[index]);
      const objections = await this.objectionsTo(unwritten, record.root);
      const standingOf = (request: CheckedRequest): Standing =>
        unwritten.includes(request)
          ? { isApplied: false, objection: objections[unwritten.indexOf(request)] }
          : { isApplied: true };
      this.state.history.update(record, { standings: new Map(requests.map((each) => [idOf(each), standingOf(each)])) });
    });
    this.checking = done.catch(() => {});
    return done;
  }

  private async objectionsTo(requests: CheckedRequest[], root: string): Promise<(string | undefined)[]> {
    if (requests.length === 0) return [];
    const verdicts = new Verdicts(this.state.dist, root);
    return verdicts.objectionsTo(requests, { unsaved: unsavedTexts() }).finally(() => verdicts.close());
  }
}
