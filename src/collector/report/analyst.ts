import { analyse, type Advice } from '../../advice/analyse';
import type { Measurements } from '../../advice/choose-cache';
import type { Work } from '../../advice/work';
import { functionId } from '../../protocol/function-name';
import type { SourceFacts } from '../../protocol/safety';
import { DEFAULT_TOLERANCE, settingsOf, type Settings, type Target } from '../../protocol/settings';
import type { RunOptions } from '../messages';
import type { FunctionProfile } from '../record/function-profile';
import type { RunProfile } from '../record/run-profile';
import { Ranking } from './ranking';
import type { SourceAnswers } from './source-answers';

/** The slow part of a report. It keeps the latest advice for each function, and redoes what has changed. */
export class Analyst {
  /** Only for `suggest`. */
  readonly ranking?: Ranking;
  private readonly advice = new Map<FunctionProfile, { measurements: Measurements; request: string; advice: Advice }>();

  constructor(
    private readonly run: RunProfile,
    private readonly sources: SourceAnswers,
    private readonly options: RunOptions,
  ) {
    if (!options.suggest) return;
    this.ranking = new Ranking(run, sources, (profile, facts) => this.advise(profile, facts), options);
  }

  adviceFor(profile: FunctionProfile): Advice | undefined {
    return this.advice.get(profile)?.advice;
  }

  forget(profile: FunctionProfile): void {
    this.advice.delete(profile);
  }

  /** It asks `sources` for what it lacks, so run it again when they have answered. */
  *refresh(targets: Target[]): Work<void> {
    const chosen = targets.map((target) => this.run.profiles.get(functionId(target)));
    for (const [index, target] of targets.entries()) {
      const [profile, facts] = [chosen[index], this.sources.factsOf(target)];
      this.sources.safetyOf(target, target);
      const advice = profile && (yield* this.advise(profile, facts, settingsOf(target)));
      if (advice?.recommendation.worthwhile)
        this.sources.safetyOf(target, { ...advice.recommendation, ttlMs: target.ttlMs });
    }
    if (this.ranking) yield* this.ranking.refresh(new Set(chosen));
  }

  private *advise(profile: FunctionProfile, known?: SourceFacts, settings?: Settings): Work<Advice | undefined> {
    const measurements = profile.measurements();
    const { result, keyPaths, keyRoots } = known ?? {};
    const facts = { result, keyRoots, keyPaths: profile.narrows(keyPaths) ? keyPaths : undefined };
    const request = JSON.stringify([settings, facts]);
    const kept = this.advice.get(profile);
    if (!measurements || (kept?.measurements === measurements && kept.request === request)) return kept?.advice;
    const { at = [], tolerance = DEFAULT_TOLERANCE } = this.options;
    const resultsVary = profile.threads.some(({ traces }) => traces.leaves?.resultsVary);
    const advice = yield* analyse(measurements, { settings, facts, resultsVary, at, tolerance });
    this.advice.set(profile, { measurements, request, advice });
    yield;
    return advice;
  }
}
