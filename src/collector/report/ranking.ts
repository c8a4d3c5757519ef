import type { Advice } from '../../advice/analyse';
import { findingsAgainst } from '../../advice/choose-cache';
import type { Work } from '../../advice/work';
import { formatDuration } from '../../present/format';
import type { Finding } from '../../protocol/messages';
import type { Recommendation } from '../../protocol/report';
import type { SourceFacts } from '../../protocol/safety';
import { KEY_KINDS, type KeyKind } from '../../protocol/settings';
import type { FunctionProfile } from '../record/function-profile';
import type { RunProfile } from '../record/run-profile';
import type { RunOptions } from '../messages';
import { wouldOverrun } from '../overruns';
import { isWorthReading } from '../patience';
import { describeFinding } from './findings';
import { hintedMs, screen, type Candidate, type Exclusion } from './screening';
import type { SourceAnswers } from './source-answers';

const MAX_SUGGESTIONS = 20;
/** Each needs an answer from the safety thread. */
const MAX_CANDIDATES = 30;
const MAX_PATH_CANDIDATES = 12;
const PREFETCHED = 8;
/** Questions are answered in order, so a longer queue would put the facts of the worst before the verdict of the best. */
const MAX_OPEN_QUESTIONS = 4;
/** A saving below both of these is lost in the noise of any run. */
const MIN_SAVED_MS = 1;
const MIN_SAVED_SHARE = 0.005;
const PREFETCHED_SHARE = 0.05;
/** Early in a run the code is cold, and seems slower than it is. */
const PREFETCHED_MS = 60;
/** A guess leaves out what the cache costs, and a check that is begun in vain slows the program. */
const SURE_PART = 0.5;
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
  /** The most that a candidate is likely to save whose facts or verdict have been asked for, and have not come. */
  awaitedMs = 0;
  private readonly prefetched = new Set<FunctionProfile>();

  constructor(
    private readonly run: RunProfile,
    private readonly sources: SourceAnswers,
    private readonly advise: Advise,
    private readonly options: Pick<RunOptions, 'leastSavedMs' | 'live' | 'isImpatient'>,
  ) {}

  private get leastMs(): number {
    return Math.max(this.options.leastSavedMs ?? MIN_SAVED_MS, MIN_SAVED_SHARE * this.run.busyMs);
  }

  /** Has the likeliest suggestions checked while the program still runs. */
  prefetch(): void {
    this.sources.recallEarly();
    // Code that was cold at first may turn out not to matter.
    this.withdrawPrefetched((profile) => {
      const guess = this.guess(profile, this.leastMs);
      return guess !== undefined && this.isWorthReading(guess);
    });
    if (this.sources.isWaiting) return;
    const leastMs = Math.max(PREFETCHED_SHARE * this.run.busyMs, PREFETCHED_MS);
    const best = [...this.run.profiles.values()]
      .flatMap((profile) => this.guess(profile, leastMs) ?? [])
      .filter((guess) => this.isWorthReading({ ...guess, likelyMs: SURE_PART * guess.likelyMs }))
      .sort((a, b) => b.likelyMs - a.likelyMs)
      .slice(0, PREFETCHED)
      .map((candidate) => ({ ...candidate, facts: this.factsOf(candidate) }));
    for (const { profile, key, facts, needsPaths } of best) {
      this.prefetched.add(profile);
      // An earlier run's verdict is likelier to be the one that is needed than a guess is.
      if (needsPaths || this.sources.hasVerdict(profile.info)) continue;
      // The settings are a guess, but a verdict under others reuses the search that this one makes.
      if (facts && !this.sources.isWaiting) this.sources.safetyOf(profile.info, { key, result: facts.result });
    }
  }

  *refresh(chosen: Set<FunctionProfile | undefined>): Work<void> {
    const found: Candidate[] = [];
    for (const profile of [...this.run.profiles.values()]) {
      if (chosen.has(profile)) this.exclusions.delete(profile);
      else if (profile.calls > 0) found.push(...(yield* this.screen(profile)));
      yield;
    }
    found.sort((a, b) => b.likelyMs - a.likelyMs);
    const candidates = [
      ...found.filter(({ needsPaths }) => !needsPaths).slice(0, MAX_CANDIDATES),
      ...found.filter(({ needsPaths }) => needsPaths).slice(0, MAX_PATH_CANDIDATES),
    ].sort((a, b) => b.likelyMs - a.likelyMs);

    this.withdrawPrefetched((profile) => chosen.has(profile) || candidates.some((each) => each.profile === profile));

    const ranked: Ranked[] = [];
    const isFirstRanking = this.suggestions.length === 0;
    const bestFirst = (): FunctionProfile[] =>
      ranked
        .filter((inner) => !ranked.some((outer) => this.supersedes(outer, inner)))
        .sort((a, b) => b.savedMs - a.savedMs)
        .slice(0, MAX_SUGGESTIONS)
        .map(({ profile }) => profile);
    let awaitedMs = 0;
    for (const candidate of candidates) {
      // Leaving candidates for a later `refresh` would make a live list flicker.
      const isQueueFull = !this.options.live && this.sources.openQuestions >= MAX_OPEN_QUESTIONS;
      const weighed = isQueueFull ? undefined : yield* this.weigh(candidate);
      awaitedMs = Math.max(awaitedMs, isQueueFull ? candidate.likelyMs : this.stakeOfAnswers(candidate, weighed));
      if (weighed) ranked.push(weighed);
      // An analysis that is cut short still leaves the best ones.
      if (isFirstRanking) this.suggestions = bestFirst();
    }
    this.suggestions = bestFirst();
    this.awaitedMs = awaitedMs;
  }

  /** Quick enough to be asked of every function while the program runs. */
  private guess(profile: FunctionProfile, leastMs: number): (Candidate & { key: KeyKind }) | undefined {
    if (!profile.returnsValues || profile.spentNs <= leastMs * 1e6 || profile.findings.length > 0) return undefined;
    if (profile.isTrivial) return undefined;
    const [identityNs, structuralNs] = KEY_KINDS.map((key) => profile.repeatedNs(key));
    const repeatedMs = Math.max(identityNs, structuralNs) / 1e6;
    const needsPaths = repeatedMs <= leastMs;
    const candidate = { profile, likelyMs: needsPaths ? hintedMs(profile) : repeatedMs, needsPaths };
    if (candidate.likelyMs <= leastMs) return undefined;
    return { ...candidate, key: structuralNs > identityNs ? 'structural' : 'identity' };
  }

  private withdrawPrefetched(isWanted: (profile: FunctionProfile) => boolean): void {
    for (const profile of this.prefetched) {
      if (!isWanted(profile) && this.prefetched.delete(profile)) this.sources.withdraw(profile.info);
    }
  }

  private stakeOfAnswers({ profile: { info }, likelyMs }: Candidate, weighed: Ranked | undefined): number {
    if (weighed) return this.sources.safetyOf(info, weighed.advice) ? 0 : weighed.savedMs;
    return this.sources.factsOf(info) ? 0 : likelyMs;
  }

  private *screen(profile: FunctionProfile): Work<Candidate[]> {
    const { exclusion, candidate } = yield* screen(profile, this.leastMs);
    this.exclusions.set(profile, exclusion);
    if (!candidate || this.isWorthReading(candidate)) return candidate ? [candidate] : [];
    const message = candidate.needsPaths
      ? `${exclusion.message} Some results were equal, so observe it to see whether key paths would pay.`
      : `It might save ${formatDuration(candidate.likelyMs)}, too little to check so much code for. Observe it to have it checked.`;
    this.exclusions.set(profile, { why: candidate.needsPaths ? exclusion.why : 'too-cheap', message });
    return [];
  }

  private isWorthReading({ profile, likelyMs, needsPaths }: Candidate): boolean {
    const { busyMs, profiles } = this.run;
    return !this.options.isImpatient || isWorthReading(profile.info.file, likelyMs / busyMs, needsPaths, profiles.size);
  }

  private factsOf({ profile: { info }, likelyMs }: Candidate): SourceFacts | undefined {
    if (this.options.isImpatient) this.sources.forgo(info, wouldOverrun(info.file, likelyMs / this.run.busyMs));
    return this.sources.factsOf(info);
  }

  /** Gives `undefined` if a candidate is no suggestion, or its source has not been read yet. */
  private *weigh(candidate: Candidate): Work<Ranked | undefined> {
    const { profile } = candidate;
    const facts = this.factsOf(candidate);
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
