// Decides by timing which verified caches are kept.
import { newTypeError } from '../../apply/type-check';
import { formatGain, formatRatio } from '../../present/comparison';
import { formatDuration, plural } from '../../present/format';
import type { Comparison } from '../../protocol/comparison';
import { NOTICEABLE_SHARE } from '../../protocol/gain';
import type { RefusedCache } from '../../protocol/optimization';
import { clockGain, compareRuns, hopedSpeedup, MIN_SPEEDUP, type Gain } from '../timing/statistics';
import type { Variants } from '../timing/variants';
import { OutOfTime, type Budget } from './budget';
import type { Contender, Ledger, Winner } from './ledger';
import { bonusOf, inOrderOfPromise, overlap, predictedMsOf } from './order';
import type { Duel, Race } from './race';
import type { Tests } from './tests';
import { ChangedBehaviour, type Track } from './track';
import type { Verification } from './verification';

/** A further edit must add this share to the time that is saved already. */
const MIN_SHARE_OF_GAIN = 0.04;
/** Predictions can be this many times too low. */
export const PREDICTION_SLACK = 1.5;
/** A smaller gain is within what a busy machine does to a few rounds, and the rounds in which it won flatter it. */
const PLAIN_SPEEDUP = 1.2;
const CONFIRMING_ROUNDS = 2;
const MAX_RIVALS = 4;

export interface ContestParts {
  variants: Variants;
  budget: Budget;
  ledger: Ledger;
  verification: Verification;
  track: Track;
  race: Race;
  tests?: Tests;
}

function describeRounds(duel: Duel): string {
  const { low, median, high } = clockGain(duel).speedup;
  return `${formatRatio(median)} (${formatRatio(low)} to ${formatRatio(high)} over ${plural(duel.cached.length, 'round')})`;
}

function nameOf(group: Contender[]): string {
  return group.length === 1 ? group[0].name : `${plural(group.length, 'small cache')} together`;
}

/** A group is timed as one, so each of its caches gets the part of the gain that was predicted for it. */
function partOf({ savedMs, speedup, inProcessorTime }: Gain, share: number): Gain & Pick<Winner, 'estimated'> {
  const { low, median, high } = speedup;
  const part = { low: low ** share, median: median ** share, high: high ** share };
  return { savedMs: savedMs * share, speedup: part, inProcessorTime, estimated: share < 1 || undefined };
}

export class Contest {
  /** The confirmed winners, once the search goes on only for caches to offer. */
  taken?: Winner[];
  /** What was being timed when the time ran out. */
  undecided: Contender[] = [];
  private isFirst = true;

  constructor(private readonly parts: ContestParts) {}

  /** What a further cache must save to be measured, and to be worth its edit. */
  get leastMs(): number {
    const { ledger, track } = this.parts;
    const savedMs = ledger.winners.reduce((sum, winner) => sum + winner.savedMs, 0);
    return Math.max(track.busyTimeOf(ledger.winners) * (1 - 1 / MIN_SPEEDUP), MIN_SHARE_OF_GAIN * savedMs);
  }

  /** What each cache of a group must save to be worth its edit. */
  get leastInGroupMs(): number {
    return NOTICEABLE_SHARE * this.parts.track.busyTimeOf([]);
  }

  /** The time that `confirm` needs. */
  get reserveMs(): number {
    const { ledger, track } = this.parts;
    const isConfirmed = ledger.winners.length === 0 || this.taken !== undefined;
    return isConfirmed ? 0 : CONFIRMING_ROUNDS * 1.1 * (track.costOf([]) + track.costOf(ledger.winners));
  }

  /** Gives each its turn, the fastest of those that save the same time first. */
  async timeEach(verified: Contender[]): Promise<void> {
    const { ledger, track } = this.parts;
    const verifiedWith = ledger.winners;
    const runMs = track.timeOf(verifiedWith);
    for (const contender of await this.bestFirst(inOrderOfPromise(verified))) {
      // One that overlaps with a new winner waits for the next pass, which knows what is left for it to save.
      if (ledger.winners.some((winner) => !verifiedWith.includes(winner) && overlap(winner, contender, runMs)))
        continue;
      await this.challenge([contender], ledger.winners === verifiedWith);
    }
  }

  /** Keeps all of the group or none. */
  async challenge(group: Contender[], isVerifiedWithWinners = true): Promise<void> {
    const { ledger } = this.parts;
    await this.unlessItChanges(group, async () => {
      const gain = this.canApply(group) && (await this.gainOf(group));
      if (!gain || !(await this.passesLastChecks(group, isVerifiedWithWinners))) return;
      for (const each of group) ledger.keep({ ...each, ...partOf(gain, each.predictedMs / predictedMsOf(group) || 1) });
    });
  }

  canApply(group: Contender[]): boolean {
    const { ledger, variants } = this.parts;
    try {
      variants.changesFor([...ledger.winners, ...group]);
      return true;
    } catch (error) {
      const { message } = ((error as Error).cause ?? error) as Error;
      return this.refuse(group, 'cannot-apply', message);
    }
  }

  /** A later cache may save an earlier one's time too, as that of a caller does. */
  async dropOvertaken(fresh: Winner[]): Promise<void> {
    const { budget, ledger, race, track } = this.parts;
    for (const winner of ledger.winners.slice(this.taken?.length ?? 0).filter((each) => !fresh.includes(each))) {
      const all = ledger.winners;
      const others = all.filter((other) => other !== winner);
      if (budget.leftMs < 8 * track.costOf([]) + this.reserveMs) return;
      try {
        budget.announce(`Seeing whether ${winner.name} is still needed`, 2 * this.reserveMs);
        await track.run(others);
        if (track.busyTimeOf(others) > track.busyTimeOf(all) + winner.savedMs / 2) continue;
        if (await race.duel(others, all, { title: `Timing without ${winner.name}`, reserveMs: this.reserveMs }))
          continue;
      } catch (error) {
        if (error instanceof ChangedBehaviour) continue;
        throw error;
      }
      if (clockGain(race.duelOf(others, all)).savedMs > winner.savedMs / 4) continue;
      // The time that it saved is now saved by the cache that overtook it.
      const heir = others.at(-1)!;
      const factor = winner.speedup.median;
      const { low, median, high } = heir.speedup;
      heir.savedMs += winner.savedMs;
      heir.speedup = { low: low * factor, median: median * factor, high: high * factor };
      ledger.refuse(winner, 'not-needed', `The cache on ${heir.name} saves its time too.`);
    }
  }

  /** Times all winners against the plain program, and gives them up if the gain does not hold. */
  async confirm(): Promise<void> {
    const { ledger, race } = this.parts;
    const { winners } = ledger;
    const duel = race.duelOf([], winners);
    const gain = race.gainOf([], winners);
    const isPlain = gain && (duel.sampled?.is === 'clear' || gain.speedup.low >= PLAIN_SPEEDUP);
    if (winners.length === 0 || isPlain) return;
    await this.unlessItChanges(winners, async () => {
      const least = gain && duel.cached.length + CONFIRMING_ROUNDS;
      if (await race.duel([], winners, { title: 'Timing the whole edit', reserveMs: 0, least, mustPlay: true })) return;
      this.refuse(winners, 'no-gain', `Its gain did not hold when the whole edit was timed: ${describeRounds(duel)}.`);
    });
  }

  /** The winners against the plain program: from their own duel, or else from the latest runs of each. */
  result(): Comparison | undefined {
    const { ledger, race, variants } = this.parts;
    const { winners } = ledger;
    if (winners.length === 0) return undefined;
    const duel = race.duelOf([], winners);
    const [plain, cached] = [variants.samplesOf([]), variants.samplesOf(winners)];
    const rounds = Math.min(plain.length, cached.length);
    if (duel.cached.length === 0)
      Object.assign(duel, { baseline: plain.slice(-rounds), cached: cached.slice(-rounds) });
    const gain = race.gainOf([], winners);
    if (gain && winners.length === 1) Object.assign(winners[0], partOf(gain, 1));
    return compareRuns(duel, gain, plain);
  }

  /** Predictions cannot rank caches that save the same time, so one run of each does. */
  private async bestFirst(contenders: Contender[]): Promise<Contender[]> {
    const { budget, ledger, track, variants } = this.parts;
    const { winners } = ledger;
    const [best] = contenders;
    const isRival = (each: Contender): boolean =>
      each === best || (overlap(each, best, track.timeOf(winners)) && 2 * each.predictedMs >= best.predictedMs);
    const rivals = contenders.filter(isRival).slice(0, MAX_RIVALS);
    const timed: { contender: Contender; score: number }[] = [];
    const untimed = new Set(contenders);
    for (const contender of rivals.length > 1 ? rivals : []) {
      const runMs = track.costOf(winners);
      if (!this.isFirst && budget.leftMs < 8 * runMs + this.reserveMs) break;
      budget.announce(`Trying ${contender.name}`, 8 * runMs);
      untimed.delete(contender);
      await this.unlessItChanges([contender], async () => {
        const sample = await budget.withAtLeast(2 * track.hangMs, () => track.run([...winners, contender]));
        const saved = 1 - 1 / hopedSpeedup(variants.samplesOf(winners), [sample]);
        timed.push({ contender, score: saved * bonusOf(contender) });
      });
    }
    return [...timed.sort((a, b) => b.score - a.score).map(({ contender }) => contender), ...untimed];
  }

  /** On top of the winners. It refuses the group if there is none that is worth the edit. */
  private async gainOf(group: Contender[]): Promise<Gain | false> {
    const { ledger, race, track } = this.parts;
    const { winners } = ledger;
    const all = [...winners, ...group];
    const predictedMs = predictedMsOf(group);
    if (predictedMs * PREDICTION_SLACK < this.leastMs) {
      return this.refuse(group, 'not-needed', `It would add only about ${formatDuration(predictedMs)}.`);
    }
    const isWaiting = group.some(({ report }) => report.recommendation?.waitingMs);
    const isSmall = !isWaiting && predictedMs < track.busyTimeOf(winners) * (1 - 1 / PLAIN_SPEEDUP);
    const terms = { title: `Timing ${nameOf(group)}`, reserveMs: this.reserveMs, isSmall, mustPlay: this.isFirst };
    const duel = race.duelOf(winners, all);
    this.isFirst = false;
    const gain = await race.duel(winners, all, terms).catch((error) => {
      if (error instanceof OutOfTime && duel.cached.length > 0) {
        this.undecided = group;
        const figure = `${plural(duel.cached.length, 'round')}, about ${formatRatio(clockGain(duel).speedup.median)}`;
        this.refuse(group, 'not-timed', `Ran out of time while timing ${nameOf(group)}: ${figure}.`);
      }
      throw error;
    });
    const others = winners.length > 0 ? ' on top of the kept caches' : '';
    if (!gain && duel.cached.length === 0) {
      return this.refuse(
        group,
        'no-gain',
        `In sampled runs, ${nameOf(group)} saved too little${others} to be worth an edit.`,
      );
    }
    if (!gain)
      return this.refuse(group, 'no-gain', `No gain${others} stands clear of the noise: ${describeRounds(duel)}.`);
    const leastMs = Math.max(winners.length > 0 ? this.leastMs : 0, group.length * this.leastInGroupMs);
    if (gain.savedMs >= leastMs) return gain;
    const figure = formatGain(gain.speedup.median, gain.inProcessorTime);
    return this.refuse(
      group,
      'not-needed',
      `With ${nameOf(group)}, the run saves only ${formatDuration(gain.savedMs)} more (${figure}).`,
    );
  }

  private async passesLastChecks(group: Contender[], isVerifiedWithWinners: boolean): Promise<boolean> {
    const { budget, ledger, tests, variants, verification } = this.parts;
    const all = [...ledger.winners, ...group];
    const objection = await verification.objectionTo(
      all,
      isVerifiedWithWinners && group.length === 1 ? group[0] : undefined,
    );
    if (objection) return this.refuse(group, 'unverified', objection);
    const typeError = newTypeError(variants.changesFor(all));
    if (typeError) return this.refuse(group, 'cannot-apply', `The edit would not compile: ${typeError}`);
    if (!tests) return true;
    budget.announce(`Running the tests with ${nameOf(group)}`);
    const finding = await tests.findingAgainst(group, ledger.winners);
    if (finding) return this.refuse(group, 'unsafe', `The tests show it: ${finding}`);
    const failure = await tests.failureWith(all);
    return !failure || this.refuse(group, 'failed-tests', failure);
  }

  private refuse(group: Contender[], why: RefusedCache['why'], message: string): false {
    for (const contender of group) this.parts.ledger.refuse(contender, why, message);
    return false;
  }

  private async unlessItChanges(group: Contender[], work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (!(error instanceof ChangedBehaviour)) throw error;
      this.refuse(group, 'changed-output', error.message);
    }
  }
}
