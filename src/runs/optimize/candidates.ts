// The first two steps of Optimize: finding caches, and verifying them in a run where they cache nothing.
import { relative, sep } from 'node:path';
import type { RunOptions } from '../../collector/messages';
import { formatDuration } from '../../present/format';
import { functionId } from '../../protocol/function-name';
import type { AcceptLevel } from '../../protocol/optimization';
import type { FunctionReport, Report } from '../../protocol/report';
import { mapSafetyFiles, type Safety } from '../../protocol/safety';
import { cacheSettingsOf, sameCache, type CacheSettings } from '../../protocol/settings';
import { SafetyThread } from '../../safety/client';
import { describeFailure } from '../command-error';
import type { Runner } from '../timing/runner';
import { asTarget } from '../timing/variants';
import { OutOfTime, type Budget } from './budget';
import { contenderOf, type Contender, type Ledger } from './ledger';

export interface SearchScope {
  root: string;
  accept: AcceptLevel;
  include?: string[];
  exclude?: string[];
  tolerance?: number;
}

/** Optimize is asked for speed, so it gives up fewer hits than the advice does. */
const TOLERANCE = 0.01;
const MAX_CONTENDERS = 8;
/** The most of the time left that one run may take. */
const FIND_SHARE = 0.6;
/** A cache that saves this share of the least measurable gain is still mentioned. */
const MENTIONED_SHARE = 0.5;
/** A batch leaves time to check its best alone. One function leaves only what timing it takes. */
const BATCH_SHARE = 0.35;
const SINGLE_SHARE = 0.65;
/** The most of such a run's time that the checks of one function may take. */
const CHECKS_SHARE = 0.6;
/** One that joined a batch for its low price leaves it at this many times that. */
const PRICE_SLACK = 3;
/** A verdict that came too late for the profiling run, as on a busy machine, may take this share of the time left. */
const VERDICT_SHARE = 0.2;
const VERDICT_SECONDS = { least: 9, most: 60 };
const MAX_PROVED_CALLS = 100_000;
const CHECK_MS_PER_CALL = 0.015;
/** Arguments and results are hashed whole, several times a call. */
const CHECK_MS_PER_BYTE = 2e-5;
const NOT_VERIFIED = /^It is not verified in this run/;
const TOO_SLOW = /would have slowed the program too much/;

/** A size that just fits one run would be tight for the next, and memory follows the entries, so it is rounded up. */
function settingsAdvisedBy({ recommendation }: FunctionReport): CacheSettings {
  const { key, keyBy, result, maxsize, lossless, withHeadroom } = recommendation!;
  const needed = lossless && lossless <= 2 * maxsize! ? lossless : maxsize!;
  return cacheSettingsOf({ key, keyBy, result, maxsize: withHeadroom ?? 2 ** Math.ceil(Math.log2(needed)) });
}

/** A rough price of checking each of its calls. */
export function checkingMs(contender: Contender): number {
  const { calls, entryBytes = 0 } = contender.report;
  return needsNoRun(contender) ? 0 : calls! * (CHECK_MS_PER_CALL + entryBytes * CHECK_MS_PER_BYTE);
}

/** The source proves it, and the run would be long. */
function needsNoRun({ safety, conditions, report }: Contender): boolean {
  return safety.verdict === 'safe' && !conditions?.length && (report.recursive || report.calls! > MAX_PROVED_CALLS);
}

function firstReason({ reasons: [reason] }: Safety): string {
  return reason ? `${reason.message} (${reason.file}:${reason.line})` : 'The source cannot settle whether it is safe.';
}

/** The settings that would avoid what a run has just shown against these. */
function remedyFor(settings: CacheSettings, { reasons }: Safety): CacheSettings | undefined {
  const saw = (...kinds: string[]): boolean => reasons.some(({ kind }) => kinds.includes(kind));
  if (saw('effect-reached', 'argument-changed', 'awaits-itself')) return undefined;
  if (saw('result-changed') && !settings.result) return { ...settings, result: 'copy' };
  if (saw('stale-argument', 'different-result') && settings.key === 'identity')
    return { ...settings, key: 'structural' };
  return undefined;
}

export class Candidates {
  /** The first run that looked for caches. */
  firstReport?: Report;
  readonly notes = new Set<string>();
  private checker?: SafetyThread;

  constructor(
    private readonly runner: Runner,
    private readonly budget: Budget,
    private readonly ledger: Ledger,
    private readonly scope: SearchScope,
  ) {}

  /** The caches that may save `leastMs` on top of the winners, and that could be accepted. Best first. */
  async find(leastMs: number): Promise<Contender[]> {
    const { root, include = [], exclude = [] } = this.scope;
    const suggest = { folders: [root], include, exclude };
    const targets = this.ledger.winners.map((winner) => asTarget(winner, 'try'));
    const run = await this.record({ targets, suggest, leastSavedMs: leastMs * MENTIONED_SHARE }, FIND_SHARE);
    if (run.code !== 0) this.notes.add(describeFailure('While it was profiled, the command', run));
    this.firstReport ??= run.report;
    const suggested = run.report.functions
      .slice(targets.length)
      .filter((fn) => fn.recommendation?.maxsize && fn.safety);
    const found: Contender[] = [];
    this.ledger.dismissWaiting('With the kept caches in place, it has too little left to save.');
    for (const report of suggested) {
      const advised = contenderOf(root, report, settingsAdvisedBy(report), report.safety!);
      if (this.isSettled(advised)) continue;
      if (advised.predictedMs < leastMs) {
        const message = `It would save about ${formatDuration(advised.predictedMs)}, too little to measure.`;
        if (targets.length === 0) this.ledger.refuse(advised, 'no-gain', message);
        continue;
      }
      const contender = await this.mostAcceptable(advised);
      const { safety } = contender;
      if (safety.verdict === 'safe' || safety.conditional) {
        this.ledger.refuse(contender, 'not-timed', 'The search ended before its turn.');
        found.push(contender);
      } else this.ledger.refuse(contender, safety.verdict === 'unsafe' ? 'unsafe' : 'unverified', firstReason(safety));
    }
    const canBeTaken = ({ safety }: Contender): number => Number(this.isAccepted({ ...safety, verified: true }));
    return found.sort((a, b) => canBeTaken(b) - canBeTaken(a)).slice(0, MAX_CONTENDERS);
  }

  /** Those that stand the check of every repeated call, with the winners in place. The others are refused. */
  async verify(contenders: Contender[], mayRetry = true): Promise<Contender[]> {
    const watched = contenders.filter((contender) => !needsNoRun(contender));
    const passed = contenders.filter(needsNoRun);
    const retries: Contender[] = [];
    const reports = await this.observe(watched, this.ledger.winners);
    if (!reports && watched.length > 1) return [...passed, ...(await this.verify(watched.slice(0, 1), mayRetry))];
    if (!reports) {
      const doubted = watched.filter(({ safety }) => safety.verdict !== 'safe');
      for (const contender of doubted) this.ledger.refuse(contender, 'unverified', 'Checking its calls took too long.');
      return contenders.filter((contender) => !doubted.includes(contender));
    }
    const postponed: Contender[] = [];
    for (const [index, report] of reports.entries()) {
      if (watched.length > 1 && report.notes?.some((note) => TOO_SLOW.test(note))) {
        postponed.push(watched[index]);
        continue;
      }
      const contender = this.withOutcome(watched[index], report);
      const { safety } = contender;
      const remedy = mayRetry && remedyFor(cacheSettingsOf(contender), safety);
      if (this.isAccepted(safety)) passed.push(contender);
      else this.refuseUnverified(contender, report);
      const retry = remedy && !this.isAccepted(safety) && (await this.judged(contender, remedy));
      if (retry && this.couldBeAccepted(retry.safety)) retries.push(retry);
    }
    if (retries.length > 0) passed.push(...(await this.verify(retries, false)));
    // The next pass finds them again, if a winner leaves them anything to save.
    if (passed.length === 0 && postponed.length > 0) return this.verify(postponed.slice(0, 1), mayRetry);
    return passed.sort((a, b) => b.predictedMs - a.predictedMs);
  }

  /**
   * A shared result makes other functions' arguments repeat where they did not. So each cache that rests on conditions
   * is checked once more with all the others in place. Gives what speaks against the set.
   */
  async objectionTo(caches: Contender[], checked?: Contender): Promise<string | undefined> {
    for (const cache of caches.filter((each) => each.conditions?.length && each !== checked)) {
      const others = caches.filter((other) => other !== cache);
      if (others.every(({ result }) => result === 'copy')) continue;
      const [report] = (await this.observe([cache], others)) ?? [];
      if (!report && cache.safety.verdict === 'safe') continue;
      if (!report) return `Checking ${cache.name} together with it took too long.`;
      // A function whose calls no longer repeat has no hit that could be wrong.
      if (!report.hits && report.safety?.verdict === cache.safety.verdict) continue;
      if (!this.isAccepted(report.safety!))
        return `Together with it, ${cache.name} fails: ${firstReason(report.safety!)}`;
    }
    return undefined;
  }

  close(): void {
    this.checker?.close();
  }

  /** Only a cache that gained too little is worth a second look, and only if its prospects have changed. */
  private isSettled(contender: Contender): boolean {
    const earlier = this.ledger.refusalOf(contender);
    if (!earlier || earlier.why === 'not-timed' || earlier.why === 'not-needed') return false;
    return earlier.why !== 'no-gain' || contender.predictedMs < 2 * earlier.contender.predictedMs;
  }

  private isAccepted({ verdict, verified }: Safety): boolean {
    return verdict === 'safe' || (this.scope.accept === 'verified' && verified === true);
  }

  private couldBeAccepted(safety: Safety): boolean {
    return this.isAccepted({ ...safety, verified: safety.conditional });
  }

  /** The advised cache or, if that could not be accepted, one that copies its results or compares keys by content. */
  private async mostAcceptable(found: Contender): Promise<Contender> {
    // The profiling run waits only so long for its verdicts.
    const isUnchecked = found.safety.reasons.some(({ kind }) => kind === 'unchecked');
    const advised = isUnchecked ? await this.judged(found, found) : found;
    if (this.couldBeAccepted(advised.safety)) return advised;
    const changes = [{ result: 'copy' }, { key: 'structural' }, { result: 'copy', key: 'structural' }] as const;
    for (const settings of changes.map((change) => cacheSettingsOf({ ...advised, ...change }))) {
      const other = sameCache(settings, advised) ? advised : await this.judged(advised, settings);
      if (this.couldBeAccepted(other.safety)) return other;
    }
    return advised;
  }

  private async judged(contender: Contender, settings: CacheSettings): Promise<Contender> {
    const { root } = this.scope;
    const seconds = Math.round((VERDICT_SHARE * this.budget.leftMs) / 1000);
    const timeoutMs = 1000 * Math.min(Math.max(seconds, VERDICT_SECONDS.least), VERDICT_SECONDS.most);
    const checker = (this.checker ??= new SafetyThread(this.runner.dist, { root, timeoutMs }));
    const safety = await this.budget.within(Infinity, async (signal) => {
      signal.addEventListener('abort', () => checker.close());
      const answer = await checker.check(contender, settings);
      signal.throwIfAborted();
      return mapSafetyFiles(answer, (file) => relative(root, file).split(sep).join('/'));
    });
    return contenderOf(root, contender.report, settings, safety);
  }

  /** The verifying run records every call, so its size replaces the one that was drawn from samples. */
  private withOutcome(contender: Contender, report: FunctionReport): Contender {
    const advised = report.recommendation?.maxsize ? settingsAdvisedBy(report) : undefined;
    const isSized = advised && sameCache(advised, contender, 'maxsize', 'result');
    const { maxsize, withHeadroom, lossless } = report.recommendation ?? {};
    const { recommendation } = contender.report;
    const sized = isSized && {
      recommendation: { ...recommendation!, maxsize: maxsize!, withHeadroom, lossless: lossless! },
    };
    const settings = { ...contender, maxsize: isSized ? advised.maxsize : contender.maxsize };
    return contenderOf(this.scope.root, { ...contender.report, ...sized }, settings, report.safety ?? contender.safety);
  }

  private refuseUnverified(contender: Contender, { notes = [] }: FunctionReport): void {
    const { safety, predictedMs } = contender;
    const obstacle = notes.find((note) => NOT_VERIFIED.test(note));
    if (safety.verified) {
      const message = `It is verified in this run, and might save ${formatDuration(predictedMs)}. It needs --accept verified.`;
      this.ledger.refuse(contender, 'not-accepted', message);
    } else if (obstacle) this.ledger.refuse(contender, 'unverified', obstacle);
    else this.ledger.refuse(contender, safety.verdict === 'unsafe' ? 'unsafe' : 'unverified', firstReason(safety));
  }

  /** `undefined` if the run took too long. */
  private async observe(watched: Contender[], inPlace: Contender[]): Promise<FunctionReport[] | undefined> {
    if (watched.length === 0) return [];
    const targets = [
      ...watched.map((each) => asTarget(each, 'observe')),
      ...inPlace.map((each) => asTarget(each, 'try')),
    ];
    const share = watched.length > 1 ? BATCH_SHARE : SINGLE_SHARE;
    // A check that could not end in time stops early, and leaves the run to the others.
    const mostMs = CHECKS_SHARE * share * this.budget.leftMs;
    const checkingNs = Object.fromEntries(
      watched.map((each, index) => {
        const ms = index === 0 ? mostMs : Math.min(mostMs, PRICE_SLACK * checkingMs(each));
        return [functionId(each), (1e6 * ms) / each.report.calls!];
      }),
    );
    try {
      const run = await this.record({ targets, verify: true, checkingNs }, share);
      const byId = new Map(run.report.functions.map((fn) => [functionId(fn), fn]));
      const reports = watched.map(({ report }) => byId.get(functionId(report))!);
      if (run.code === 0) return reports;
      // The calls after the failure went unchecked.
      const notes = [describeFailure('It is not verified in this run: the command', run)];
      return reports.map((fn) => ({ ...fn, notes, safety: fn.safety && { ...fn.safety, verified: false } }));
    } catch (error) {
      if (error instanceof OutOfTime) return undefined;
      throw error;
    }
  }

  private record(options: Omit<RunOptions, 'root'>, share: number): ReturnType<Runner['record']> {
    const { root, tolerance = TOLERANCE } = this.scope;
    return this.budget.within(share * this.budget.leftMs, (signal) =>
      this.runner.record({ root, tolerance, ...options }, signal),
    );
  }
}
