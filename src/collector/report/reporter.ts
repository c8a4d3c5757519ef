import { Lifetimes } from '../../advice/record/lifetimes';
import { Budget } from '../../advice/replay/predictor';
import { complete } from '../../advice/work';
import { pointAt } from '../../present/figures';
import { describeDoubt } from '../../present/safety';
import { describeSharing } from '../../present/saving';
import { notVerifiedNote } from '../../present/verification';
import { functionId } from '../../protocol/function-name';
import { REPORT_VERSION, type FunctionReport, type PassedOver, type Report } from '../../protocol/report';
import { settingsOf, type Settings, type Target } from '../../protocol/settings';
import type { FunctionProfile } from '../record/function-profile';
import type { RunProfile } from '../record/run-profile';
import { alternativesAmong, shareBeneath } from './alternatives';
import type { Analyst } from './analyst';
import type { Paths } from './paths';
import { loaderNotes, problemOf, stalenessNote } from './problems';
import type { Exclusion } from './screening';
import type { SourceAnswers } from './source-answers';
import type { Verdicts } from './verdicts';

const SHOWN_ENTRIES = 100;
const OUTLIVED = 'A process was still running when the run ended. Its later calls are not counted.';
const CUT_OFF = 'A cache of this size would make the recursion explode: its true hits and misses are above these.';
const HURRIED = 'The analysis was interrupted, so some advice is missing.';

/** `hurried` is an end for which nobody wants to wait. */
export type Moment = 'running' | 'ended' | 'hurried';

type Figures = Partial<FunctionReport> & { notes: string[] };

/** A result that must not be kept may still be shared while it is on its way. */
function withSharing(exclusion: Exclusion, { concurrentCalls }: FunctionProfile): Exclusion {
  if (exclusion.why !== 'disproved' || concurrentCalls === 0) return exclusion;
  return { ...exclusion, message: `${exclusion.message} ${describeSharing(concurrentCalls)}` };
}

/** Puts fresh counts beside the latest advice. It is quick, so that counts never wait for an analysis. */
export class Reporter {
  constructor(
    private readonly run: RunProfile,
    private readonly analyst: Analyst,
    private readonly sources: SourceAnswers,
    private readonly verdicts: Verdicts,
    private readonly paths: Paths,
  ) {}

  report(targets: Target[], moment: Moment): Report {
    const { profiles, journal, durationMs, busyMs, losses, outlived } = this.run;
    const { ranking } = this.analyst;
    const chosen = new Set(targets.map(functionId));
    const suggestions = ranking?.suggestions.filter(({ info }) => !chosen.has(functionId(info))) ?? [];
    const profiled = [...profiles.values()].filter((profile) => profile.calls > 0).length;
    const instrumented = [...journal.files.values()].reduce((sum, { probes }) => sum + probes, 0);
    return {
      version: REPORT_VERSION,
      kind: ranking ? 'suggest' : 'run',
      ...{ profiled, instrumented, durationMs, busyMs },
      ...(journal.exit !== undefined && { exit: journal.exit }),
      notes: [
        ...losses,
        ...(outlived ? [OUTLIVED] : []),
        ...(moment === 'hurried' ? [HURRIED] : []),
        ...(moment === 'running' ? [] : loaderNotes(journal, this.paths, ranking ? profiled : undefined)),
      ],
      functions: [
        ...targets.map((target) => ({ ...this.chosen(target, moment), beneath: this.callersAmong(targets, target) })),
        ...[...alternativesAmong(suggestions)].flatMap(([profile, others]) => this.suggested(profile, others, moment)),
      ],
      // There may be thousands, which is too many to send several times a second.
      passedOver: moment === 'running' ? undefined : this.passedOver(suggestions),
    };
  }

  private chosen(target: Target, moment: Moment): FunctionReport {
    const { run, paths } = this;
    const profile = run.profiles.get(functionId(target));
    const facts = this.sources.factsOf(target);
    const figures: Figures = profile ? this.figures(profile, settingsOf(target), moment) : { notes: [] };
    const { safety, notVerified } = this.verdicts.ofChosen(target, profile);
    const notes = notVerified ? [notVerifiedNote(notVerified)] : [];
    const { recommendation } = figures;
    const advised = profile && recommendation && this.verdicts.ofAdvised(profile, recommendation, target);
    if (recommendation && advised) {
      const isWorse = advised.verdict !== 'safe' && safety?.verdict === 'safe';
      const caution = isWorse ? ` ${describeDoubt(advised)}` : '';
      figures.recommendation = { ...recommendation, reason: recommendation.reason + caution, safety: advised };
    }
    const called = profile !== undefined;
    return {
      ...{ file: paths.relative(target.file), name: target.name, line: profile?.info.line ?? facts?.line ?? 1 },
      ...{ ...settingsOf(target), calls: 0, hits: 0, misses: 0, currsize: 0, curve: [] },
      ...figures,
      keyPaths: facts?.keyPaths,
      notes: [...figures.notes, ...notes, ...(called ? stalenessNote(target, run.journal, paths) : [])],
      safety,
      notVerified,
      problem: problemOf(target, { journal: run.journal, paths, called, ended: moment !== 'running' }),
    };
  }

  private callersAmong(targets: Target[], target: Target): FunctionReport['beneath'] {
    const callee = this.run.profiles.get(functionId(target));
    const callers = targets.flatMap((other) => {
      const caller = this.run.profiles.get(functionId(other));
      const share = caller && callee && caller !== callee ? shareBeneath(caller, callee) : 0;
      return share > 0 ? [{ ...this.named(caller!), share }] : [];
    });
    return callers.length > 0 ? callers : undefined;
  }

  private suggested(profile: FunctionProfile, alternatives: FunctionProfile[], moment: Moment): FunctionReport[] {
    const advice = this.analyst.adviceFor(profile)?.recommendation;
    const safety = advice && this.verdicts.ofAdvised(profile, advice);
    // An unsafe function must never appear without its warning.
    if (!advice || !safety) return [];
    const settings = settingsOf({ ...advice, mode: 'observe', policy: 'lru' });
    return [
      {
        ...{ ...this.named(profile), line: profile.info.line, ...settings },
        ...this.figures(profile, settings, moment, true),
        keyPaths: this.sources.factsOf(profile.info)?.keyPaths,
        safety,
        alternatives: alternatives.map((other) => this.named(other)),
      },
    ];
  }

  private passedOver(suggestions: FunctionProfile[]): PassedOver[] | undefined {
    const exclusions = this.analyst.ranking?.exclusions;
    return (
      exclusions &&
      [...exclusions]
        .filter(([profile]) => !suggestions.includes(profile))
        .map(([profile, why]) => ({
          ...this.named(profile),
          line: profile.info.line,
          calls: profile.calls,
          ...withSharing(why, profile),
        }))
        .sort((a, b) => b.calls - a.calls)
    );
  }

  private named({ info }: FunctionProfile): { file: string; name: string } {
    return { file: this.paths.relative(info.file), name: info.name };
  }

  private figures(profile: FunctionProfile, settings: Settings, moment: Moment, isAdvised = false): Figures {
    const advice = this.analyst.adviceFor(profile);
    const {
      notes = [],
      currsizes,
      ...counts
    }: Partial<FunctionReport> = settings.mode === 'try'
      ? profile.trialCounts(this.run.commands)
      : this.predict(profile, settings, moment, isAdvised);
    const threads = profile.threads.filter((thread) => thread.calls > 0);
    const { shadow } = threads.reduce(
      (most, thread) => (thread.calls > most.calls ? thread : most),
      profile.threads[0],
    );
    const currsize = currsizes?.reduce((sum, entries) => sum + entries, 0);
    const { concurrentCalls } = profile;
    const sharing = concurrentCalls > 0 && settings.ttlMs === undefined ? [describeSharing(concurrentCalls)] : [];
    const hasLifetimes = !isAdvised && settings.mode === 'observe' && !advice?.recursive;
    return {
      expression: profile.info.expression,
      within: profile.info.within,
      seen: profile.seen,
      calls: profile.calls,
      concurrentCalls: concurrentCalls || undefined,
      caches: threads.length,
      ...counts,
      ...(currsizes && { currsize }),
      ...(threads.length > 1 && { currsizes }),
      ...advice,
      recommendation: advice && { ...advice.recommendation, shareOfRun: this.shareOfRun(advice, settings) },
      lifetimes: hasLifetimes ? Lifetimes.figures(threads.map(({ traces }) => traces.lifetimes)) : undefined,
      timeline: profile.timeline.stretches,
      notes: [...new Set([...notes, ...(advice?.notes ?? []), ...profile.notes, ...profile.clockNotes, ...sharing])],
      entries: shadow?.entries(Math.min(currsize ?? 0, SHOWN_ENTRIES)),
      recentCalls: shadow?.recentCalls,
    };
  }

  /** The share is of the busy time as it would be without a cache, with the waiting that the function adds. */
  private shareOfRun({ recommendation, curve = [] }: Partial<FunctionReport>, settings: Settings): number | undefined {
    const { savedMs, waitingMs = 0 } = recommendation ?? {};
    if (savedMs === undefined) return undefined;
    const sparedMs = settings.mode === 'try' ? (pointAt(curve, settings.maxsize)?.savedMs ?? savedMs) : 0;
    return Math.min(Math.max(savedMs / Math.max(this.run.busyMs + Math.max(sparedMs, waitingMs), 1), 0), 1);
  }

  private predict(
    profile: FunctionProfile,
    settings: Settings,
    moment: Moment,
    isAdvised: boolean,
  ): Partial<FunctionReport> {
    const { key, keyBy, per, maxsize, policy } = settings;
    const measurements = profile.measurements();
    const shared = isAdvised && keyBy ? measurements?.underPaths(keyBy, key) : measurements?.predictors[key];
    const predictor = per ? shared?.byOwner : shared;
    if (!predictor) return { predicted: true };
    const hasty = moment !== 'ended';
    const work = predictor.at(maxsize ?? Infinity, { policy, budget: hasty ? Budget.small : Budget.asked, hasty });
    const { hits, misses, currsizes: all = [], moreThan, doubts } = complete(work);
    const { holders } = profile;
    const gone = profile.threads
      .filter((thread) => !holders.includes(thread))
      .flatMap(({ traces }) => [traces.identity, traces.structural]);
    const currsizes = all.filter((_, index) => !gone.includes(predictor.snapshots[index].trace));
    return { predicted: true, hits, misses, currsizes, notes: moreThan ? [CUT_OFF] : doubts };
  }
}
