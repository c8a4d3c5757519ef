import { analyse, potentialMs, type Advice, type Evidence, type Request } from '../../advice/analyse';
import type { Work } from '../../advice/work';
import { isNearMiss } from '../../present/figures';
import { DEFAULT_TOLERANCE, type Target } from '../../protocol/settings';
import { functionId } from '../../protocol/function-name';
import { settingsOf } from '../../protocol/settings';
import type { RunOptions } from '../messages';
import type { Profile } from '../record/profile';
import type { Recorded } from '../record/recorded';
import type { ReadFacts, SourceFacts } from './source-facts';

const MAX_SUGGESTIONS = 20;
/** A saving below both of these is lost in the noise of any run. */
const MIN_SAVED_MS = 1;
const MIN_SAVED_SHARE = 0.002;
const NEAR_MISS_FACTOR = 20;

/** The slow part of a report. It keeps the latest advice for each function, and redoes what has changed. */
export class Analyst {
  /** For a suggest: the functions worth caching that were not chosen, best first. */
  suggestions: Profile[] = [];
  private readonly advice = new Map<Profile, { evidence: Evidence; request: string; advice: Advice }>();
  private readonly facts = new Map<string, SourceFacts>();

  constructor(
    private readonly recorded: Recorded,
    private readonly options: RunOptions,
  ) {}

  adviceFor(profile: Profile): Advice | undefined {
    return this.advice.get(profile)?.advice;
  }

  factsOf(fn: Pick<Target, 'file' | 'name'>): SourceFacts | undefined {
    return this.facts.get(functionId(fn));
  }

  forget(profile: Profile): void {
    this.advice.delete(profile);
  }

  *refresh(targets: Target[], readFacts: ReadFacts): Work<void> {
    const chosen = targets.map((target) => this.recorded.profiles.get(functionId(target)));
    for (const [index, profile] of chosen.entries())
      if (profile) yield* this.advise(profile, settingsOf(targets[index]));
    if (this.options.suggest) yield* this.rank(new Set(chosen));
    yield* this.readSources(targets, readFacts);
  }

  private *readSources(targets: Target[], readFacts: ReadFacts): Work<void> {
    for (const fn of [...targets, ...this.suggestions.map((profile) => profile.info)]) {
      if (this.factsOf(fn)) continue;
      this.facts.set(functionId(fn), readFacts(fn.file, fn.name, !('line' in fn)));
      yield;
    }
  }

  private *advise(profile: Profile, settings?: Request['settings']): Work<Advice | undefined> {
    const evidence = profile.evidence();
    const request = JSON.stringify(settings ?? null);
    const known = this.advice.get(profile);
    if (!evidence || (known?.evidence === evidence && known.request === request)) return known?.advice;
    const { at = [], tolerance = DEFAULT_TOLERANCE } = this.options;
    const advice = yield* analyse(evidence, { settings, at, tolerance });
    this.advice.set(profile, { evidence, request, advice });
    yield;
    return advice;
  }

  private *rank(chosen: Set<Profile | undefined>): Work<void> {
    const least = Math.max(MIN_SAVED_MS, MIN_SAVED_SHARE * this.recorded.durationMs);
    const candidates: { profile: Profile; savedMs: number }[] = [];
    for (const profile of [...this.recorded.profiles.values()]) {
      // A function that returns nothing runs for its effect.
      const evidence = profile.returnsValues && !chosen.has(profile) && profile.evidence();
      const savedMs = evidence ? yield* potentialMs(evidence) : 0;
      if (savedMs >= least) candidates.push({ profile, savedMs });
      yield;
    }
    // A cache that this very run has shown to give wrong results comes last, whatever it would save.
    const disproved = ({ findings }: Profile): number =>
      Number(findings.has('different-result') || findings.has('argument-changed'));
    const bestFirst = (a: (typeof candidates)[0], b: typeof a): number =>
      disproved(a.profile) - disproved(b.profile) || b.savedMs - a.savedMs;
    const ranked: typeof candidates = [];
    for (const { profile } of candidates.sort(bestFirst)) {
      if (ranked.length >= MAX_SUGGESTIONS) break;
      const { recommendation } = (yield* this.advise(profile))!;
      const { worthwhile, savedMs = 0 } = recommendation;
      // A near miss asks for a change to the code, so it must matter.
      if (worthwhile || (isNearMiss(recommendation) && savedMs >= NEAR_MISS_FACTOR * least))
        ranked.push({ profile, savedMs });
    }
    this.suggestions = ranked.sort(bestFirst).map(({ profile }) => profile);
  }
}
