// Single runs of the command with a set of caches: how long they take, and whether they do what the plain ones do.
import type { ApplyRequest } from '../../apply';
import { median } from '../../present/comparison';
import { formatDuration } from '../../present/format';
import { CommandError, describeFailure, describeFlake } from '../command-error';
import type { CallTree } from '../profile/call-tree';
import { behaviourOf, confirmedDifference } from '../timing/behaviour';
import type { Sample } from '../timing/server';
import { variantId, type Variants } from '../timing/variants';
import { OutOfTime, type Budget } from './budget';

/** A cache that makes a run take this many times the plain one, and a few seconds more, has made it hang. */
const HANG_FACTOR = 4;
const HANG_EXTRA_MS = 5000;
/** A first run that takes this many times the second did work that the second skips, if only it wrote some file. */
const SKIPPING_FACTOR = 1.5;

/** The program behaved otherwise with a set of caches. */
export class ChangedBehaviour extends Error {}

/** Samples the run that `work` makes. `undefined` if its runtime has no sampler. */
export type Sampler = (work: () => Promise<unknown>) => Promise<CallTree | undefined>;

export class Track {
  readonly notes = new Set<string>();
  hasSampler = false;
  /** What a server's start and stop add to a run. */
  private overheadMs = 0;
  /** The variants that have had their one failure forgiven. */
  private readonly forgiven = new Set<string>();

  constructor(
    private readonly variants: Variants,
    private readonly budget: Budget,
    private readonly sampler: Sampler,
  ) {}

  /** Runs the plain command twice, and throws if it cannot be measured. It samples the second run, which is warm. */
  async begin(subject: string): Promise<CallTree | undefined> {
    const wholeMs: number[] = [];
    const runPlain = async (message: string): Promise<void> => {
      this.budget.announce(message, wholeMs[0] && 20 * wholeMs[0]);
      const began = this.budget.elapsedMs;
      const run = await this.budget.within(Infinity, (signal) => this.variants.time([], signal));
      if (run.code !== 0) throw new CommandError('fails', describeFailure(`Without any cache, ${subject}`, run));
      wholeMs.push(this.budget.elapsedMs - began);
      this.overheadMs = wholeMs.at(-1)! - run.ms;
    };
    await runPlain('Running the command as it is');
    const tree = await this.sampler(() => runPlain('Running it again, to see where the time goes'));
    this.hasSampler = tree !== undefined;
    this.budget.setPlainRun(Math.min(...wholeMs));
    this.requireSteady();
    return tree;
  }

  /** In words, if the command skips its work once that is done, as a build does. */
  get skippedWork(): string | undefined {
    const [first, second] = this.variants.samplesOf([]);
    const file = second && [...(first.files?.contents.keys() ?? [])].find((path) => !second.files?.contents.has(path));
    const [firstMs, secondMs] = [first, second].map((run) => run?.usage?.processorMs ?? run?.ms);
    if (!file || firstMs < SKIPPING_FACTOR * secondMs) return undefined;
    return (
      `The first run did work that later runs skip: it wrote ${file}, and worked for ${formatDuration(firstMs)} against ` +
      `${formatDuration(secondMs)}. Give a command that does it each time, such as one that cleans up first.`
    );
  }

  /** The usual time of the program with these caches, or of the plain one if they have not run. */
  timeOf(caches: ApplyRequest[]): number {
    const samples = this.variants.samplesOf(caches);
    return samples.length > 0 ? median(samples.map(({ ms }) => ms)) : this.timeOf([]);
  }

  /** Like `timeOf`, without the time spent waiting for the processor or for I/O. */
  busyTimeOf(caches: ApplyRequest[]): number {
    const times = this.variants.samplesOf(caches).map(({ ms, usage }) => Math.min(ms, usage?.processorMs ?? ms));
    return times.length > 0 ? median(times) : this.busyTimeOf([]);
  }

  /** How much of the budget one run takes. */
  costOf(caches: ApplyRequest[]): number {
    return this.timeOf(caches) + this.overheadMs;
  }

  /** By the latest plain run too, since the machine may have become busy. */
  get hangMs(): number {
    return HANG_FACTOR * Math.max(this.costOf([]), this.variants.samplesOf([]).at(-1)!.ms) + HANG_EXTRA_MS;
  }

  /** One run. Throws `ChangedBehaviour` if it prints, writes or ends otherwise than the plain program. */
  async run(caches: ApplyRequest[]): Promise<Sample> {
    await this.timeOnceMoreIfFailing(caches);
    return this.judgeLatest(caches);
  }

  /** As `run`, and gives the run's samples. */
  async sample(caches: ApplyRequest[]): Promise<CallTree | undefined> {
    const tree = await this.sampler(() => this.timeOnceMoreIfFailing(caches));
    await this.judgeLatest(caches);
    return tree;
  }

  private async judgeLatest(caches: ApplyRequest[]): Promise<Sample> {
    const { variants } = this;
    const sample = variants.samplesOf(caches).at(-1)!;
    if (caches.length === 0) {
      this.requireSteady();
      return sample;
    }
    const difference = await confirmedDifference(
      () => behaviourOf(variants.samplesOf([]), variants.samplesOf(caches)),
      () => this.run([]),
    );
    if (!difference) return sample;
    const failure = sample.code === 0 ? '' : ` ${describeFailure('The command', sample)}`;
    throw new ChangedBehaviour(`It changed ${difference}.${failure}`);
  }

  /** A command may fail for reasons of its own. A second failure with the same caches is no longer taken for that. */
  private async timeOnceMoreIfFailing(caches: ApplyRequest[]): Promise<void> {
    const first = await this.time(caches);
    if (first.code === 0 || this.forgiven.has(variantId(caches))) return;
    this.forgiven.add(variantId(caches));
    this.variants.forgetLatest(caches);
    const second = await this.time(caches);
    if (second.code === 0) this.notes.add(describeFlake(first));
  }

  private async time(caches: ApplyRequest[]): Promise<Sample> {
    const limitMs = caches.length > 0 ? this.hangMs : Infinity;
    const hasTime = limitMs < this.budget.leftMs;
    try {
      return await this.budget.within(limitMs, (signal) => this.variants.time(caches, signal));
    } catch (error) {
      if (error instanceof OutOfTime && hasTime)
        throw new ChangedBehaviour('With it, the command did not end in time.');
      throw error instanceof CommandError && caches.length > 0 ? new ChangedBehaviour(error.message) : error;
    }
  }

  private requireSteady(): void {
    const { stdout, exitCode } = behaviourOf(this.variants.samplesOf([]), []);
    if (stdout !== 'unstable' && exitCode !== 'unstable') return;
    throw new CommandError(
      'unstable',
      `Even without a cache, ${exitCode === 'unstable' ? 'the exit code' : 'the output'} differs from run to run, ` +
        'beyond timings and dates, so a change by a cache could not be told. Fix its seed or its input, or print less.',
    );
  }
}
