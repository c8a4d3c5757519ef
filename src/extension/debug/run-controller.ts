import { homedir } from 'node:os';
import { Run } from '../../runs/run';
import type { EditorState } from '../state';
import { log } from '../notify';
import { idOf } from '../paths';
import { isLive, type RunRecord, type Search } from '../runs/history';
import { setting, tolerance } from '../settings';
import { openSourceFiles, rootOf, workspaceRoots } from '../workspace';
import { targetsWithBreakpoints } from './breakpoints';

export type Origin = Pick<
  RunRecord,
  'launch' | 'inTerminal' | 'terminal' | 'terminalTooOld' | 'serverOutside' | 'problem'
> & {
  name: string;
  root?: string;
  search?: Search;
};

export function runLabel(name: string): string {
  return `${name}, ${new Date().toTimeString().slice(0, 8)}`;
}

/** Starts and ends the engine's runs, and keeps each of them up with the targets. */
export class RunController {
  private readonly recording = new Set<RunRecord>();
  private breakpointRequests = 0;

  constructor(private readonly state: EditorState) {
    state.targets.on('change', () => this.recording.forEach((record) => this.sendTargets(record)));
  }

  /** A trial must not run a body again to time it while that would stop at a breakpoint. */
  async sendBreakpoints(): Promise<void> {
    if (this.recording.size === 0) return;
    const request = ++this.breakpointRequests;
    const functions = await targetsWithBreakpoints(this.state);
    if (request !== this.breakpointRequests) return;
    for (const { collector } of this.recording) collector?.noteBreakpoints(functions);
  }

  /** The newest run whose program is going, and so may be the one that serves a page. */
  get newestLive(): RunRecord | undefined {
    return [...this.recording].findLast(isLive);
  }

  /** A record without a collector, for a session that Memoscope cannot or did not join. */
  describe({ name, root, search, ...origin }: Origin): RunRecord {
    const [first] = this.state.targets.all;
    root ??= workspaceRoots()[0] ?? (first ? rootOf(first.file) : homedir());
    const kind = { suggest: search === 'suggest', audit: search === 'audit' };
    return this.state.history.create({ ...origin, ...kind, label: runLabel(name), root, status: 'running' });
  }

  async start(origin: Origin): Promise<RunRecord & { collector: Run }> {
    const { dist, targets, history } = this.state;
    const record = this.describe(origin);
    const { root } = record;
    const search = origin.search ?? 'suggest';
    const scope = {
      folders: workspaceRoots().includes(root) ? workspaceRoots() : [root],
      include: setting(`${search}.include`, root),
      exclude: setting(`${search}.exclude`, root),
    };
    const collector = await Run.start(dist, {
      root,
      targets: record.audit ? [] : targets.all,
      suggest: record.suggest ? scope : undefined,
      audit: record.audit ? scope : undefined,
      tolerance: tolerance(),
      live: true,
      previews: true,
      loader: { sleeping: setting('sleepingProbes') && !record.audit ? openSourceFiles() : undefined },
    });
    log.info(`Started "${record.label}" in ${root} with ${targets.all.length} chosen.`);
    collector.on('report', (report) => {
      history.update(record, { report });
      // A watcher restarts the program by itself.
      if (record.missed.size > 0) this.findMissed(record);
    });
    collector.on('failure', (error) => this.fail(record, error));
    this.recording.add(record);
    const started = Object.assign(record, { collector });
    await this.sendBreakpoints();
    return started;
  }

  /** The program starts over under the same run, so its figures do too. */
  startOver(record: RunRecord, name: string): void {
    void record.collector?.reset();
    record.missed.clear();
    this.state.history.update(record, { label: runLabel(name), report: undefined, exit: undefined, status: 'running' });
  }

  async finish(record: RunRecord): Promise<void> {
    if (this.recording.delete(record)) {
      try {
        record.report = await record.collector!.finish();
        log.info(`Ended "${record.label}": ${record.report.profiled} profiled.`);
      } catch (error) {
        this.fail(record, error as Error);
      }
    }
    this.state.history.update(record, { status: 'ended', collector: undefined });
  }

  async finishAll(): Promise<void> {
    await Promise.all([...this.recording].map((record) => this.finish(record)));
  }

  private fail(record: RunRecord, error: Error): void {
    log.error(error);
    this.state.history.update(record, { failure: record.failure ?? error.message });
  }

  private sendTargets(record: RunRecord): void {
    if (record.audit) return;
    record.collector!.setTargets(this.state.targets.all);
    this.findMissed(record);
    void this.sendBreakpoints();
  }

  private findMissed(record: RunRecord): void {
    for (const target of this.state.targets.all) {
      record.collector?.needsRestart(target).then(
        (missed) => {
          if (missed === record.missed.has(idOf(target))) return;
          record.missed[missed ? 'add' : 'delete'](idOf(target));
          this.state.changed();
        },
        // The run has ended meanwhile, and there is nothing left to restart.
        () => undefined,
      );
    }
  }
}
