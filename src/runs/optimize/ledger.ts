// What the search has decided so far. It can become a report at any moment.
import { resolve } from 'node:path';
import type { ApplyRequest } from '../../apply';
import { describeSharing } from '../../present/saving';
import { functionId } from '../../protocol/function-name';
import type { Candidate, KeptCache, RefusedCache } from '../../protocol/optimization';
import type { FunctionReport } from '../../protocol/report';
import type { Safety } from '../../protocol/safety';
import { isPrimitiveKind } from '../../protocol/seen';
import { cacheSettingsOf, type CacheSettings } from '../../protocol/settings';

/** A cache, with the verdict on which it was chosen. Its `file` is absolute. */
export interface CheckedRequest extends ApplyRequest {
  safety: Safety;
}

/** A cache under consideration. */
export interface Contender extends CheckedRequest {
  /** From the run that found it. */
  report: FunctionReport;
  predictedMs: number;
  /** It has failed a check with other settings. */
  isSecondChance?: boolean;
  /** Its check took too long beside others. */
  isCheckedAlone?: boolean;
}

type OwnGain = Pick<KeptCache, 'savedMs' | 'speedup' | 'inProcessorTime' | 'estimated'>;

export interface Winner extends Contender, OwnGain {}

function gainOf({ savedMs, speedup, inProcessorTime, estimated }: Winner): OwnGain {
  return { savedMs, speedup, inProcessorTime, estimated };
}

/** Only then can a cache make the arguments of other functions repeat. */
export function sharesObjects({ result, seen }: Contender): boolean {
  return result !== 'copy' && !seen?.results.every(isPrimitiveKind);
}

export function contenderOf(root: string, report: FunctionReport, settings: CacheSettings, safety: Safety): Contender {
  const { file, name, recommendation } = report;
  const predictedMs = recommendation?.savedMs ?? report.time?.uncachedMs ?? 0;
  return {
    file: resolve(root, file),
    name,
    ...cacheSettingsOf(settings),
    seen: report.seen,
    report,
    safety,
    predictedMs,
  };
}

/** For a cache of a report, whose `file` is given as an absolute path. */
export function requestOf(cache: Candidate, file: string): CheckedRequest {
  const { name, safety = { verdict: 'safe', reasons: [] } } = cache;
  return { file, name, ...cacheSettingsOf(cache), seen: cache.seen, safety };
}

function candidateOf(contender: Contender): Candidate {
  const { file, name, line, expression } = contender.report;
  return {
    file,
    name,
    line,
    expression,
    ...cacheSettingsOf(contender),
    safety: contender.safety,
    seen: contender.seen,
  };
}

type Refusal = { contender: Contender } & Pick<RefusedCache, 'why' | 'message'> & Partial<OwnGain>;

export class Ledger {
  /** In the order in which they won. Each change makes a new list. */
  winners: Winner[] = [];
  private readonly refusals = new Map<string, Refusal>();

  /** A later word on the same function replaces an earlier one. */
  refuse(contender: Contender, why: RefusedCache['why'], message: string): undefined {
    const others = this.winners.filter((winner) => functionId(winner) !== functionId(contender));
    if (others.length < this.winners.length) this.winners = others;
    const { concurrentCalls } = contender.report;
    const mayShare = concurrentCalls && (why === 'unsafe' || why === 'unverified');
    const advice = mayShare ? ` ${describeSharing(concurrentCalls)}` : '';
    this.refusals.set(functionId(contender), { contender, why, message: message + advice });
  }

  /** A winner that the user has not asked for is listed with its gain, after those that were offered before it. */
  offer(winner: Winner): void {
    this.refuse(winner, 'not-accepted', 'It is verified in this run, and is taken only if you pick it.');
    Object.assign(this.refusals.get(functionId(winner))!, gainOf(winner));
  }

  /** Those that wait for their turn are not needed, unless they are found again. */
  dismissWaiting(message: string): void {
    for (const contender of this.waiting) this.refuse(contender, 'not-needed', message);
  }

  keep(winner: Winner): void {
    this.refusals.delete(functionId(winner));
    this.winners = [...this.winners, winner];
  }

  refusalOf(contender: ApplyRequest): { contender: Contender; why: RefusedCache['why'] } | undefined {
    return this.refusals.get(functionId(contender));
  }

  get waiting(): Contender[] {
    return [...this.refusals.values()].flatMap(({ contender, why }) => (why === 'not-timed' ? contender : []));
  }

  get kept(): KeptCache[] {
    return this.winners.map((winner) => ({ ...candidateOf(winner), ...gainOf(winner) }));
  }

  get refused(): RefusedCache[] {
    return [...this.refusals.values()].map(({ contender, ...verdict }) => ({ ...candidateOf(contender), ...verdict }));
  }

  get functions(): FunctionReport[] {
    const all = [...this.winners, ...[...this.refusals.values()].map(({ contender }) => contender)];
    return all.map(({ report, safety }) => ({ ...report, safety }));
  }
}
