import { Budget } from '../../advice/replay/model';
import { complete } from '../../advice/work';
import { pointAt } from '../../present/figures';
import { REPORT_VERSION, type FunctionReport, type Report } from '../../protocol/report';
import type { Settings, Target } from '../../protocol/settings';
import { functionId } from '../../protocol/function-name';
import type { Analyst } from './analyst';
import { settingsOf } from '../../protocol/settings';
import { combineSafety } from './findings';
import type { Paths } from './paths';
import { loaderNotes, problemOf, stalenessNote } from './problems';
import type { Profile } from '../record/profile';
import type { Recorded } from '../record/recorded';
import { alternativesTo } from './alternatives';

const SHOWN_ENTRIES = 100;
const OUTLIVED = 'A process was still running when the run ended. Its later calls are not counted.';
const CUT_OFF = 'A cache of this size would make the recursion explode: its true hits and misses are above these.';

/** Puts fresh counts beside the latest advice. It is quick, so that counts never wait for an analysis. */
export class Reporter {
  constructor(
    private readonly recorded: Recorded,
    private readonly analyst: Analyst,
    private readonly paths: Paths,
    private readonly suggest: boolean,
  ) {}

  report(targets: Target[], ended: boolean): Report {
    const { profiles, journal, durationMs, losses, outlived } = this.recorded;
    const chosen = new Set(targets.map(functionId));
    const suggestions = this.analyst.suggestions.filter(({ info }) => !chosen.has(functionId(info)));
    const profiled = [...profiles.values()].filter((profile) => profile.calls > 0).length;
    const instrumented = [...journal.files.values()].reduce((sum, { probes }) => sum + probes, 0);
    return {
      version: REPORT_VERSION,
      kind: this.suggest ? 'suggest' : 'run',
      profiled,
      instrumented,
      durationMs,
      notes: [
        ...losses,
        ...(outlived ? [OUTLIVED] : []),
        ...(ended ? loaderNotes(journal, this.paths, this.suggest ? profiled : undefined) : []),
      ],
      functions: [
        ...targets.map((target) => this.chosen(target, ended)),
        ...suggestions.flatMap((profile) => this.suggested(profile, suggestions, ended)),
      ],
    };
  }

  private chosen(target: Target, ended: boolean): FunctionReport {
    const { recorded, paths } = this;
    const profile = recorded.profiles.get(functionId(target));
    const facts = this.analyst.factsOf(target);
    const figures = profile ? this.figures(profile, settingsOf(target), ended) : { notes: [] };
    const called = profile !== undefined;
    return {
      ...{ file: paths.relative(target.file), name: target.name, line: profile?.info.line ?? facts?.line ?? 1 },
      ...{ ...settingsOf(target), calls: 0, hits: 0, misses: 0, currsize: 0, curve: [] },
      ...figures,
      notes: [...figures.notes, ...(called ? stalenessNote(target, recorded.journal, paths) : [])],
      safety: combineSafety(facts?.safety, profile, paths),
      problem: problemOf(target, { journal: recorded.journal, paths, called, ended }),
    };
  }

  private suggested(profile: Profile, all: Profile[], ended: boolean): FunctionReport[] {
    const { paths } = this;
    const [advice, facts] = [this.analyst.adviceFor(profile), this.analyst.factsOf(profile.info)];
    // An unsafe function must never appear without its warning.
    if (!advice || !facts) return [];
    const named = ({ info }: Profile): { file: string; name: string } => ({
      file: paths.relative(info.file),
      name: info.name,
    });
    const { key, maxsize } = advice.recommendation;
    const settings: Settings = { mode: 'observe', maxsize, key, policy: 'lru' };
    return [
      {
        ...{ ...named(profile), line: profile.info.line, ...settings },
        ...this.figures(profile, settings, ended),
        safety: combineSafety(facts.safety, profile, paths),
        alternatives: alternativesTo(profile, all).map(named),
      },
    ];
  }

  private figures(profile: Profile, settings: Settings, ended: boolean): Partial<FunctionReport> & { notes: string[] } {
    const advice = this.analyst.adviceFor(profile);
    const { notes = [], ...counts }: Partial<FunctionReport> =
      settings.mode === 'try' ? profile.trialCounts(this.recorded.commands) : this.predict(profile, settings, ended);
    const callers = profile.tallies.filter((tally) => tally.calls > 0);
    const { inside } = callers.reduce((most, tally) => (tally.calls > most.calls ? tally : most), profile.tallies[0]);
    const { savedMs = 0 } = advice?.recommendation ?? {};
    // The share is of the run as it would be without a cache, which a trial has already shortened.
    const sparedMs = settings.mode === 'try' ? (pointAt(advice?.curve ?? [], settings.maxsize)?.savedMs ?? savedMs) : 0;
    const shareOfRun = Math.min(Math.max(savedMs / Math.max(this.recorded.durationMs + sparedMs, 1), 0), 1);
    return {
      calls: profile.calls,
      caches: callers.length,
      ...counts,
      ...advice,
      recommendation: advice && { ...advice.recommendation, shareOfRun },
      timeline: profile.timeline.stretches,
      notes: [...new Set([...notes, ...(advice?.notes ?? []), ...profile.notes])],
      entries: inside?.entries(Math.min(counts.currsize ?? 0, SHOWN_ENTRIES)),
      recentCalls: inside?.recentCalls,
    };
  }

  private predict(profile: Profile, { key, maxsize, policy }: Settings, ended: boolean): Partial<FunctionReport> {
    const model = profile.evidence()?.models[key];
    if (!model) return { predicted: true };
    const work = model.at(maxsize ?? Infinity, { policy, budget: ended ? Budget.asked : Budget.small, hasty: !ended });
    const { hits, misses, currsize, moreThan, doubts } = complete(work);
    return { predicted: true, hits, misses, currsize, notes: moreThan ? [CUT_OFF] : doubts };
  }
}
