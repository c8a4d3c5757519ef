// Times sets of caches against each other, with as few runs as settle the question.
import type { ApplyRequest } from '../../apply';
import { median } from '../../present/comparison';
import { CommandError, describeFailure } from '../command-error';
import { behaviourOf, confirmedDifference } from '../timing/behaviour';
import type { Sample } from '../timing/server';
import { hopedSpeedup, isClearGain, MIN_SPEEDUP } from '../timing/statistics';
import { variantId, type Variants } from '../timing/variants';
import { OutOfTime, type Budget } from './budget';

const MIN_ROUNDS = 3;
const MAX_ROUNDS = 10;
/** A cache that makes a run take this many times the plain one, and a few seconds more, has made it hang. */
const HANG_FACTOR = 4;
const HANG_EXTRA_MS = 5000;

/** Runs of two variants that took turns. */
export interface Duel {
  baseline: Sample[];
  cached: Sample[];
}

/** The program behaved otherwise with a set of caches. */
export class ChangedBehaviour extends Error {}

function isHopeless({ baseline, cached }: Duel): boolean {
  const needed = cached.length >= 5 ? MIN_SPEEDUP : cached.length >= 2 ? 1 : 0;
  return needed > 0 && hopedSpeedup(baseline, cached) < needed;
}

export class Race {
  private readonly duels = new Map<string, Duel>();
  /** What a server's start and stop add to a run. */
  private overheadMs = 0;

  constructor(
    private readonly variants: Variants,
    private readonly budget: Budget,
  ) {}

  /**
   * Runs the plain command twice, and throws if it cannot be measured. The second run, for which compilers' caches are
   * warm, is made through `watch`.
   */
  async begin<T>(subject: string, watch: (run: () => Promise<void>) => Promise<T>): Promise<T> {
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
    const seen = await watch(() => runPlain('Running it again, to see where the time goes'));
    this.budget.setPlainRun(Math.min(...wholeMs));
    this.requireSteady();
    return seen;
  }

  /** The usual time of the program with these caches, or of the plain one if they have not run. */
  timeOf(caches: ApplyRequest[]): number {
    const samples = this.variants.samplesOf(caches);
    return samples.length > 0 ? median(samples.map(({ ms }) => ms)) : this.timeOf([]);
  }

  /** Like `timeOf`, without the time spent waiting for the processor or for I/O. */
  busyTimeOf(caches: ApplyRequest[]): number {
    return Math.min(this.timeOf(caches), this.variants.samplesOf(caches)[0]?.usage?.processorMs ?? Infinity);
  }

  /** How much of the budget one run takes. */
  costOf(caches: ApplyRequest[]): number {
    return this.timeOf(caches) + this.overheadMs;
  }

  get hangMs(): number {
    return HANG_FACTOR * this.costOf([]) + HANG_EXTRA_MS;
  }

  /** One run. Throws `ChangedBehaviour` if it prints, writes or ends otherwise than the plain program. */
  async run(caches: ApplyRequest[]): Promise<Sample> {
    const limitMs = caches.length > 0 ? this.hangMs : Infinity;
    const hasTime = limitMs < this.budget.leftMs;
    const sample = await this.budget
      .within(limitMs, (signal) => this.variants.time(caches, signal))
      .catch((error: Error) => {
        if (error instanceof OutOfTime && hasTime)
          throw new ChangedBehaviour('With it, the command did not end in time.');
        throw error instanceof CommandError && caches.length > 0 ? new ChangedBehaviour(error.message) : error;
      });
    if (caches.length === 0) {
      this.requireSteady();
      return sample;
    }
    const { variants } = this;
    const difference = await confirmedDifference(
      () => behaviourOf(variants.samplesOf([]), variants.samplesOf(caches)),
      () => this.run([]),
    );
    if (!difference) return sample;
    const failure = sample.code === 0 ? '' : ` ${describeFailure('The command', sample)}`;
    throw new ChangedBehaviour(`It changed ${difference}.${failure}`);
  }

  duelOf(baseline: ApplyRequest[], cached: ApplyRequest[]): Duel {
    const id = variantId(baseline) + variantId(cached);
    if (!this.duels.has(id)) this.duels.set(id, { baseline: [], cached: [] });
    return this.duels.get(id)!;
  }

  /**
   * Adds rounds until `cached` has clearly won or cannot, and gives whether it has. It plays `least` rounds in all
   * if there is time, and leaves `reserveMs` of the budget.
   */
  async duel(
    baseline: ApplyRequest[],
    cached: ApplyRequest[],
    { title, reserveMs, least = MIN_ROUNDS }: { title: string; reserveMs: number; least?: number },
  ): Promise<boolean> {
    const duel = this.duelOf(baseline, cached);
    const hasWon = (rounds: number): boolean => duel.cached.length >= rounds && isClearGain(duel.baseline, duel.cached);
    while (!hasWon(least) && !isHopeless(duel) && duel.cached.length < Math.max(least, MAX_ROUNDS)) {
      const round = duel.cached.length;
      const roundMs = this.costOf(baseline) + this.costOf(cached);
      if (this.budget.leftMs < roundMs + reserveMs) {
        if (hasWon(2)) return true;
        throw new OutOfTime();
      }
      this.budget.announce(`${title}, round ${round + 1}`, Math.max(least - round, 1) * roundMs + 3 * reserveMs);
      // Whichever goes second may find the machine warmer or busier, so they take turns.
      const first = await this.run(round % 2 ? cached : baseline);
      const second = await this.run(round % 2 ? baseline : cached);
      duel.baseline.push(round % 2 ? second : first);
      duel.cached.push(round % 2 ? first : second);
    }
    return hasWon(MIN_ROUNDS);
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
