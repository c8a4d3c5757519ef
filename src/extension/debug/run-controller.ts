import { homedir } from 'node:os';
import { sameCache, type Target } from '../../protocol/settings';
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
  /** Terminals whose command has ended, and whose report is for the targets that it ran with. */
  private readonly sealed = new WeakSet<RunRecord>();
  private breakpointRequests = 0;

  constructor(private readonly state: EditorState) {
    let before = state.targets.all;
    state.targets.on('change', () => {
      for (const record of this.recording) this.retarget(record, before);
      before = state.targets.all;
    });
  }

  /** A trial must not run a body again to time it while that would stop at a breakpoint. */
  async sendBreakpoints(): Promise<void> {
    if (this.recording.size === 0) return;
    const request = ++this.breakpointRequests;
    const functions = await targetsWithBreakpoints(this.state);
    if (request !== this.breakpointRequests) return;
    for (const { collector, names } of this.recording)
      collector?.noteBreakpoints(functions.flatMap((fn) => names.of(fn)));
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
      if (isLive(record)) this.sealed.delete(record);
      if (!this.sealed.has(record)) history.update(record, { report });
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
    for (const ofThisStart of [record.missed, record.names, record.startedOver]) ofThisStart.clear();
    this.sealed.delete(record);
    this.sendTargets(record);
    this.state.history.update(record, { label: runLabel(name), report: undefined, exit: undefined, status: 'running' });
  }

  async finish(record: RunRecord): Promise<void> {
    if (this.recording.delete(record)) {
      try {
        const report = await record.collector!.finish();
        if (!this.sealed.has(record)) record.report = report;
        log.info(`Ended "${record.label}": ${report.profiled} profiled.`);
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

  private retarget(record: RunRecord, before: Target[]): void {
    // A terminal's collector needs the new targets for the next command. The last one's figures stay as they were.
    if (record.status === 'ended' && record.inTerminal) this.sealed.add(record);
    for (const old of isLive(record) ? before : []) {
      const target = this.state.targets.get(old);
      const isOtherCache = target && (target.mode !== old.mode || !sameCache(target, old, 'maxsize'));
      if (isOtherCache && this.state.find(old)?.report?.calls) record.startedOver.add(idOf(old));
    }
    this.state.changed();
    this.sendTargets(record);
    this.findMissed(record);
    void this.sendBreakpoints();
  }

  private sendTargets({ audit, collector, names }: RunRecord): void {
    if (!audit) collector?.setTargets(this.state.targets.all.flatMap((target) => names.of(target)));
  }

  private findMissed(record: RunRecord): void {
    const { audit, collector, names } = record;
    for (const target of collector && !audit ? this.state.targets.all : []) {
      Promise.all(names.of(target).map((name) => collector!.needsRestart(name))).then(
        (answers) => {
          const missed = answers.every(Boolean);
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
