import type { Advice } from '../../advice/analyse';
import { findingsAgainst } from '../../advice/choose-cache';
import type { Work } from '../../advice/work';
import { formatDuration } from '../../present/format';
import { NOTICEABLE_SHARE } from '../../protocol/gain';
import type { Finding } from '../../protocol/messages';
import type { Recommendation } from '../../protocol/report';
import type { SourceFacts } from '../../protocol/safety';
import { ownName } from '../../source/names';
import type { FunctionProfile } from '../record/function-profile';
import type { RunProfile } from '../record/run-profile';
import type { RunOptions } from '../messages';
import { describeFinding } from './findings';
import { screen, screenDependency, type Candidate, type Exclusion } from './screening';
import type { SourceAnswers } from './source-answers';

/** The source of each is read and checked, which can take seconds. */
const MAX_CANDIDATES = 20;
/** A smaller saving is lost in the noise, however short the run. */
const MIN_SAVED_MS = 1;
/** A function that saves this share of what an expression in it saves is as good, and the plainer edit. */
const AS_GOOD_SHARE = 0.8;

/** Reasons against any cache, whatever its key and whichever calls repeat. */
const UNSUITABLE = ['stateful-result', 'reactive', 'hook', 'element'];

type Advise = (profile: FunctionProfile, facts: SourceFacts) => Work<Advice | undefined>;

interface Ranked {
  profile: FunctionProfile;
  advice: Recommendation;
  savedMs: number;
}

/** What the run has shown against the cache that is advised for a function that nobody chose. */
export function findingsAgainstAdvice({ findings }: FunctionProfile, advice: Recommendation): Finding[] {
  // Key paths were tested on results by themselves, so what spoke against one kind of whole key does not count.
  return findingsAgainst(advice.keyBy ? findings.filter(({ onlyWith }) => !onlyWith) : findings, advice);
}

/** For `suggest`: sorts the functions that were not chosen into suggestions, and the rest with their reasons. */
export class Ranking {
  /** Best first. */
  suggestions: FunctionProfile[] = [];
  readonly exclusions = new Map<FunctionProfile, Exclusion>();

  constructor(
    private readonly run: RunProfile,
    private readonly sources: SourceAnswers,
    private readonly advise: Advise,
    private readonly options: Pick<RunOptions, 'leastSavedMs' | 'suggest'>,
  ) {}

  private get leastMs(): number {
    return Math.max(this.options.leastSavedMs ?? MIN_SAVED_MS, NOTICEABLE_SHARE * this.run.busyMs);
  }

  *refresh(chosen: Set<FunctionProfile | undefined>): Work<void> {
    const candidates: Candidate[] = [];
    for (const profile of [...this.run.profiles.values()]) {
      if (chosen.has(profile)) this.exclusions.delete(profile);
      else if (this.options.suggest?.dependencies?.[profile.info.file])
        this.exclusions.set(profile, yield* screenDependency(profile));
      else if (profile.calls > 0) {
        const { exclusion, candidate } = yield* screen(profile, this.leastMs);
        const method = candidate && this.methodCalledBy(profile);
        const message = `It only calls \`${method?.info.name}\`, which is weighed by itself.`;
        this.exclusions.set(profile, method ? { why: 'outranked', message } : exclusion);
        if (candidate && !method) candidates.push(candidate);
      }
      yield;
    }
    candidates.sort((a, b) => b.likelyMs - a.likelyMs);

    const ranked: Ranked[] = [];
    const isFirstRanking = this.suggestions.length === 0;
    for (const { profile } of candidates.slice(0, MAX_CANDIDATES)) {
      const weighed = yield* this.weigh(profile);
      if (weighed) ranked.push(weighed);
      // An analysis that is cut short still leaves the best ones.
      if (isFirstRanking) this.suggestions = this.bestFirst(ranked);
    }
    this.suggestions = this.bestFirst(ranked);
  }

  /** The project's own method, if that is what an expression turned out to call. */
  private methodCalledBy(caller: FunctionProfile): FunctionProfile | undefined {
    if (!caller.info.expression) return undefined;
    const isOwnFunction = ({ info }: FunctionProfile): boolean =>
      !info.expression && !this.options.suggest?.dependencies?.[info.file];
    return [...this.run.profiles.values()].find(
      (callee) =>
        callee.callers.has(caller) && isOwnFunction(callee) && ownName(callee.info.name) === ownName(caller.info.name),
    );
  }

  private bestFirst(ranked: Ranked[]): FunctionProfile[] {
    return ranked
      .filter((inner) => !ranked.some((outer) => this.supersedes(outer, inner)))
      .sort((a, b) => b.savedMs - a.savedMs)
      .map(({ profile }) => profile);
  }

  /** Gives `undefined` if a candidate is no suggestion, or its source has not been read yet. */
  private *weigh(profile: FunctionProfile): Work<Ranked | undefined> {
    const facts = this.sources.factsOf(profile.info);
    const advice = facts && (yield* this.advise(profile, facts))?.recommendation;
    if (!advice) return undefined;
    const exclude = (why: Exclusion['why'], message: string): undefined =>
      void this.exclusions.set(profile, { why, message });
    const { savedMs = 0, worthwhile, maxsize, reason } = advice;
    const [disproof] = findingsAgainstAdvice(profile, advice);
    if (maxsize === null) return undefined;
    if (disproof) return exclude('disproved', describeFinding(disproof));
    if (facts.useInstead) return exclude('unsuitable', facts.useInstead);
    if (facts.hasOwnCache) {
      const more = worthwhile ? ` One on its arguments might save ${formatDuration(savedMs)} more.` : '';
      return exclude('already-cached', `It has a cache already.${more}`);
    }
    if (!worthwhile) return exclude('too-cheap', reason);
    if (savedMs < this.leastMs) return exclude('too-cheap', `A cache would save only ${formatDuration(savedMs)}.`);
    exclude('outranked', `A cache would save ${formatDuration(savedMs)}. Others save more.`);
    const safety = this.sources.safetyOf(profile.info, advice);
    const objection = safety?.verdict === 'unsafe' && safety.reasons.find(({ kind }) => UNSUITABLE.includes(kind));
    if (objection) return exclude('unsuitable', objection.message);
    return { profile, advice, savedMs };
  }

  /** Whether `inner` is an expression in `outer`, whose safe cache does as much with no more entries. */
  private supersedes(outer: Ranked, inner: Ranked): boolean {
    const [fn, expression] = [outer.profile.info, inner.profile.info];
    if (!expression.expression || fn.file !== expression.file || !expression.name.startsWith(`${fn.name}@`))
      return false;
    const isAsGood = outer.savedMs >= AS_GOOD_SHARE * inner.savedMs && outer.advice.maxsize! <= inner.advice.maxsize!;
    if (!isAsGood || this.sources.safetyOf(fn, outer.advice)?.verdict !== 'safe') return false;
    this.exclusions.set(inner.profile, { why: 'outranked', message: `A cache on \`${fn.name}\` saves as much.` });
    return true;
  }
}
