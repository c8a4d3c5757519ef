import * as vscode from 'vscode';
import type { ComparisonView, DifferenceView, PanelState } from '../protocol/panel';
import { Analysis } from './analysis/client';
import { Sources } from './analysis/sources';
import { Choices } from './choices/store';
import { listEntries, type Entry } from './entries';
import { idOf, realPath, type FunctionName } from './paths';
import { History, type RunRecord } from './runs/history';

const REDRAW_MS = 30;

/** The state of one window. Views listen to `onDidChange` and draw `entries`. */
export class Model {
  readonly dist: string;
  readonly choices: Choices;
  readonly analysis: Analysis;
  readonly sources: Sources;
  readonly history = new History();
  readonly comparisons = new Map<string, ComparisonView>();
  /** Cards that the user has opened or closed by hand. */
  readonly expanded = new Map<string, boolean>();
  difference?: DifferenceView;
  revealed: PanelState['revealed'];
  /** Settles when the choice under way is made, so that a quick F5 does not start without it. */
  choosing: Promise<unknown> = Promise.resolve();

  private readonly changes = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changes.event;
  private listed?: Entry[];
  private redraw?: NodeJS.Timeout;

  constructor(context: vscode.ExtensionContext) {
    this.dist = context.asAbsolutePath('dist');
    this.choices = new Choices(context.workspaceState).on('change', () => this.changed());
    this.analysis = new Analysis(this.dist);
    this.sources = new Sources(this.analysis, this.choices).on('change', () => this.changed());
    this.history.on('change', () => this.changed());
  }

  get entries(): Entry[] {
    return (this.listed ??= listEntries(this.choices.all, this.sources.facts, this.history.shown));
  }

  entry(fn: FunctionName): Entry | undefined {
    const id = idOf(fn);
    return this.entries.find((entry) => entry.id === id);
  }

  entriesIn(file: string): Entry[] {
    const real = realPath(file);
    return this.entries.filter((entry) => realPath(entry.file) === real);
  }

  showRun(record: RunRecord): void {
    this.difference = undefined;
    this.history.show(record);
  }

  /** Opens a function's card, and brings it into view. */
  expand(fn: FunctionName): void {
    this.expanded.delete(idOf(fn));
    this.revealed = { id: idOf(fn), request: (this.revealed?.request ?? 0) + 1 };
    this.difference = undefined;
    this.changed();
  }

  changed(): void {
    this.listed = undefined;
    this.redraw ??= setTimeout(() => {
      this.redraw = undefined;
      this.changes.fire();
    }, REDRAW_MS);
  }

  dispose(): void {
    clearTimeout(this.redraw);
    for (const part of [this.changes, this.sources, this.analysis]) part.dispose();
  }
}
