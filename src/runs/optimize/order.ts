// Which candidates are worth a turn first, and which of them would only save the same time.
import { functionId, holds } from '../../protocol/function-name';
import { needsNoCondition } from '../../protocol/optimization';
import type { Contender } from './ledger';
import { checkingMs } from './verification';

/** What checking calls may add to one run, unless a single function needs more. */
const CHECKING_RUNS = 1.5;
const CHECKING_EXTRA_MS = 500;
/** A check that costs less than this share of a run joins any batch. */
const NEGLIGIBLE_RUNS = 0.1;
/** A cache without conditions is preferred to one that is less than this many times as good. */
const SAFE_BONUS = 1.1;

export function bonusOf({ safety }: Contender): number {
  return needsNoCondition(safety) ? SAFE_BONUS : 1;
}

export function predictedMsOf(contenders: Contender[]): number {
  return contenders.reduce((sum, { predictedMs }) => sum + predictedMs, 0);
}

/** The profile may miss that one runs beneath the other, but two cannot save more than the run takes. */
export function overlap(a: Contender, b: Contender, runMs = Infinity): boolean {
  const names = ({ report }: Contender, other: Contender): boolean =>
    Boolean(report.alternatives?.some((each) => functionId(each) === functionId(other.report)));
  const isNested = holds(a.report, b.report) || holds(b.report, a.report);
  return isNested || names(a, b) || names(b, a) || a.predictedMs + b.predictedMs > runMs;
}

/** Takes out of `waiting` those that one run can check together: the best, and others while that stays cheap. */
export function takeBatch(waiting: Contender[], runMs: number): Contender[] {
  // If the best needs no run, it may well leave the others nothing to save.
  let leftMs = checkingMs(waiting[0]) === 0 ? 0 : CHECKING_RUNS * runMs + CHECKING_EXTRA_MS;
  const batch = waiting.filter((contender, index) => {
    const mayJoin = !waiting[0].isCheckedAlone && !contender.isCheckedAlone;
    const fits = index === 0 || (mayJoin && checkingMs(contender) <= Math.max(leftMs, NEGLIGIBLE_RUNS * runMs));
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
export function inOrderOfPromise(contenders: Contender[], leftMs = Infinity): Contender[] {
  const fits = (contender: Contender): number => Number(checkingMs(contender) < leftMs / 2);
  const score = (contender: Contender): number =>
    (contender.predictedMs - checkingMs(contender) / 100) * bonusOf(contender);
  return contenders.toSorted((a, b) => fits(b) - fits(a) || score(b) - score(a));
}
