// The first step of Optimize: finding the caches that may be worth a try.
import { resolve } from 'node:path';
import { buildOutputProblem } from '../../apply/build-output';
import { firstReason } from '../../present/recheck';
import { functionId, holds, type FunctionName } from '../../protocol/function-name';
import type { AcceptLevel } from '../../protocol/optimization';
import type { FunctionReport, Report } from '../../protocol/report';
import { cacheSettingsOf, sameCache, type CacheSettings } from '../../protocol/settings';
import { describeFailure } from '../command-error';
import type { TimeProfile } from '../profile';
import type { Runner } from '../timing/runner';
import { asTarget, variantId } from '../timing/variants';
import type { Budget } from './budget';
import { contenderOf, type Contender, type Ledger } from './ledger';
import { unconditionalForm, verifiableForm } from './remedies';
import { settingsAdvisedBy } from './sizing';
import type { Verdicts } from './verdicts';

export interface SearchScope {
  root: string;
  include?: string[];
  exclude?: string[];
  tolerance?: number;
  /** The only candidates, with absolute paths. A function stands for the expressions in it too. */
  only?: FunctionName[];
}

/** Optimize is asked for speed, so it gives up fewer hits than the advice does. */
export const TOLERANCE = 0.01;
const MAX_CONTENDERS = 8;
const NO_TURN = 'The search ended before its turn.';
/** The most of the time left that one run may take. */
const FIND_SHARE = 0.6;
/** Verdicts that take longer are worked out after the run, the most promising first. */
const VERDICTS_MS = 1500;
/** Once there is a contender, further verdicts may take this share of the time left. The rest wait for the next pass. */
const JUDGING_SHARE = 0.1;

export class Candidates {
  /** The first run that looked for caches. */
  firstReport?: Report;
  /** Of the plain run. That first run also looks at the costly functions of dependencies that it shows. */
  timeProfile?: TimeProfile;
  readonly notes = new Set<string>();
  /** The latest `find` has left some candidates without a verdict. */
  hasUnjudged = false;
  /** The latest such run, and the caches that were in place. */
  private latest?: { winners: string; suggested: FunctionReport[] };
  /** The functions that were tried with slower settings than the advised ones, to need no condition. */
  private readonly triedOtherwise = new Set<string>();

  constructor(
    private readonly parts: { runner: Runner; budget: Budget; ledger: Ledger; verdicts: Verdicts },
    private readonly scope: SearchScope,
  ) {}

  /** Whether `find` needs no run, since the winners are those of its last. */
  get isUpToDate(): boolean {
    return this.latest?.winners === variantId(this.parts.ledger.winners);
  }

  /** The caches that may save `leastMs` on top of the winners, and that could be taken at this level. Best first. */
  async find(leastMs: number, level: AcceptLevel): Promise<Contender[]> {
    const { budget, ledger } = this.parts;
    const { root } = this.scope;
    if (!this.isUpToDate) await this.profile(leastMs);
    const found: Contender[] = [];
    const judgesUntilMs = budget.elapsedMs + JUDGING_SHARE * budget.leftMs;
    this.hasUnjudged = false;
    let judged = 0;
    for (const report of this.latest!.suggested) {
      const advised = contenderOf(root, report, settingsAdvisedBy(report), report.safety!);
      if (!this.isAskedFor(report) || this.isSettled(advised, level)) continue;
      const problem = buildOutputProblem(advised.file, root);
      this.hasUnjudged ||= found.length > 0 ? budget.elapsedMs > judgesUntilMs : judged++ > 0 && budget.isOver;
      if (problem) ledger.refuse(advised, 'cannot-apply', problem);
      else if (this.hasUnjudged) ledger.refuse(advised, 'not-timed', NO_TURN);
      else found.push(...(await this.takableForm(advised, level)));
    }
    return found.slice(0, MAX_CONTENDERS);
  }

  /** The latest profile holds with the new winners too, for those that are still in the running. */
  carryOver(): void {
    const { ledger } = this.parts;
    const isOpen = (report: FunctionReport): boolean => {
      const id = functionId({ ...report, file: resolve(this.scope.root, report.file) });
      const isAmong = (caches: Contender[]): boolean => caches.some((cache) => functionId(cache) === id);
      return isAmong(ledger.waiting) || (this.triedOtherwise.has(id) && !isAmong(ledger.winners));
    };
    this.latest = { winners: variantId(ledger.winners), suggested: this.latest!.suggested.filter(isOpen) };
  }

  private isAskedFor(report: FunctionReport): boolean {
    const found = { ...report, file: resolve(this.scope.root, report.file) };
    return this.scope.only?.some((fn) => functionId(fn) === functionId(found) || holds(fn, found)) ?? true;
  }

  private async profile(leastMs: number): Promise<void> {
    const { budget, ledger, runner } = this.parts;
    const { root, only, include = [], exclude = [], tolerance = TOLERANCE } = this.scope;
    // Those who name the files to look in have said what they want.
    const dependencies = this.firstReport || only || include.length > 0 ? undefined : this.timeProfile?.dependencyLines;
    const suggest = { folders: [root], include, exclude, dependencies };
    const targets = ledger.winners.map((winner) => asTarget(winner, 'try'));
    const options = { root, tolerance, targets, suggest, leastSavedMs: leastMs, verdictsMs: VERDICTS_MS };
    const run = await budget.within(FIND_SHARE * budget.leftMs, (signal) => runner.record(options, signal));
    if (run.code !== 0) this.notes.add(describeFailure('While it was profiled, the command', run));
    this.firstReport ??= { ...run.report, exit: run.signal ?? run.code ?? undefined };
    const suggested = run.report.functions
      .slice(targets.length)
      .filter((fn) => fn.recommendation?.maxsize && fn.safety);
    if (!this.latest && only && !suggested.some((fn) => this.isAskedFor(fn))) {
      this.notes.add(`No costly call repeats in ${only.map(({ name }) => name).join(', ')}, which --only names.`);
    }
    this.latest = {
      winners: variantId(ledger.winners),
      suggested: suggested.map((fn) => this.withRivals(fn, suggested)),
    };
    ledger.dismissWaiting('With the kept caches in place, it has too little left to save.');
  }

  /** A probe that sleeps does not see what runs beneath it, and the sampling profile does. */
  private withRivals(fn: FunctionReport, all: FunctionReport[]): FunctionReport {
    const isRival = (other: FunctionReport): boolean | undefined =>
      fn.alternatives?.some((each) => functionId(each) === functionId(other)) ||
      this.timeProfile?.leadsTo(fn, other) ||
      this.timeProfile?.leadsTo(other, fn);
    const rivals = all.filter((other) => other !== fn && isRival(other));
    return { ...fn, alternatives: rivals.map(({ file, name }) => ({ file, name })) };
  }

  /** Only a cache that gained too little is worth a second look, and only if its prospects or its settings differ. */
  private isSettled(contender: Contender, level: AcceptLevel): boolean {
    const earlier = this.parts.ledger.refusalOf(contender);
    if (level === 'verified' && this.triedOtherwise.delete(functionId(contender))) return false;
    if (!earlier || earlier.why === 'not-timed' || earlier.why === 'not-needed') return false;
    return earlier.why !== 'no-gain' || contender.predictedMs < 2 * earlier.contender.predictedMs;
  }

  /** It also enters the function in the ledger, as waiting or as turned down. */
  private async takableForm(found: Contender, level: AcceptLevel): Promise<Contender[]> {
    const { budget, ledger, verdicts } = this.parts;
    const judge = (contender: Contender, settings: CacheSettings): Promise<Contender> =>
      verdicts.judge(contender, settings, budget);
    // The profiling run waits only so long for its verdicts.
    const isUnchecked = found.safety.reasons.some(({ kind }) => kind === 'unchecked');
    const advised = isUnchecked ? await judge(found, cacheSettingsOf(found)) : found;
    const unconditional = level === 'safe' ? await unconditionalForm(advised, judge) : undefined;
    const form = unconditional ?? (await verifiableForm(advised, judge));
    const { safety } = advised;
    if (form) ledger.refuse(form, 'not-timed', NO_TURN);
    else ledger.refuse(advised, safety.verdict === 'unsafe' ? 'unsafe' : 'unverified', firstReason(safety));
    if (unconditional && !sameCache(unconditional, advised, 'primitivesOnly'))
      this.triedOtherwise.add(functionId(found));
    return form && (unconditional || level === 'verified') ? [form] : [];
  }
}
