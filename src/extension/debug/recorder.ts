import { homedir } from 'node:os';
import { Run } from '../../runs/run';
import type { Model } from '../model';
import { log } from '../notify';
import { idOf } from '../paths';
import type { RunRecord } from '../runs/history';
import { setting, tolerance } from '../settings';
import { rootOf, workspaceRoots } from '../workspace';

type Origin = Pick<RunRecord, 'launch' | 'inTerminal' | 'problem'> & { name: string; root?: string; survey?: boolean };

export function runLabel(name: string): string {
  return `${name}, ${new Date().toTimeString().slice(0, 8)}`;
}

/** Starts and ends the engine's runs, and keeps each of them up with the choices. */
export class Recorder {
  private readonly recording = new Set<RunRecord>();

  constructor(private readonly model: Model) {
    model.choices.on('change', () => this.recording.forEach((record) => this.sendChoices(record)));
  }

  /** A record without a collector, for a session that Memoscope cannot or did not join. */
  describe({ name, root, survey = false, ...origin }: Origin): RunRecord {
    const [first] = this.model.choices.all;
    root ??= workspaceRoots()[0] ?? (first ? rootOf(first.file) : homedir());
    return this.model.history.create({ ...origin, label: runLabel(name), root, survey, status: 'running' });
  }

  async start(origin: Origin): Promise<RunRecord & { collector: Run }> {
    const { dist, choices, history } = this.model;
    const record = this.describe(origin);
    const { root } = record;
    const survey = {
      folders: workspaceRoots().includes(root) ? workspaceRoots() : [root],
      include: setting('suggest.include', root),
      exclude: setting('suggest.exclude', root),
    };
    const collector = await Run.start(dist, {
      root,
      targets: choices.all,
      suggest: record.survey ? survey : undefined,
      tolerance: tolerance(),
      live: true,
      previews: true,
    });
    log.info(`Started "${record.label}" in ${root} with ${choices.all.length} chosen.`);
    collector.on('report', (report) => {
      history.update(record, { report });
      // A watcher restarts the program by itself.
      if (record.missed.size > 0) this.findMissed(record);
    });
    collector.on('failure', (error) => this.fail(record, error));
    this.recording.add(record);
    return Object.assign(record, { collector });
  }

  /** The program starts over under the same run, so its figures do too. */
  startOver(record: RunRecord, name: string): void {
    record.collector?.reset();
    record.missed.clear();
    this.model.history.update(record, { label: runLabel(name), report: undefined, status: 'running' });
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
    this.model.history.update(record, { status: 'ended', collector: undefined });
  }

  async finishAll(): Promise<void> {
    await Promise.all([...this.recording].map((record) => this.finish(record)));
  }

  private fail(record: RunRecord, error: Error): void {
    log.error(error);
    this.model.history.update(record, { failure: record.failure ?? error.message });
  }

  private sendChoices(record: RunRecord): void {
    record.collector!.setTargets(this.model.choices.all);
    this.findMissed(record);
  }

  private findMissed(record: RunRecord): void {
    for (const target of this.model.choices.all) {
      record.collector?.needsRestart(target).then(
        (missed) => {
          if (missed === record.missed.has(idOf(target))) return;
          record.missed[missed ? 'add' : 'delete'](idOf(target));
          this.model.changed();
        },
        // The run has ended meanwhile, and there is nothing left to restart.
        () => undefined,
      );
    }
  }
}
