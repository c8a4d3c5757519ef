// The order of Optimize's steps: find, verify, time, repeat with the winners in place, and confirm the whole.
import { newTypeError } from '../../apply/type-check';
import { formatRatio, median } from '../../present/comparison';
import { formatDuration, plural } from '../../present/format';
import type { Comparison } from '../../protocol/comparison';
import { functionId } from '../../protocol/function-name';
import { needsNoCondition, type AcceptLevel } from '../../protocol/optimization';
import { compareRuns, hopedSpeedup, MIN_SPEEDUP } from '../timing/statistics';
import type { Variants } from '../timing/variants';
import { OutOfTime, type Budget } from './budget';
import type { Candidates } from './candidates';
import type { Contender, Ledger, Winner } from './ledger';
import { ChangedBehaviour, type Duel, type Race } from './race';
import type { Tests } from './tests';
import { checkingMs, type Verification } from './verification';

const MAX_PASSES = 6;
/** A further edit must add this share to the time that is saved already. */
const MIN_SHARE_OF_GAIN = 0.04;
/** Predictions can be this many times too low. */
const PREDICTION_SLACK = 1.5;
/** Fresh rounds for the final figure: the rounds in which a cache won flatter it. */
const CONFIRMING_ROUNDS = 2;
const FINAL_ROUNDS = 5;
/** What checking calls may add to one run, unless a single function needs more. */
const CHECKING_RUNS = 1.5;
const CHECKING_EXTRA_MS = 500;
/** A check that costs less than this share of a run joins any batch. */
const NEGLIGIBLE_RUNS = 0.1;
/** A cache without conditions is preferred to one that is less than this many times as good. */
const SAFE_BONUS = 1.1;

function gainIn({ baseline, cached }: Duel): Pick<Winner, 'savedMs' | 'speedup'> {
  const { baselineMs, cachedMs, speedup } = compareRuns(baseline, cached);
  return { savedMs: median(baselineMs) - median(cachedMs), speedup };
}

function describeGain(duel: Duel): string {
  const { low, median, high } = gainIn(duel).speedup;
  return `${formatRatio(median)} (${formatRatio(low)} to ${formatRatio(high)} over ${plural(duel.cached.length, 'round')})`;
}

function bonusOf({ safety }: Contender): number {
  return needsNoCondition(safety) ? SAFE_BONUS : 1;
}

function overlap(a: Contender, b: Contender): boolean {
  const holds = (outer: Contender, inner: Contender): boolean =>
    outer.file === inner.file && inner.name.startsWith(`${outer.name}@`);
  const names = ({ report }: Contender, other: Contender): boolean =>
    Boolean(report.alternatives?.some((each) => functionId(each) === functionId(other.report)));
  return holds(a, b) || holds(b, a) || names(a, b) || names(b, a);
}

/** Takes out of `waiting` those that one run can check together: the best, and others while that stays cheap. */
function takeBatch(waiting: Contender[], runMs: number): Contender[] {
  // If the best needs no run, it may well leave the others nothing to save.
  let leftMs = checkingMs(waiting[0]) === 0 ? 0 : CHECKING_RUNS * runMs + CHECKING_EXTRA_MS;
  const batch = waiting.filter((contender, index) => {
    const fits = index === 0 || checkingMs(contender) <= Math.max(leftMs, NEGLIGIBLE_RUNS * runMs);
    if (fits) leftMs -= checkingMs(contender);
    return fits;
  });
  for (const contender of batch) waiting.splice(waiting.indexOf(contender), 1);
  return batch;
}

/**
 * Among caches that save about the same time, those that the source proves come first, then the cheapest to check. One
 * whose check would use up the time that is left comes last.
 */
function inOrderOfPromise(contenders: Contender[], leftMs = Infinity): Contender[] {
  const fits = (contender: Contender): number => Number(checkingMs(contender) < leftMs / 2);
  const score = (contender: Contender): number =>
    (contender.predictedMs - checkingMs(contender) / 100) * bonusOf(contender);
  return contenders.toSorted((a, b) => fits(b) - fits(a) || score(b) - score(a));
}

interface Parts {
  variants: Variants;
  budget: Budget;
  ledger: Ledger;
  candidates: Candidates;
  verification: Verification;
  race: Race;
  tests?: Tests;
}

export class Search {
  /** The confirmed winners, once the search goes on only for caches to offer. */
  private taken?: Winner[];

  constructor(private readonly parts: Parts) {}

  /** Throws `OutOfTime` if there was more to try. */
  async explore(level: AcceptLevel): Promise<void> {
    const { budget, candidates, ledger, race, verification } = this.parts;
    let profilingMs = 0;
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      const before = ledger.winners;
      const runMs = race.costOf(before);
      if (pass > 0 && budget.leftMs < profilingMs / 2 + runMs + this.reserveMs) throw new OutOfTime();
      const began = budget.elapsedMs;
      const again = before.length > 0 ? ` again, with ${plural(before.length, 'cache')} in place` : '';
      const expectedMs = (again ? 6 * runMs : 20 * runMs + 6000) + this.reserveMs;
      if (!candidates.isUpToDate) budget.announce(`Looking for repeated work${again}`, expectedMs);
      const found = (await candidates.find(this.leastMs / PREDICTION_SLACK, level)).filter((each) =>
        this.canApply(each),
      );
      profilingMs = budget.elapsedMs - began;
      // After a win the other predictions are stale, so the next pass takes over.
      for (const waiting = inOrderOfPromise(found, budget.leftMs); waiting.length > 0 && ledger.winners === before;) {
        if (budget.leftMs < 5 * runMs + this.reserveMs) throw new OutOfTime();
        const batch = takeBatch(waiting, race.busyTimeOf(before));
        budget.announce(
          `Checking every repeated call of ${batch.map(({ name }) => name).join(', ')}`,
          16 * runMs + 3000,
        );
        await this.timeAll(await verification.verify(batch, level));
      }
      if (ledger.winners === before) return;
      await this.dropOvertaken();
    }
  }

  /** Goes on with the caches that rest on conditions. Those that win on top of the kept ones are only offered. */
  async offerVerified(): Promise<void> {
    const { ledger } = this.parts;
    const taken = (this.taken = ledger.winners);
    try {
      await this.explore('verified');
    } finally {
      for (const winner of ledger.winners.slice(taken.length)) ledger.offer(winner);
    }
  }

  /** Times all winners against the plain program, and gives them up if the gain does not hold. */
  async confirm(): Promise<void> {
    const { ledger, race } = this.parts;
    const { winners } = ledger;
    if (winners.length === 0) return;
    const duel = race.duelOf([], winners);
    const least = Math.max(duel.cached.length + CONFIRMING_ROUNDS, FINAL_ROUNDS);
    try {
      if (await race.duel([], winners, { title: 'Timing the whole edit', reserveMs: 0, least })) return;
      const message = `Its gain did not hold when the whole edit was timed: ${describeGain(duel)}.`;
      for (const winner of winners) ledger.refuse(winner, 'no-gain', message);
    } catch (error) {
      if (!(error instanceof ChangedBehaviour)) throw error;
      for (const winner of winners) ledger.refuse(winner, 'changed-output', error.message);
    }
  }

  /** The winners against the plain program: from their own duel, or else from the latest runs of each. */
  result(): Comparison | undefined {
    const { ledger, race, variants } = this.parts;
    if (ledger.winners.length === 0) return undefined;
    let duel = race.duelOf([], ledger.winners);
    if (duel.cached.length < 2) {
      const [baseline, cached] = [variants.samplesOf([]), variants.samplesOf(ledger.winners)];
      const rounds = Math.min(baseline.length, cached.length);
      duel = { baseline: baseline.slice(-rounds), cached: cached.slice(-rounds) };
    }
    if (ledger.winners.length === 1) Object.assign(ledger.winners[0], gainIn(duel));
    return compareRuns(duel.baseline, duel.cached, variants.samplesOf([]));
  }

  /** What a further cache must save to be worth its edit. */
  private get leastMs(): number {
    const { ledger, race } = this.parts;
    const [plainMs, nowMs] = [race.timeOf([]), race.timeOf(ledger.winners)];
    return Math.max(nowMs * (1 - 1 / MIN_SPEEDUP), MIN_SHARE_OF_GAIN * (plainMs - nowMs));
  }

  /** The time that `confirm` needs. */
  private get reserveMs(): number {
    const { ledger, race } = this.parts;
    const isConfirmed = ledger.winners.length === 0 || this.taken !== undefined;
    return isConfirmed ? 0 : CONFIRMING_ROUNDS * 1.1 * (race.costOf([]) + race.costOf(ledger.winners));
  }

  private canApply(contender: Contender): boolean {
    const { ledger, variants } = this.parts;
    try {
      variants.changesFor([...ledger.winners, contender]);
      return true;
    } catch (error) {
      const { message } = ((error as Error).cause ?? error) as Error;
      return ledger.refuse(contender, 'cannot-apply', message) ?? false;
    }
  }

  private async timeAll(verified: Contender[]): Promise<void> {
    const { ledger } = this.parts;
    const verifiedWith = ledger.winners;
    const rest = await this.bestFirst(inOrderOfPromise(verified));
    for (const contender of rest) {
      // The next pass finds it again if anything is left for it to save.
      const rival = ledger.winners.find((winner) => !verifiedWith.includes(winner) && overlap(winner, contender));
      if (rival) ledger.refuse(contender, 'not-needed', `The cache on ${rival.name} saves the same time.`);
      else if (this.canApply(contender)) {
        await this.unlessItChanges(contender, () => this.challenge(contender, ledger.winners === verifiedWith));
      }
    }
  }

  /** Predictions cannot rank caches that save the same time, so one run of each does. */
  private async bestFirst(contenders: Contender[]): Promise<Contender[]> {
    const { budget, ledger, race, variants } = this.parts;
    const { winners } = ledger;
    const close = contenders.filter(({ predictedMs }) => 2 * predictedMs >= contenders[0].predictedMs).slice(0, 4);
    const timed: { contender: Contender; score: number }[] = [];
    const untimed = new Set(contenders);
    for (const contender of close.length > 1 ? close : []) {
      const runMs = race.costOf(winners);
      if (budget.leftMs < 8 * runMs + this.reserveMs) break;
      budget.announce(`Trying ${contender.name}`, 14 * runMs);
      untimed.delete(contender);
      await this.unlessItChanges(contender, async () => {
        const sample = await race.run([...winners, contender]);
        const saved = 1 - 1 / hopedSpeedup(variants.samplesOf(winners), [sample]);
        timed.push({ contender, score: saved * bonusOf(contender) });
      });
    }
    return [...timed.sort((a, b) => b.score - a.score).map(({ contender }) => contender), ...untimed];
  }

  private async challenge(contender: Contender, isVerifiedWithWinners: boolean): Promise<undefined> {
    const { budget, ledger, race, tests, variants, verification } = this.parts;
    const { winners } = ledger;
    const all = [...winners, contender];
    if (contender.predictedMs * PREDICTION_SLACK < this.leastMs) {
      return ledger.refuse(
        contender,
        'not-needed',
        `It would add only about ${formatDuration(contender.predictedMs)}.`,
      );
    }
    if (!isVerifiedWithWinners) {
      // It may overlap with a cache that has won since its prediction. If so, the next pass finds what is left.
      budget.announce(`Trying ${contender.name}`, 3 * this.reserveMs);
      const { ms } = await race.run(all);
      if (race.timeOf(winners) - ms < Math.max(this.leastMs, contender.predictedMs / 3)) return undefined;
    }
    const hasWon = await race.duel(winners, all, { title: `Timing ${contender.name}`, reserveMs: this.reserveMs });
    const duel = race.duelOf(winners, all);
    if (!hasWon) {
      const others = winners.length > 0 ? ' on top of the kept caches' : '';
      return ledger.refuse(contender, 'no-gain', `No gain${others} stands clear of the noise: ${describeGain(duel)}.`);
    }
    const gain = gainIn(duel);
    if (winners.length > 0) {
      if (gain.savedMs < this.leastMs) {
        return ledger.refuse(contender, 'not-needed', `It adds only ${formatDuration(gain.savedMs)} to the gain.`);
      }
      budget.announce(`Checking ${contender.name} together with the kept caches`, 3 * this.reserveMs);
      const objection = await verification.objectionTo(all, isVerifiedWithWinners ? contender : undefined);
      if (objection) return ledger.refuse(contender, 'unverified', objection);
    }
    const typeError = newTypeError(variants.changesFor(all));
    if (typeError) return ledger.refuse(contender, 'cannot-apply', `The edit would not compile: ${typeError}`);
    if (tests) {
      budget.announce(`Running the tests with ${contender.name}`);
      const finding = await tests.findingAgainst(contender, winners);
      if (finding) return ledger.refuse(contender, 'unsafe', `The tests show it: ${finding}`);
      const failure = await tests.failureWith(all);
      if (failure) return ledger.refuse(contender, 'failed-tests', failure);
    }
    ledger.keep({ ...contender, ...gain });
  }

  /** A later cache may save an earlier one's time too, as that of a caller does. */
  private async dropOvertaken(): Promise<void> {
    const { budget, ledger, race } = this.parts;
    for (const winner of ledger.winners.slice(this.taken?.length ?? 0, -1)) {
      const all = ledger.winners;
      const others = all.filter((other) => other !== winner);
      if (budget.leftMs < 8 * race.costOf([]) + this.reserveMs) return;
      try {
        budget.announce(`Seeing whether ${winner.name} is still needed`, 2 * this.reserveMs);
        if ((await race.run(others)).ms > race.timeOf(all) + winner.savedMs / 2) continue;
        if (await race.duel(others, all, { title: `Timing without ${winner.name}`, reserveMs: this.reserveMs }))
          continue;
      } catch (error) {
        if (error instanceof ChangedBehaviour) continue;
        throw error;
      }
      if (gainIn(race.duelOf(others, all)).savedMs > winner.savedMs / 4) continue;
      // The time that it saved is now saved by the cache that overtook it.
      const heir = others.at(-1)!;
      const factor = winner.speedup.median;
      const { low, median, high } = heir.speedup;
      heir.savedMs += winner.savedMs;
      heir.speedup = { low: low * factor, median: median * factor, high: high * factor };
      ledger.refuse(winner, 'not-needed', `The cache on ${heir.name} saves its time too.`);
    }
  }

  private async unlessItChanges(contender: Contender, work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (!(error instanceof ChangedBehaviour)) throw error;
      this.parts.ledger.refuse(contender, 'changed-output', error.message);
    }
  }
}
