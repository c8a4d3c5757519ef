import { EventEmitter } from 'node:events';
import type * as vscode from 'vscode';
import type { Run } from '../../runs/run';
import type { OptimizationView, RunView } from '../../protocol/panel';
import type { Problem, Report } from '../../protocol/report';
import { RunNames } from './names';

const KEPT_RUNS = 10;

/** A run that looks at the whole workspace: for functions to memoize, or at the caches that it has. */
export type Search = 'suggest' | 'audit';

/** How a cache of Optimize stands in the present source. */
export interface Standing {
  isApplied: boolean;
  /** What has come to speak against it. */
  objection?: string;
}

/** A debug session, a debug terminal or an opened report. */
export interface RunRecord {
  id: string;
  label: string;
  root: string;
  status: RunView['status'];
  suggest: boolean;
  audit?: boolean;
  report?: Report;
  /** Absent once the run is over, and for a session that Memoscope is no part of. */
  collector?: Run;
  /** Functions that were chosen after the program had loaded them. */
  missed: Set<string>;
  names: RunNames;
  /** Functions whose figures began anew when their settings changed. */
  startedOver: Set<string>;
  /** Why no function of this run can report. */
  problem?: Problem;
  /** Why Memoscope itself stopped measuring. */
  failure?: string;
  /** The exit code that the debugger or the terminal reported. */
  exit?: number;
  /** How it was started, before Memoscope added anything. */
  launch?: { folder?: vscode.WorkspaceFolder; configuration: vscode.DebugConfiguration };
  inTerminal?: boolean;
  terminal?: vscode.Terminal;
  /** Its terminal was opened while nothing was chosen, so no program in it runs under Memoscope. */
  terminalTooOld?: boolean;
  /** A browser session whose dev server does not run under Memoscope. */
  serverOutside?: boolean;
  /** How Optimize stands, until there is a report. */
  optimizing?: OptimizationView;
  /** The text of the `.cpuprofile` of Optimize's plain run. */
  cpuProfile?: string;
  /** The caches of Optimize that the user has ticked or unticked, by function. */
  ticks: Map<string, boolean>;
  /** What the source says about those caches now, by function. */
  standings?: Map<string, Standing>;
  /** For a run that is no debug session. */
  runAgain?(): Promise<void>;
}

type NewRecord = Omit<RunRecord, 'id' | 'missed' | 'names' | 'startedOver' | 'ticks'>;

export function isLive(record: RunRecord | undefined): boolean {
  return record?.status === 'running' || record?.status === 'paused';
}

export function searchOf({ suggest, audit }: RunRecord): Search | undefined {
  return audit ? 'audit' : suggest ? 'suggest' : undefined;
}

export function isOver({ status, collector }: RunRecord): boolean {
  return status === 'saved' || (status === 'ended' && !collector);
}

/** This window's runs, newest first, and the one that is shown. */
export class History extends EventEmitter<{ change: []; tick: [] }> {
  all: RunRecord[] = [];
  shown?: RunRecord;
  private created = 0;

  create(fields: NewRecord): RunRecord {
    return {
      ...fields,
      id: String(++this.created),
      missed: new Set(),
      names: new RunNames(),
      startedOver: new Set(),
      ticks: new Map(),
    };
  }

  /** Lists a run and shows it. */
  show(record: RunRecord): void {
    if (!this.all.includes(record)) this.all.unshift(record);
    const dropped = this.all.filter((other) => isOver(other) && other !== record).slice(KEPT_RUNS - 1);
    this.all = this.all.filter((other) => !dropped.includes(other));
    // In a compound of a server and a browser, the server has the figures.
    if (!(record.problem && record.status === 'running' && this.shown?.collector)) this.shown = record;
    this.emit('change');
  }

  /** Lists a run without taking the panel from the one that the user is looking at. */
  add(record: RunRecord): void {
    const { shown } = this;
    this.show(record);
    if (shown && this.all.includes(shown)) this.shown = shown;
  }

  /** A saved run is shown as it was written, so the chosen functions need another, or none. */
  leaveSaved(): void {
    if (this.shown?.status !== 'saved') return;
    this.shown = this.all.find(({ status }) => status !== 'saved');
    this.emit('change');
  }

  update(record: RunRecord, changes: Partial<RunRecord>): void {
    Object.assign(record, changes);
    this.emit('change');
  }

  tick(id: string, isTicked: boolean): void {
    this.shown?.ticks.set(id, isTicked);
    this.emit('tick');
  }

  /** Empties the panel of runs that are over. */
  clear(): void {
    this.all = this.all.filter((record) => !isOver(record));
    this.shown = this.all[0];
    this.emit('change');
  }
}
