// The second step of Optimize: a run in which the candidates cache nothing, and each repeated call is checked.
import { firstReason } from '../../present/recheck';
import { notVerifiedNote } from '../../present/verification';
import { functionId } from '../../protocol/function-name';
import { needsNoCondition, type AcceptLevel } from '../../protocol/optimization';
import type { FunctionReport } from '../../protocol/report';
import type { Safety } from '../../protocol/safety';
import { cacheSettingsOf, sameCache } from '../../protocol/settings';
import { describeFailure, describeFlake } from '../command-error';
import type { Runner } from '../timing/runner';
import { asTarget } from '../timing/variants';
import { OutOfTime, type Budget } from './budget';
import { TOLERANCE, type SearchScope } from './candidates';
import { contenderOf, sharesObjects, type Contender, type Ledger } from './ledger';
import { isVerifiable, mayBeTaken, remedyFor } from './remedies';
import { settingsAdvisedBy, sized } from './sizing';
import type { Verdicts } from './verdicts';

/** A batch leaves time to check its best alone. One function leaves only what timing it takes. */
const BATCH_SHARE = 0.35;
const SINGLE_SHARE = 0.65;
/** The most of such a run's time that the checks of one function may take. */
const CHECKS_SHARE = 0.6;
/** One that joined a batch for its low price leaves it at this many times that. */
const PRICE_SLACK = 3;
const MAX_PROVED_CALLS = 100_000;
const CHECK_MS_PER_CALL = 0.015;
/** Arguments and results are hashed whole, several times a call. */
const CHECK_MS_PER_BYTE = 2e-5;

interface Checked extends FunctionReport {
  /** How the command failed, which left the later calls unchecked. */
  failure?: string;
}

export interface Verified {
  passed: Contender[];
  /** Those that may yet pass, with other settings or in a run of their own. */
  again: Contender[];
}

/** A rough price of checking each of its calls. */
export function checkingMs(contender: Contender): number {
  const { calls, entryBytes = 0 } = contender.report;
  return needsNoRun(contender) ? 0 : calls! * (CHECK_MS_PER_CALL + entryBytes * CHECK_MS_PER_BYTE);
}

/** The source proves it, the run would be long, and no run is needed to show that objects do not pass it by. */
function needsNoRun({ safety, report, primitivesOnly }: Contender): boolean {
  const isLong = report.recursive || report.calls! > MAX_PROVED_CALLS;
  return needsNoCondition(safety) && isLong && !(primitivesOnly && report.keysHoldObjects);
}

function sizedByProfile(contender: Contender): Contender {
  return { ...contender, ...sized(contender, contender.report) };
}

function holds(safety: Safety): boolean {
  return needsNoCondition(safety) || safety.verified === true;
}

export class Verification {
  readonly notes = new Set<string>();

  constructor(
    private readonly parts: { runner: Runner; budget: Budget; ledger: Ledger; verdicts: Verdicts },
    private readonly scope: SearchScope,
  ) {}

  /** Checks every repeated call, with the winners in place. Those that fail for good are refused. */
  async verify(contenders: Contender[], level: AcceptLevel): Promise<Verified> {
    const { ledger } = this.parts;
    const watched = contenders.filter((contender) => !needsNoRun(contender));
    const passed = contenders.filter(needsNoRun).map(sizedByProfile);
    const again: Contender[] = [];
    const reports = await this.observe(watched, ledger.winners);
    for (const [index, asked] of watched.entries()) {
      const report = reports?.[index];
      const contender = report ? this.withOutcome(asked, report) : sizedByProfile(asked);
      const isCutShort = !report || report.notVerified === 'too-slow';
      if (holds(contender.safety) && report?.notVerified !== 'no-repeat') passed.push(contender);
      else if (isCutShort && watched.length > 1) again.push({ ...asked, isCheckedAlone: true });
      else if (!report) ledger.refuse(contender, 'unverified', 'Checking its calls took too long.');
      else {
        this.refuse(contender, report);
        again.push(...(await this.secondChance(contender, report, level)));
      }
    }
    return { passed, again };
  }

  /**
   * A shared result makes other functions' arguments repeat where they did not. So each cache that rests on conditions
   * is checked once more with all the others in place. Gives what speaks against the set.
   */
  async objectionTo(caches: Contender[], checked?: Contender): Promise<string | undefined> {
    for (const cache of caches.filter((each) => !needsNoCondition(each.safety) && each !== checked)) {
      const others = caches.filter((other) => other !== cache);
      if (!others.some(sharesObjects)) continue;
      this.parts.budget.announce(`Checking ${cache.name} together with the other caches`);
      const [report] = (await this.observe([cache], others)) ?? [];
      if (!report) return `Checking ${cache.name} together with it took too long.`;
      // A function whose calls no longer repeat has no hit that could be wrong.
      if (report.notVerified === 'no-repeat' || report.safety?.verified) continue;
      return `Together with it, ${cache.name} fails: ${whyNotVerified(report, cache.safety)}`;
    }
    return undefined;
  }

  private async secondChance(failed: Contender, report: FunctionReport, level: AcceptLevel): Promise<Contender[]> {
    const { budget, verdicts } = this.parts;
    const remedy = !failed.isSecondChance && remedyFor(cacheSettingsOf(failed), report);
    const retry = remedy && (await verdicts.judge(failed, remedy, budget));
    if (!retry || !mayBeTaken(retry.safety, level)) return [];
    // The saving was predicted for the key that has failed, and a wider one hits less.
    const { hits, keys } = failed.report;
    const share = failed.keyBy && !retry.keyBy && hits && keys ? Math.min(keys[retry.key].hits / hits, 1) : 1;
    return [{ ...retry, predictedMs: share * retry.predictedMs, isSecondChance: true }];
  }

  /** The verifying run records every call, so its size replaces the one that was drawn from samples. */
  private withOutcome(contender: Contender, report: FunctionReport): Contender {
    const advised = report.recommendation?.maxsize ? settingsAdvisedBy(report) : undefined;
    const isSized = advised && sameCache(advised, contender, 'maxsize', 'result', 'primitivesOnly');
    const { maxsize, withHeadroom, lossless } = report.recommendation ?? {};
    const { recommendation } = contender.report;
    const resized = isSized && {
      recommendation: { ...recommendation!, maxsize: maxsize!, withHeadroom, lossless: lossless! },
    };
    const latest = { ...contender.report, ...resized, seen: report.seen };
    const { predictedMs, isSecondChance } = contender;
    const checked = contenderOf(this.scope.root, latest, sized(contender, report), report.safety ?? contender.safety);
    return { ...checked, predictedMs, isSecondChance };
  }

  private refuse(contender: Contender, report: Checked): void {
    const { ledger } = this.parts;
    const { safety } = contender;
    if (needsNoCondition(safety)) return ledger.refuse(contender, 'no-gain', 'No call repeats under this key.');
    const isDisproved = safety.verdict === 'unsafe' && !isVerifiable(safety);
    ledger.refuse(contender, isDisproved ? 'unsafe' : 'unverified', whyNotVerified(report, safety));
  }

  /** `undefined` if the run took too long. */
  private async observe(watched: Contender[], inPlace: Contender[]): Promise<Checked[] | undefined> {
    if (watched.length === 0) return [];
    const { budget, runner } = this.parts;
    const { root, tolerance = TOLERANCE } = this.scope;
    const targets = [
      ...watched.map((each) => asTarget(each, 'observe')),
      // Its hits would hide that a function above it reads files too, and must expire as well.
      ...inPlace.filter(({ ttlMs }) => !ttlMs).map((each) => asTarget(each, 'try')),
    ];
    const limitMs = (watched.length > 1 ? BATCH_SHARE : SINGLE_SHARE) * budget.leftMs;
    // A check that could not end in time stops early, and leaves the run to the others.
    const mostMs = CHECKS_SHARE * limitMs;
    const checkingNs = Object.fromEntries(
      watched.map((each, index) => {
        const ms = index === 0 ? mostMs : Math.min(mostMs, PRICE_SLACK * checkingMs(each));
        return [functionId(each), (1e6 * ms) / each.report.calls!];
      }),
    );
    try {
      const options = { root, tolerance, targets, verify: true, checkingNs };
      const record = (): ReturnType<Runner['record']> =>
        budget.within(limitMs, (signal) => runner.record(options, signal));
      const first = await record();
      const run = first.code === 0 ? first : await record();
      if (run.code !== first.code) this.notes.add(describeFlake(first));
      const byId = new Map(run.report.functions.map((fn) => [functionId(fn), fn]));
      const reports = watched.map(({ report }) => byId.get(functionId(report))!);
      if (run.code === 0) return reports;
      const failure = describeFailure('It is not verified in this run: the command', run);
      return reports.map((fn) => ({ ...fn, failure, safety: fn.safety && { ...fn.safety, verified: false } }));
    } catch (error) {
      if (error instanceof OutOfTime) return undefined;
      throw error;
    }
  }
}

function whyNotVerified({ failure, notVerified, safety }: Checked, earlier: Safety): string {
  return failure ?? (notVerified ? notVerifiedNote(notVerified) : firstReason(safety ?? earlier));
}
