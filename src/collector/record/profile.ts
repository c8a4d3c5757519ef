import type { Evidence } from '../../advice/analyse';
import { Model } from '../../advice/replay/model';
import { Timings } from '../../advice/record/timings';
import { WINDOW, type Room } from '../../advice/record/trace';
import type { FunctionInfo, Sample, ThreadMessage } from '../../protocol/events';
import type { KeyKind } from '../../protocol/settings';
import { functionId } from '../../protocol/function-name';
import { countsAfter, type CommandLog, type TrialCounts } from '../channel/commands';
import { measurePrices } from './prices';
import { Tally } from './tally';
import { Timeline } from './timeline';

export type Finding = Extract<ThreadMessage, { kind: 'finding' }>;

function emptyRooms(): Record<KeyKind, Room> {
  return { identity: { roots: WINDOW, nodes: WINDOW }, structural: { roots: WINDOW, nodes: WINDOW } };
}

/** One function in all the threads of a run. */
export class Profile {
  readonly tallies: Tally[] = [];
  readonly findings = new Map<Finding['finding'], Finding>();
  /** How many of its recorded calls each other function made. `undefined` is code without a probe. */
  readonly callers = new Map<Profile | undefined, { calls: number }>();
  readonly notes = new Set<string>();
  timeline = new Timeline();
  rooms = emptyRooms();
  returnsValues = false;
  private sample?: Sample;
  private readonly structuralKeys = new Timings();
  private lastKeyNs = Infinity;
  private lastCaller?: { profile: Profile | undefined; count: { calls: number } };
  private restarts = 0;
  private kept?: { stamp: string; evidence: Evidence };

  constructor(
    readonly info: FunctionInfo,
    readonly previews: boolean,
  ) {}

  get calls(): number {
    return this.tallies.reduce((sum, tally) => sum + tally.calls, 0);
  }

  addTally(thread: { revision: number }): Tally {
    this.tallies.push(new Tally(this, thread));
    return this.tallies.at(-1)!;
  }

  noteCaller(profile: Profile | undefined): void {
    if (!this.lastCaller || this.lastCaller.profile !== profile) {
      if (!this.callers.has(profile)) this.callers.set(profile, { calls: 0 });
      this.lastCaller = { profile, count: this.callers.get(profile)! };
    }
    this.lastCaller.count.calls++;
  }

  noteStructuralKey(nanoseconds: number): void {
    // The lesser of two in a row leaves out the first, which also compiled the code that builds keys.
    if (this.lastKeyNs < Infinity) this.structuralKeys.add(Math.min(nanoseconds, 2 * this.lastKeyNs));
    this.lastKeyNs = nanoseconds;
  }

  noteSample(sample: Sample): void {
    if (sample.calls >= (this.sample?.calls ?? 0)) this.sample = sample;
  }

  noteFinding(finding: Finding): void {
    if (!this.findings.has(finding.finding)) this.findings.set(finding.finding, finding);
  }

  forget(): void {
    this.rooms = emptyRooms();
    this.timeline = new Timeline();
    this.restarts++;
    for (const tally of this.tallies) tally.forget();
  }

  /** The trials' figures. A paused thread obeys before its next call, so its waiting commands count already. */
  trialCounts(commands: CommandLog): TrialCounts {
    const sum = { hits: 0, misses: 0, currsize: 0 };
    for (const tally of this.tallies) {
      let { trial, settings } = tally;
      for (const command of commands.after(tally.thread.revision)) {
        if (command.id !== functionId(this.info)) continue;
        trial = countsAfter(trial, settings, command);
        if (command.kind === 'settings') settings = command.settings;
      }
      for (const name of ['hits', 'misses', 'currsize'] as const) sum[name] += trial[name];
    }
    return sum;
  }

  /** The same object until something changes. `undefined` before the first recorded call. */
  evidence(): Evidence | undefined {
    const stamp = `${this.restarts} ${this.tallies.reduce((sum, tally) => sum + tally.version, 0)}`;
    if (this.kept?.stamp === stamp && this.kept.evidence.sample === this.sample) return this.kept.evidence;
    const modelOf = (key: KeyKind): Model => new Model(this.tallies.flatMap((tally) => tally.record(key) ?? []));
    const identity = modelOf('identity');
    if (identity.recordings.length === 0) return undefined;
    const hasObjects = this.tallies.some((tally) => tally.comparesContent);
    const evidence = {
      models: { identity, structural: hasObjects ? modelOf('structural') : identity },
      sample: this.sample,
      structuralNs: this.structuralKeys.mean,
      prices: measurePrices(),
    };
    this.kept = { stamp, evidence };
    return evidence;
  }
}
