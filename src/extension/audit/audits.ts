import { EventEmitter } from 'node:events';
import type * as vscode from 'vscode';
import type { FunctionName } from '../../protocol/function-name';
import type { FunctionReport } from '../../protocol/report';
import { realPath } from '../../source/real-path';
import type { Analysis } from '../analysis/client';
import { log } from '../notify';
import { idOf, resolveReported } from '../paths';
import type { History, RunRecord, Search } from '../runs/history';
import { openedDocument } from '../workspace';
import type { OutlinedCache } from './outline';

/** An existing cache, by its absolute path. */
export interface ListedCache extends FunctionName {
  id: string;
  report: FunctionReport;
}

interface Outline {
  /** That of its document, if one was open. */
  version?: number;
  pending: Promise<OutlinedCache[] | undefined>;
  /** From the last text that parsed. */
  caches?: OutlinedCache[];
}

/** What one window knows about existing caches. */
export class Audits extends EventEmitter<{ change: [] }> {
  /** The cache that the user last asked for. While there is one, debug sessions are audits. */
  watched?: ListedCache;
  /** Cards that the user has opened or closed by hand. */
  readonly expanded = new Map<string, boolean>();
  budgetText = '';
  private readonly outlines = new Map<string, Outline>();
  private listed?: { report: unknown; caches: ListedCache[] };

  constructor(
    private readonly analysis: Analysis,
    private readonly history: History,
  ) {
    super();
  }

  get run(): RunRecord | undefined {
    const { shown } = this.history;
    return shown?.audit ? shown : undefined;
  }

  /** What a debug session that the user starts in the usual way is for. */
  get search(): Search | undefined {
    return this.watched && 'audit';
  }

  /** Those of the shown run, worst first. */
  get caches(): ListedCache[] {
    const { report, root = '' } = this.run ?? {};
    if (!this.listed || this.listed.report !== report) {
      const caches = (report?.functions ?? []).map((each) => {
        const cache = { file: resolveReported(root, each.file), name: each.name };
        return { ...cache, id: idOf(cache), report: each };
      });
      this.listed = { report, caches };
    }
    return this.listed.caches;
  }

  find(id: string): ListedCache | undefined {
    return [...this.caches, this.watched].find((cache) => cache?.id === id);
  }

  cachesIn(file: string): ListedCache[] {
    const { caches } = this;
    const real = caches.length > 0 ? realPath(file) : file;
    return caches.filter((cache) => realPath(cache.file) === real);
  }

  watch(cache: ListedCache | undefined): void {
    this.watched = cache;
    if (cache) this.expanded.set(cache.id, true);
    this.emit('change');
  }

  /** The caches of a file as the editor has it now. `undefined` while it does not parse. */
  outline(file: string): Promise<OutlinedCache[] | undefined> {
    const document = openedDocument(file);
    const known = this.outlines.get(realPath(file));
    if (known && known.version === document?.version) return known.pending;
    const pending = this.analysis.ask('outlineCaches', file, document?.getText());
    const outline: Outline = { version: document?.version, pending, caches: known?.caches };
    this.outlines.set(realPath(file), outline);
    pending.then((caches) => {
      outline.caches = caches ?? outline.caches;
      this.emit('change');
    }, log.error);
    return pending;
  }

  /** What the source says about a cache, as far as that is known yet. Emits `change` once it is. */
  sourceOf({ file, name }: FunctionName): OutlinedCache | undefined {
    void this.outline(file);
    return this.outlines.get(realPath(file))?.caches?.find((cache) => cache.name === name);
  }

  /** Call when files may have changed on disk. An open document tells of its changes itself. */
  forgetClosedOutlines(): void {
    for (const [file, { version }] of this.outlines) if (version === undefined) this.outlines.delete(file);
  }

  /** A document that is opened again counts its versions from 1. */
  forgetOutline({ uri }: vscode.TextDocument): void {
    if (uri.scheme === 'file' && this.outlines.size > 0) this.outlines.delete(realPath(uri.fsPath));
  }
}

/** Whether the code that makes or consults it is no longer the one that ran. */
export function hasChanged({ digest }: FunctionReport, source: OutlinedCache | undefined): boolean {
  return digest !== undefined && source !== undefined && source.digest !== digest;
}

/** The size in the source, if that is no longer the one that ran. */
export function editedSize(report: FunctionReport, source: OutlinedCache | undefined): number | undefined {
  return hasChanged(report, source) && source?.size !== report.maxsize ? source?.size : undefined;
}
