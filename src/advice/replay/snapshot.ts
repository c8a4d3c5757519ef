import { formatCount } from '../../present/format';
import type { Counts } from './replay';
import { ReplayInput, Window, type Question } from './input';
import { WINDOW, type CallTrace } from '../record/call-trace';
import { ACROSS_GAP } from '../record/repeats';
import type { Work } from '../work';

/** A tried recursion's own calls must take this long, or their timings are mostly the probe's noise. */
const TIMEABLE_NS = 300;
/** With this many hits to a miss, the function's code stays cold between its misses. */
const RARE_MISSES = 20;
const MAX_UNSEEN_FACTOR = 4;
/** A sample whose calls are much quicker than the rest holds only those with small keys, and cannot speak for all. */
const MAX_UNSAMPLED_FACTOR = 3;

export interface Outcome extends Counts {
  currsize: number;
  moreThan: boolean;
  /** Why it is not exact, as sentences. */
  doubts: string[];
}

/** What the calls come to without a cache. */
export interface Timing {
  uncachedCalls: number;
  uncachedNs: number;
  waitingShare: number;
  /** False if a few cold calls would have to stand for very many. */
  isMeasured: boolean;
}

const inputs = new WeakMap<CallTrace, { version: number; whole: ReplayInput; parts: Map<number, ReplayInput> }>();

/** Inputs keep their results, so each lives until its part of the trace changes. */
function inputsOf(trace: CallTrace): { whole: ReplayInput; parts: Map<number, ReplayInput> } {
  const version = trace.windowOpen ? trace.version : -1;
  const kept = inputs.get(trace);
  const whole = kept?.version === version ? kept.whole : new ReplayInput(trace, trace.graph.roots.length);
  const parts = kept?.parts ?? new Map();
  inputs.set(trace, { version, whole, parts });
  return { whole, parts };
}

/**
 * A repeat across a gap may have any distance, so it is given the number of keys. Where most repeats are such, the
 * bursts have not met all keys, and the hit rate tells how many they have missed.
 */
function distanceAcrossGaps({ repeats, distances, gaps: { recorded } }: CallTrace): number {
  if (repeats.hits[ACROSS_GAP] === 0) return 0;
  const isUsual = 2 * repeats.hits[ACROSS_GAP] > recorded.hits;
  const factor = isUsual ? Math.min(recorded.calls / recorded.hits, MAX_UNSEEN_FACTOR) : 1;
  return Math.min(Math.round(distances.newKeys * factor), distances.horizon);
}

/** Whether the timed calls can stand for the hits whose body did not run. */
function hasPrices({ timings, repeats, wasTried, hasReruns }: CallTrace): boolean {
  if (repeats.inferred <= 2 * timings.count) return true;
  const hasOnlyRareMisses = wasTried && !hasReruns && repeats.inferred > RARE_MISSES * timings.count;
  return hasOnlyRareMisses ? timings.areCertain : timings.areWarm;
}

function runningSum(length: number, valueAt: (index: number) => number): Float64Array {
  const sums = new Float64Array(length + 1);
  for (let index = 1; index <= length; index++) sums[index] = sums[index - 1] + valueAt(index);
  return sums;
}

function replayDoubts({ recursive, overlapped, guessed, borrowed, graph }: CallTrace): string[] {
  if (!recursive) return [];
  return [
    overlapped && 'Nested async calls ran side by side. A cache would change their order, so the curve is an estimate.',
    (guessed || (borrowed && graph.varies)) &&
      'The calls beneath a hit did not run, and earlier calls do not tell them for sure: the curve is an estimate.',
  ].filter((doubt) => doubt !== false);
}

/** One trace at one moment. It answers from stack distances where those are exact, and by replay elsewhere. */
export class TraceSnapshot {
  readonly calls: number;
  readonly recursive: boolean;
  readonly keys: number;
  /** No LRU cache needs to be larger than this. */
  readonly largestUseful: number;
  private readonly inputs: ReturnType<typeof inputsOf>;
  private readonly state: Pick<CallTrace, 'covered' | 'irregular' | 'openDistance'> & { overflowed: boolean };
  private readonly replayDoubts: string[];
  private readonly hits: Float64Array;
  private readonly savedNs: Float64Array;
  /** How many calls, hits and nanoseconds of the run each recorded one stands for. */
  private readonly weights = { calls: 1, hits: 1, savedNs: 1 };
  private readonly spentNs: number;
  /** The trace whose timings say whether this one's prices are measured. */
  private readonly pricedBy: CallTrace;
  private knownTiming?: Timing & { timeScale: number };

  /** `doubts` say what the trace lacks. If it is a sample of `fuller`, the function's time is taken from there. */
  constructor(
    readonly trace: CallTrace,
    private readonly doubts: string[] = [],
    fuller = trace,
  ) {
    const { distances, repeats, gaps, covered, irregular, openDistance, timings } = trace;
    const { hits, savedNs, unpriced } = repeats;
    this.calls = trace.calls;
    this.recursive = trace.recursive;
    this.keys = trace.distinctKeys;
    this.inputs = inputsOf(trace);
    this.state = { covered, irregular, openDistance, overflowed: distances.overflowed };
    this.replayDoubts = replayDoubts(trace);
    const farthest = distanceAcrossGaps(trace);
    const longest = Math.max(repeats.longest, farthest);
    const byDistance = (valueAt: (place: number) => number): Float64Array =>
      runningSum(
        longest,
        (at) => (at <= repeats.longest ? valueAt(at) : 0) + (at === farthest ? valueAt(ACROSS_GAP) : 0),
      );
    this.hits = byDistance((place) => hits[place]);
    this.savedNs = byDistance((place) => savedNs[place] + unpriced[place] * timings.typicalNs);
    const { totals, recorded } = gaps;
    this.spentNs = totals.ns + this.savedNs[longest] - recorded.savedNs;
    if (gaps.skippedCalls > 0) {
      const calls = 1 + gaps.skippedCalls / this.calls;
      this.weights = this.recursive
        ? { calls, hits: calls, savedNs: Math.min(totals.ns / recorded.ns || 1, calls) }
        : { calls, hits: totals.hits / recorded.hits || 1, savedNs: totals.savedNs / recorded.savedNs || 1 };
    }
    this.pricedBy = fuller.wasTried ? fuller : trace;
    if (fuller.calls > this.calls && this.spentNs > 0) {
      // The sample may have missed the slowest call.
      const usualNs = this.spentNs - gaps.slowestNs;
      // A trial's sample holds its early misses, which are the coldest, so it can only be too slow.
      const most = fuller.wasTried ? 1 : MAX_UNSAMPLED_FACTOR;
      if (usualNs > 0) this.weights.savedNs *= Math.min(fuller.gaps.usualNs / usualNs, most);
      this.spentNs = fuller.wasTried ? Math.min(this.spentNs, fuller.gaps.totals.ns) : fuller.gaps.totals.ns;
    }
    const replayed = this.replays({ size: Infinity, policy: 'lru' });
    this.largestUseful = replayed ? trace.graph.keys.size : Math.max(longest, openDistance % Infinity || 0);
  }

  /** Whether a larger LRU cache is sure to miss no more than a smaller one. */
  get monotonic(): boolean {
    return !this.recursive && !this.state.irregular;
  }

  *outcome(asked: Question): Work<Outcome> {
    // Where no owner has more keys than fit, nothing is evicted.
    const isRoomy = asked.isOwned && asked.size >= Math.max(this.trace.owners.mostKeys, 1);
    const question = isRoomy ? { ...asked, size: Infinity, isOwned: false } : asked;
    const own = this.replays(question) ? yield* this.replay(question) : this.fromDistances(question.size);
    const { weights } = this;
    const calls = (own.hits + own.misses) * weights.calls;
    const hits = Math.min(own.hits * weights.hits, calls);
    const { timeScale } = yield* this.timing();
    return {
      ...own,
      hits,
      misses: weights.calls === 1 ? own.misses : calls - hits,
      savedNs: own.savedNs * weights.savedNs * timeScale,
      doubts: [...own.doubts, ...this.doubts],
    };
  }

  /** `timeScale` keeps a recursion's saving within the time that the function really took. */
  *timing(): Work<Timing & { timeScale: number }> {
    if (this.knownTiming) return this.knownTiming;
    const { timings, wasTried } = this.trace;
    const { weights, spentNs } = this;
    const waitingShare = timings.waitedNs / (timings.totalNs || 1);
    if (!this.recursive) {
      const isMeasured = hasPrices(this.trace) && hasPrices(this.pricedBy);
      const uncachedCalls = this.calls * weights.calls;
      return (this.knownTiming = { uncachedCalls, uncachedNs: spentNs, waitingShare, isMeasured, timeScale: 1 });
    }
    const uncached = yield* this.inputs.whole.uncached();
    const beyondWindow = this.calls / this.state.covered;
    const summedNs = uncached.ns * weights.savedNs * beyondWindow;
    const uncachedCalls = uncached.misses * weights.calls * beyondWindow;
    const isPriced = timings.areWarm && timings.typicalNs >= TIMEABLE_NS;
    const isMeasured = !wasTried || uncachedCalls <= 3 * timings.count || isPriced;
    // A call that is still running has not reported its time.
    const timeScale = wasTried || spentNs === 0 ? 1 : Math.min(spentNs / summedNs, 1);
    return (this.knownTiming = {
      uncachedCalls,
      uncachedNs: summedNs * timeScale,
      waitingShare,
      isMeasured,
      timeScale,
    });
  }

  private replays({ size, policy, isOwned }: Pick<Question, 'size' | 'policy' | 'isOwned'>): boolean {
    const { covered, irregular, overflowed } = this.state;
    if (this.recursive) return true;
    if (size === 0) return false;
    if (isOwned) return true;
    if (policy !== 'lru' && (size < this.keys || irregular) && size < Infinity) return true;
    const isWhole = covered === this.calls && this.weights.calls === 1;
    return isWhole && (irregular || (overflowed && size > this.trace.distances.horizon));
  }

  private fromDistances(size: number): Outcome {
    const { irregular, overflowed, openDistance } = this.state;
    const { horizon } = this.trace.distances;
    const last = Math.min(size, this.hits.length - 1);
    const openHit = Number(openDistance <= size && openDistance < Infinity);
    const hits = this.hits[last] + openHit;
    const doubts = [
      overflowed && size > horizon && `Repeats more than ${formatCount(horizon)} keys apart are counted as misses.`,
      irregular && size > 0 && `Failed calls are followed exactly only in runs of up to ${formatCount(WINDOW)} calls.`,
    ].filter((doubt) => doubt !== false);
    const currsize = Math.min(size, this.keys);
    return { hits, misses: this.calls - hits, savedNs: this.savedNs[last], currsize, moreThan: false, doubts };
  }

  private *replay(question: Question): Work<Outcome> {
    const { whole, parts } = this.inputs;
    const { covered, irregular } = this.state;
    const window = question.window ?? (question.policy !== 'lru' && covered < this.calls ? Window.brief : Infinity);
    if (window < whole.length && !parts.has(window)) parts.set(window, new ReplayInput(this.trace, window));
    const input = window < whole.length ? parts.get(window)! : whole;
    const partial = input !== whole || covered < this.calls;
    const played = yield* input.play(partial ? { ...question, maxMisses: undefined } : question);
    const doubts = [...this.replayDoubts];
    if (question.policy === 'optimal' && irregular) doubts.push('The optimum does not follow failed calls exactly.');
    if (!partial) return { ...played, doubts };

    const share = (input.length / (whole.length || 1)) * (covered / this.calls);
    const ofWhole = this.recursive ? 'The recursion was' : question.isOwned && "The owners' caches were";
    const subject = (input === whole && ofWhole) || 'Policies other than LRU were';
    doubts.push(
      `${subject} replayed on the first ${formatCount(share * this.calls)} calls, and the rest is estimated.`,
    );
    if (played.moreThan) return { ...played, doubts };
    // The rest of the run is taken to go on like the second half of what was played.
    const repeats = (1 / share - 1) * (input.length / (input.length - (input.length >> 1)));
    const extend = (name: keyof Counts): number => played[name] + (played[name] - played.halfway[name]) * repeats;
    const hits = Math.round(extend('hits'));
    const misses = this.recursive ? Math.round(extend('misses')) : Math.max(this.calls - hits, 0);
    return { hits, misses, savedNs: extend('savedNs'), currsize: played.currsize, moreThan: false, doubts };
  }
}
