// What the search has decided so far. It can become a report at any moment.
import { resolve } from 'node:path';
import type { ApplyRequest } from '../../apply';
import type { Spread } from '../../protocol/comparison';
import { functionId } from '../../protocol/function-name';
import type { Candidate, KeptCache, RefusedCache } from '../../protocol/optimization';
import type { FunctionReport } from '../../protocol/report';
import type { Safety } from '../../protocol/safety';
import { cacheSettingsOf, type CacheSettings } from '../../protocol/settings';

/** A cache under consideration. Its `file` is absolute. */
export interface Contender extends ApplyRequest {
  /** From the run that found it. */
  report: FunctionReport;
  safety: Safety;
  predictedMs: number;
}

export interface Winner extends Contender {
  savedMs: number;
  speedup: Spread;
}

export function contenderOf(root: string, report: FunctionReport, settings: CacheSettings, safety: Safety): Contender {
  const { file, name, recommendation } = report;
  const conditions = safety.conditions?.map(({ message }) => message) ?? [];
  const predictedMs = recommendation?.savedMs ?? report.time?.uncachedMs ?? 0;
  return { file: resolve(root, file), name, ...cacheSettingsOf(settings), conditions, report, safety, predictedMs };
}

function candidateOf(contender: Contender): Candidate {
  const { file, name, line, expression } = contender.report;
  return { file, name, line, expression, ...cacheSettingsOf(contender), safety: contender.safety };
}

export class Ledger {
  /** In the order in which they won. Each change makes a new list. */
  winners: Winner[] = [];
  private readonly refusals = new Map<string, { contender: Contender } & Pick<RefusedCache, 'why' | 'message'>>();

  /** A later word on the same function replaces an earlier one. */
  refuse(contender: Contender, why: RefusedCache['why'], message: string): undefined {
    const others = this.winners.filter((winner) => functionId(winner) !== functionId(contender));
    if (others.length < this.winners.length) this.winners = others;
    this.refusals.set(functionId(contender), { contender, why, message });
  }

  /** Those that wait for their turn are not needed, unless they are found again. */
  dismissWaiting(message: string): void {
    for (const { contender, why } of this.refusals.values()) {
      if (why === 'not-timed') this.refuse(contender, 'not-needed', message);
    }
  }

  keep(winner: Winner): void {
    this.refusals.delete(functionId(winner));
    this.winners = [...this.winners, winner];
  }

  refusalOf(contender: ApplyRequest): { contender: Contender; why: RefusedCache['why'] } | undefined {
    return this.refusals.get(functionId(contender));
  }

  get kept(): KeptCache[] {
    return this.winners.map((winner) => ({ ...candidateOf(winner), savedMs: winner.savedMs, speedup: winner.speedup }));
  }

  get refused(): RefusedCache[] {
    return [...this.refusals.values()].map(({ contender, ...verdict }) => ({ ...candidateOf(contender), ...verdict }));
  }

  get functions(): FunctionReport[] {
    const all = [...this.winners, ...[...this.refusals.values()].map(({ contender }) => contender)];
    return all.map(({ report, safety }) => ({ ...report, safety }));
  }
}
