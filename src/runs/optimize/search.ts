// The order of Optimize's steps: find, verify, time, and repeat with the winners in place.
import { formatDuration, plural } from '../../present/format';
import type { AcceptLevel } from '../../protocol/optimization';
import { OutOfTime } from './budget';
import type { Candidates } from './candidates';
import { PREDICTION_SLACK, type Contest, type ContestParts } from './contest';
import { sharesObjects, type Contender, type Winner } from './ledger';
import { inOrderOfPromise, overlap, predictedMsOf, takeBatch } from './order';
import type { Verified } from './verification';

const MAX_PASSES = 6;
/** A check, and the first rounds of what passes it. */
const VERIFYING_RUNS = 5;
/** With less of the time left, no further pass begins ahead of the caches that are only offered. */
const OFFERS_SHARE = 0.6;

interface Parts extends Pick<ContestParts, 'budget' | 'ledger' | 'track' | 'verification'> {
  candidates: Candidates;
  contest: Contest;
}

export class Search {
  /** Until the best candidate has been checked, a machine that has become busy does not end the search. */
  private hasChecked = false;

  constructor(private readonly parts: Parts) {}

  /** Throws `OutOfTime` if there was more to try. */
  async explore(level: AcceptLevel): Promise<void> {
    const { budget, candidates, contest, ledger, track } = this.parts;
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      const before = ledger.winners;
      const found = inOrderOfPromise(await this.find(level), budget.leftMs);
      const waiting = found.filter(({ predictedMs }) => predictedMs >= PREDICTION_SLACK * contest.leastMs);
      const small = found.filter((contender) => !waiting.includes(contender));
      while (waiting.length > 0 && ledger.winners === before) {
        await contest.timeEach(await this.verifyBest(waiting, level));
      }
      if (ledger.winners === before) await this.tryTogether(small, level);
      const fresh = ledger.winners.filter((winner) => !before.includes(winner));
      if (fresh.length === 0) {
        if (!candidates.hasUnjudged) return;
        if (budget.isOver) throw new OutOfTime();
        continue;
      }
      await contest.dropOvertaken(fresh);
      this.carryPredictionsOver(fresh, track.timeOf(before));
      const owesTurn = level === 'safe' && ledger.waiting.some(({ safety }) => safety.conditions?.length);
      if (owesTurn && budget.leftMs < OFFERS_SHARE * (budget.elapsedMs + budget.leftMs)) return;
    }
  }

  /** Goes on with the caches that rest on conditions. Those that win on top of the kept ones are only offered. */
  async offerVerified(): Promise<void> {
    const { contest, ledger } = this.parts;
    const taken = (contest.taken = ledger.winners);
    try {
      await this.explore('verified');
    } finally {
      for (const winner of ledger.winners.slice(taken.length)) ledger.offer(winner);
    }
  }

  private async find(level: AcceptLevel): Promise<Contender[]> {
    const { budget, candidates, contest, ledger, track } = this.parts;
    const { winners } = ledger;
    const find = (): Promise<Contender[]> => candidates.find(contest.leastInGroupMs, level);
    const again = winners.length > 0 ? ` again, with ${plural(winners.length, 'cache')} in place` : '';
    const expectedMs = (again ? 4 : 10) * track.costOf(winners) + contest.reserveMs;
    if (!candidates.isUpToDate) budget.announce(`Looking for repeated work${again}`, expectedMs);
    const found = await (candidates.isUpToDate ? find() : this.withTimeFor(3, find));
    return found.filter((contender) => contest.canApply([contender]));
  }

  /** Takes batches out of `waiting` until none that has come back promises more than those that have passed. */
  private async verifyBest(waiting: Contender[], level: AcceptLevel): Promise<Contender[]> {
    const { budget, ledger, track } = this.parts;
    const verified: Contender[] = [];
    const isOpen = ([next]: Contender[]): boolean =>
      next &&
      verified.every(
        ({ predictedMs }) => (next.isSecondChance || next.isCheckedAlone) && next.predictedMs >= predictedMs,
      );
    while (isOpen(waiting) && (verified.length === 0 || this.hasTimeFor(VERIFYING_RUNS))) {
      const { passed, again } = await this.verify(takeBatch(waiting, track.busyTimeOf(ledger.winners)), level);
      verified.push(...passed);
      waiting.push(...inOrderOfPromise([...waiting.splice(0), ...again], budget.leftMs));
    }
    return verified;
  }

  private async verify(batch: Contender[], level: AcceptLevel): Promise<Verified> {
    const { budget, ledger, track, verification } = this.parts;
    const names = batch.map(({ name }) => name).join(', ');
    const verified = await this.withTimeFor(VERIFYING_RUNS, () => {
      budget.announce(`Checking every repeated call of ${names}`, 8 * track.costOf(ledger.winners));
      return verification.verify(batch, level);
    });
    this.hasChecked ||= verified.passed.length > 0 || !verified.again.some((each) => each.name === batch[0].name);
    return verified;
  }

  /** Throws `OutOfTime` unless there is time for so many runs. */
  private withTimeFor<T>(runs: number, work: () => Promise<T>): Promise<T> {
    const { budget, track } = this.parts;
    return budget.withAtLeast(this.hasChecked ? 0 : 3 * track.hangMs, () => {
      if (!this.hasTimeFor(runs)) throw new OutOfTime();
      return work();
    });
  }

  private hasTimeFor(runs: number): boolean {
    const { budget, contest, ledger, track } = this.parts;
    return budget.leftMs >= runs * track.costOf(ledger.winners) + contest.reserveMs;
  }

  /** Caches that are each too small to measure may be worth one edit together. */
  private async tryTogether(small: Contender[], level: AcceptLevel): Promise<void> {
    const { contest, ledger } = this.parts;
    const apart = small.filter(
      (contender, index) => !small.slice(0, index).some((better) => overlap(better, contender)),
    );
    const isEnough = (group: Contender[]): boolean => predictedMsOf(group) * PREDICTION_SLACK >= contest.leastMs;
    const { passed: group = [], again = [] } = isEnough(apart) ? await this.verify(apart, level) : {};
    const retries = again.filter(({ isSecondChance }) => isSecondChance);
    if (retries.length > 0 && isEnough([...group, ...retries]))
      group.push(...(await this.verify(retries, level)).passed);
    if (isEnough(group)) await contest.challenge(group);
    for (const contender of small.filter((each) => ledger.refusalOf(each)?.why === 'not-timed')) {
      const message = `It would save about ${formatDuration(contender.predictedMs)}, too little to measure.`;
      ledger.refuse(contender, ledger.winners.length > 0 ? 'not-needed' : 'no-gain', message);
    }
  }

  /** Another profiled run is needed only if the new winners may have changed what the others can save. */
  private carryPredictionsOver(fresh: Winner[], runMs: number): void {
    const { candidates, contest, ledger } = this.parts;
    let isStale = fresh.some(sharesObjects);
    for (const contender of ledger.waiting) {
      const rival = fresh.find((winner) => overlap(winner, contender, runMs));
      if (rival && contender.predictedMs - rival.predictedMs >= contest.leastMs) isStale = true;
      else if (rival) ledger.refuse(contender, 'not-needed', `The cache on ${rival.name} saves the same time.`);
    }
    if (!isStale) candidates.carryOver();
  }
}
