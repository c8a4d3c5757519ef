import type { Measurements } from '../../advice/choose-cache';
import type { Prices } from '../../advice/costs';
import { WINDOW, type Room } from '../../advice/record/call-trace';
import { CachePredictor } from '../../advice/replay/predictor';
import { formatCount, plural } from '../../present/format';
import { functionId } from '../../protocol/function-name';
import type { Finding, FunctionInfo, Sample } from '../../protocol/messages';
import { mergeSeen, type Seen } from '../../protocol/seen';
import type { KeyKind } from '../../protocol/settings';
import { isTrivial } from '../../protocol/gain';
import { countsAfter, type CommandLog } from '../channel/commands';
import { coarseClockNote } from './coarse-times';
import { ThreadProfile, type Sender } from './thread-profile';
import { Timeline } from './timeline';

interface Counts {
  hits: number;
  misses: number;
  /** For each of the `holders`. */
  currsizes: number[];
}

function emptyRooms(): Record<KeyKind, Room> {
  return { identity: { roots: WINDOW, nodes: WINDOW }, structural: { roots: WINDOW, nodes: WINDOW } };
}

function alsoAgainstStructure(finding: Finding): Finding[] {
  return finding.onlyWith === 'identity' ? [finding, { ...finding, onlyWith: 'structural' }] : [finding];
}

/** One function in all the threads of a run. */
export class FunctionProfile {
  readonly threads: ThreadProfile[] = [];
  /** How many of its recorded calls each other function made. `undefined` is code without a probe. */
  readonly callers = new Map<FunctionProfile | undefined, { calls: number }>();
  readonly notes = new Set<string>();
  timeline = new Timeline();
  rooms = emptyRooms();
  returnsValues = false;
  seen?: Seen;
  private sample?: Sample;
  private readonly structuralKeys = { count: 0, objects: 0, properties: 0 };
  private lastCaller?: { profile: FunctionProfile | undefined; count: { calls: number } };
  private kept?: { stamp: unknown[]; measurements: Measurements };

  constructor(
    readonly info: FunctionInfo,
    readonly previews: boolean,
    private readonly prices: () => Prices,
  ) {}

  get calls(): number {
    return this.sum((thread) => thread.calls);
  }

  get recordedCalls(): number {
    return this.sum(({ traces }) => traces.identity.calls);
  }

  /** The first of each kind. */
  get findings(): Finding[] {
    const all = this.threads.flatMap(({ findings, traces }) =>
      // Without one comparison, the figures for structural keys are those for identity, and as wrong.
      traces.structural?.calls === 0 ? findings.flatMap(alsoAgainstStructure) : findings,
    );
    return all.filter(
      (one) => one === all.find(({ kind, onlyWith }) => kind === one.kind && onlyWith === one.onlyWith),
    );
  }

  get hasLostCalls(): boolean {
    return this.notes.size > 0 || this.threads.some(({ traces }) => traces.doubt !== undefined);
  }

  get clockNotes(): string[] {
    return coarseClockNote(this.threads.flatMap(({ coarseTimes }) => coarseTimes ?? []));
  }

  /** Those of the recorded calls that ran beside an earlier one with their key. */
  get concurrentCalls(): number {
    return this.sum(({ traces }) => traces.concurrent.count);
  }

  /** An estimate of the time in all of its calls. */
  get spentNs(): number {
    return this.sum(({ traces }) => traces.identity.gaps.totals.ns);
  }

  get isTrivial(): boolean {
    return isTrivial(this.info, this.spentNs / this.calls);
  }

  /** Whether any recorded call had the key of an earlier one. */
  get repeats(): boolean {
    return this.threads.some(({ traces }) => traces.identity.hasRepeats || traces.structural?.hasRepeats);
  }

  /** The time of the calls whose result had come before. No key paths can save more. */
  get equalResultsNs(): number {
    return this.sum(({ traces: { identity, leaves } }) => (leaves?.equalResultsShare ?? 0) * identity.gaps.usualNs);
  }

  describeRecordedCalls(): string {
    const recorded = this.recordedCalls;
    const calls = plural(this.calls, 'call');
    return recorded < this.calls ? `in a sample of ${formatCount(recorded)} of its ${calls}` : `in ${calls}`;
  }

  /** Whether these paths take less than the whole arguments. */
  narrows(keyPaths: string[] | undefined): boolean {
    return Boolean(keyPaths?.length) && !this.info.labels.every((label) => keyPaths!.includes(label));
  }

  addThread(thread: Sender): ThreadProfile {
    this.threads.push(new ThreadProfile(this, thread));
    return this.threads.at(-1)!;
  }

  noteCaller(profile: FunctionProfile | undefined): void {
    if (!this.lastCaller || this.lastCaller.profile !== profile) {
      if (!this.callers.has(profile)) this.callers.set(profile, { calls: 0 });
      this.lastCaller = { profile, count: this.callers.get(profile)! };
    }
    this.lastCaller.count.calls++;
  }

  noteKeySize(objects: number, properties: number): void {
    const { structuralKeys } = this;
    structuralKeys.count++;
    structuralKeys.objects += objects;
    structuralKeys.properties += properties;
  }

  noteSeen(seen: Seen): void {
    this.seen = mergeSeen(this.seen, seen);
  }

  noteSample(sample: Sample): void {
    if (sample.calls >= (this.sample?.calls ?? 0)) this.sample = sample;
  }

  forget(): void {
    this.rooms = emptyRooms();
    this.timeline = new Timeline();
    for (const thread of this.threads) thread.forget();
  }

  /** The threads whose entries count. A page that was reloaded, or closed while another is open, has taken its own along. */
  get holders(): ThreadProfile[] {
    const called = this.threads.filter(({ calls }) => calls > 0);
    const pages = called.map(({ thread }) => thread).filter(({ tickNs }) => tickNs);
    const isGone = ({ endedAt }: Sender): boolean =>
      endedAt !== undefined && pages.some((other) => other.endedAt === undefined || other.startedAt >= endedAt);
    return called.filter(({ thread }) => !(thread.tickNs && isGone(thread)));
  }

  /** The trials' figures. A paused thread obeys before its next call, so its waiting commands count already. */
  trialCounts(commands: CommandLog): Counts {
    const { holders } = this;
    const sum: Counts = { hits: 0, misses: 0, currsizes: [] };
    for (const profile of this.threads) {
      let { trial, settings } = profile;
      for (const command of commands.after(profile.thread.revision)) {
        if (command.id !== functionId(this.info)) continue;
        trial = countsAfter(trial, settings, command);
        if (command.kind === 'settings') settings = command.settings;
      }
      sum.hits += trial.hits;
      sum.misses += trial.misses;
      if (holders.includes(profile)) sum.currsizes.push(trial.currsize);
    }
    return sum;
  }

  /** The same object until something changes. `undefined` before the first recorded call. */
  measurements(): Measurements | undefined {
    const { sample, findings, threads } = this;
    const stamp = [sample, findings.length, ...threads.flatMap(({ traces }) => [traces, traces.version])];
    const { kept } = this;
    if (kept?.stamp.length === stamp.length && stamp.every((part, at) => part === kept.stamp[at]))
      return kept.measurements;
    const predictorOf = (key: KeyKind): CachePredictor =>
      new CachePredictor(threads.flatMap(({ traces }) => traces.snapshot(key) ?? []));
    const identity = predictorOf('identity');
    if (identity.snapshots.length === 0) return undefined;
    const { count, objects, properties } = this.structuralKeys;
    const hasObjects = threads.some(({ traces }) => traces.structural);
    const projections = new Map<string, CachePredictor | undefined>();
    const measurements: Measurements = {
      predictors: { identity, structural: hasObjects ? predictorOf('structural') : identity },
      underPaths: (keyBy, key) => {
        const name = `${key} ${keyBy.join()}`;
        if (!projections.has(name)) projections.set(name, this.project(keyBy, key));
        return projections.get(name);
      },
      keySize: { objects: objects / (count || 1), properties: properties / (count || 1) },
      ...{ sample, findings, prices: this.prices() },
    };
    this.kept = { stamp, measurements };
    return measurements;
  }

  private project(keyBy: string[], key: KeyKind): CachePredictor | undefined {
    const sampled = this.threads.filter(({ traces }) => traces.leaves?.calls.length);
    const snapshots = sampled.flatMap(({ traces }) => traces.snapshotUnder(keyBy, key) ?? []);
    return snapshots.length > 0 && snapshots.length === sampled.length ? new CachePredictor(snapshots) : undefined;
  }

  private sum(read: (thread: ThreadProfile) => number): number {
    return this.threads.reduce((sum, thread) => sum + read(thread), 0);
  }
}
