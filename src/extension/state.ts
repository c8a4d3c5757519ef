import * as vscode from 'vscode';
import type { ComparisonView, DifferenceView, PanelState } from '../protocol/panel';
import type { FunctionName } from '../protocol/function-name';
import type { CacheKind } from '../protocol/settings';
import { realPath } from '../source/real-path';
import { SourceChanges } from './analysis/changes';
import { Analysis } from './analysis/client';
import { Sources } from './analysis/sources';
import { Audits } from './audit/audits';
import { followMoves, Targets } from './targets/store';
import { joinFunctions, type ListedFunction } from './listing';
import { idOf } from './paths';
import { Programs } from './programs/programs';
import { History, type RunRecord } from './runs/history';
import { cacheKindFor } from './settings';

const REDRAW_MS = 30;

/** The state of one window. Views listen to `onDidChange` and draw `functions`. */
export class EditorState {
  readonly dist: string;
  readonly targets: Targets;
  readonly analysis: Analysis;
  readonly sourceChanges: SourceChanges;
  readonly sources: Sources;
  readonly programs: Programs;
  readonly audits: Audits;
  readonly history = new History();
  readonly comparisons = new Map<string, ComparisonView>();
  /** Cards that the user has opened or closed by hand. */
  readonly expanded = new Map<string, boolean>();
  /** What the user has typed into the panel's filter. */
  filter = '';
  difference?: DifferenceView;
  revealed: PanelState['revealed'];
  /** Settles once a function that is being chosen has become a target, so that a quick F5 does not start without it. */
  choosing: Promise<unknown> = Promise.resolve();

  private readonly changes = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changes.event;
  private listed?: ListedFunction[];
  private redraw?: NodeJS.Timeout;

  constructor(context: vscode.ExtensionContext) {
    this.dist = context.asAbsolutePath('dist');
    this.targets = new Targets(context.workspaceState).on('change', () => this.changed());
    this.analysis = new Analysis(this.dist);
    this.sourceChanges = new SourceChanges(this.targets);
    this.sources = new Sources(this.analysis, this.targets, this.sourceChanges).on('change', () => this.changed());
    this.programs = new Programs(this.dist, context.workspaceState, this.analysis, this.targets);
    this.programs.on('change', () => this.changed());
    this.audits = new Audits(this.analysis, this.history).on('change', () => this.changed());
    this.history.on('change', () => this.changed());
    this.sourceChanges.on('change', () => this.changed()).on('manifest', () => this.programs.invalidate());
    this.sourceChanges.on('change', () => this.audits.forgetClosedOutlines());
    this.targets.on('move', (moves) => {
      followMoves(this.comparisons, moves);
      followMoves(this.expanded, moves);
      for (const { names } of this.history.all) names.follow(moves);
    });
  }

  get functions(): ListedFunction[] {
    return (this.listed ??= joinFunctions(this.targets.all, this.sources.facts, this.history.shown));
  }

  find(fn: FunctionName): ListedFunction | undefined {
    const id = idOf(fn);
    return this.functions.find((listed) => listed.id === id);
  }

  cacheKindOf(fn: FunctionName): CacheKind | undefined {
    return cacheKindFor(this.targets.get(fn) ?? fn);
  }

  functionsIn(file: string): ListedFunction[] {
    const real = realPath(file);
    return this.functions.filter((listed) => realPath(listed.file) === real);
  }

  showRun(record: RunRecord): void {
    this.difference = undefined;
    this.history.show(record);
  }

  /** Opens a function's card, and brings it into view. */
  expand(fn: FunctionName): void {
    this.expanded.delete(idOf(fn));
    this.filter = '';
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
    for (const part of [this.changes, this.sourceChanges, this.sources, this.analysis]) part.dispose();
  }
}
