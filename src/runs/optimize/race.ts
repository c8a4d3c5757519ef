// Times sets of caches against each other, with as few runs as settle the question.
import type { ApplyRequest } from '../../apply';
import { TELLING_ROUNDS } from '../../present/comparison';
import { findingOf, framesOf, splitOf, type Finding, type Split } from '../timing/control';
import {
  clockGain,
  gainBetween,
  hopedSpeedup,
  isClearLoss,
  MIN_SPEEDUP,
  type Gain,
  type Rounds,
} from '../timing/statistics';
import { variantId, type Variants } from '../timing/variants';
import { OutOfTime, type Budget } from './budget';
import type { Track } from './track';

const MIN_ROUNDS = 3;
const MAX_ROUNDS = 10;
/** Fewer show no spread. */
const TRIAL_ROUNDS = 2;

export interface Duel extends Rounds {
  /** What sampled rounds have shown, with the rest of the program as the control. */
  sampled?: Finding;
}

interface Terms {
  title: string;
  /** What must be left of the budget. */
  reserveMs: number;
  /** The rounds to play in all, if there is time. */
  least?: number;
  /** The gain that is expected is processor time, and too small for a few rounds of the clock. */
  isSmall?: boolean;
  /** The best candidate, and the whole edit, get their first rounds even past the budget. */
  mustPlay?: boolean;
}

interface Match extends Terms, Rounds<ApplyRequest> {
  duel: Duel;
}

function isHopeless({ baseline, cached }: Duel): boolean {
  const needed = cached.length >= TELLING_ROUNDS ? MIN_SPEEDUP : cached.length >= TRIAL_ROUNDS ? 1 : 0;
  return needed > 0 && hopedSpeedup(baseline, cached) < needed;
}

export class Race {
  private readonly duels = new Map<string, Duel>();

  constructor(
    private readonly track: Track,
    private readonly variants: Variants,
    private readonly budget: Budget,
  ) {}

  duelOf(baseline: ApplyRequest[], cached: ApplyRequest[]): Duel {
    const id = variantId(baseline) + variantId(cached);
    if (!this.duels.has(id)) this.duels.set(id, { baseline: [], cached: [] });
    return this.duels.get(id)!;
  }

  /** What has stood clear of the noise so far. */
  gainOf(baseline: ApplyRequest[], cached: ApplyRequest[]): Gain | undefined {
    const duel = this.duelOf(baseline, cached);
    const gain = duel.cached.length < TRIAL_ROUNDS ? undefined : gainBetween(duel.baseline, duel.cached);
    if (gain || duel.sampled?.is !== 'clear' || isClearLoss(duel.baseline, duel.cached)) return gain;
    const { speedup } = duel.sampled;
    return { speedup, savedMs: this.track.busyTimeOf(baseline) * (1 - 1 / speedup.median), inProcessorTime: true };
  }

  /** Adds rounds until `cached` has clearly won or cannot. Throws `OutOfTime` if that is still open at the end. */
  async duel(baseline: ApplyRequest[], cached: ApplyRequest[], terms: Terms): Promise<Gain | undefined> {
    const duel = this.duelOf(baseline, cached);
    const match = { ...terms, baseline, cached, duel };
    const gain = (): Gain | undefined => this.gainOf(baseline, cached);
    try {
      if (terms.isSmall && (await this.sampleRounds(match)).is === 'too-small') return undefined;
      const isLost = (): boolean => !gain() && isHopeless(duel);
      while (duel.cached.length < (terms.least ?? MIN_ROUNDS) && !isLost()) await this.timeRound(match);
      if (!gain() && !isClearLoss(duel.baseline, duel.cached)) await this.sampleRounds(match);
      // A gain in processor time is worth a few more rounds, in which the clock may bear it out.
      const mayShow = (): boolean => !terms.isSmall || clockGain(duel).speedup.low >= MIN_SPEEDUP;
      const mostRounds = (): number =>
        !gain() ? MAX_ROUNDS : gain()!.inProcessorTime && mayShow() ? TELLING_ROUNDS : 0;
      while (duel.cached.length < mostRounds() && !isLost()) await this.timeRound(match);
    } catch (error) {
      if (!(error instanceof OutOfTime) || !gain() || duel.cached.length === 0) throw error;
    }
    return gain();
  }

  private async timeRound(match: Match): Promise<void> {
    const { duel } = match;
    await this.round(match, duel, (caches) => this.track.run(caches));
  }

  private async sampleRounds(match: Match): Promise<Finding> {
    const { duel, baseline, cached } = match;
    const { track, variants } = this;
    if (duel.sampled) return duel.sampled;
    const added = cached.filter((cache) => !baseline.includes(cache));
    // A trial's own work is not in the samples.
    const isVisible = track.hasSampler && added.every(({ file }) => !variants.tried.has(file));
    const [before, after] = [baseline, cached].map(
      (caches) => isVisible && framesOf(added, variants.changesFor(caches)),
    );
    const splits: Rounds<Split> = { baseline: [], cached: [] };
    let finding: Finding = { is: before && after ? 'open' : 'no-control' };
    while (before && after && finding.is === 'open' && splits.cached.length < TELLING_ROUNDS) {
      await this.round(match, splits, async (caches) => {
        const tree = await track.sample(caches);
        return tree ? splitOf(tree, caches === cached ? after : before) : { all: 0, control: 0 };
      });
      if (splits.cached.length >= TRIAL_ROUNDS) finding = findingOf(splits);
    }
    return (duel.sampled = added.some(({ file }) => variants.tried.has(file)) ? { is: 'no-control' } : finding);
  }

  private async round<Run>(
    match: Match,
    rounds: Rounds<Run>,
    run: (caches: ApplyRequest[]) => Promise<Run>,
  ): Promise<void> {
    const { baseline, cached, title, reserveMs, least = MIN_ROUNDS } = match;
    const round = rounds.cached.length;
    const roundMs = this.track.costOf(baseline) + this.track.costOf(cached);
    await this.budget.withAtLeast(match.mustPlay && round < MIN_ROUNDS ? 2 * this.track.hangMs : 0, async () => {
      if (this.budget.leftMs < roundMs + reserveMs) throw new OutOfTime();
      this.budget.announce(`${title}, round ${round + 1}`, Math.max(least - round, 1) * roundMs + 3 * reserveMs);
      // Whichever goes second may find the machine warmer or busier, so they take turns.
      const first = await run(round % 2 ? cached : baseline);
      const second = await run(round % 2 ? baseline : cached);
      rounds.baseline.push(round % 2 ? second : first);
      rounds.cached.push(round % 2 ? first : second);
    });
  }
}
