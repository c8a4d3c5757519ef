import { formatCount } from '../../present/format';
import type { Counts } from './replay';
import { Script, type Question } from './script';
import { WINDOW, type Trace } from '../record/trace';
import type { Work } from '../work';

/** The outermost calls on which policies are compared, at the sizes that nobody asked for. */
const BRIEF_WINDOW = 200_000;

export interface Outcome extends Counts {
  currsize: number;
  moreThan: boolean;
  /** Why it is not exact, as sentences. */
  doubts: string[];
}

/** How a trace stands for more calls than it holds. */
export interface Coverage {
  /** Each recorded call stands for this many. */
  weight: number;
  /** Calls that were let pass because their neighbours did not repeat. */
  unrepeated: number;
  /** How long a call takes on average, against a recorded one. */
  timeScale: number;
  doubts: string[];
}

const scripts = new WeakMap<Trace, { version: number; whole: Script; brief?: Script }>();

/** Scripts keep their results, so each lives until its part of the trace changes. */
function scriptsOf(trace: Trace): { whole: Script; brief: Script } {
  const { length } = trace.graph.roots;
  const version = trace.windowOpen ? trace.version : -1;
  const kept = scripts.get(trace);
  const whole = kept?.version === version ? kept.whole : new Script(trace, length);
  const brief = kept?.brief ?? (length > BRIEF_WINDOW ? new Script(trace, BRIEF_WINDOW) : undefined);
  scripts.set(trace, { version, whole, brief });
  return { whole, brief: brief ?? whole };
}

function runningSum(length: number, valueAt: (index: number) => number): Float64Array {
  const sums = new Float64Array(length + 1);
  for (let index = 1; index <= length; index++) sums[index] = sums[index - 1] + valueAt(index);
  return sums;
}

function replayDoubts({ recursive, overlapped, guessed, borrowed, graph }: Trace): string[] {
  if (!recursive) return [];
  return [
    overlapped && 'Nested async calls ran side by side. A cache would change their order, so the curve is an estimate.',
    (guessed || (borrowed && graph.varies)) &&
      'The calls beneath a hit did not run, and earlier calls do not tell them for sure: the curve is an estimate.',
  ].filter((doubt) => doubt !== false);
}

/** One trace at one moment. It answers from stack distances where those are exact, and by replay elsewhere. */
export class Recording {
  readonly calls: number;
  readonly recursive: boolean;
  readonly keys: number;
  /** No LRU cache needs to be larger than this. */
  readonly largestUseful: number;
  readonly missNs: number;
  private readonly scripts: { whole: Script; brief: Script };
  private readonly state: Pick<Trace, 'covered' | 'irregular' | 'openDistance'> & { overflowed: boolean };
  private readonly doubts: string[];
  private readonly hits: Float64Array;
  private readonly savedNs: Float64Array;

  constructor(
    readonly trace: Trace,
    readonly coverage: Coverage = { weight: 1, unrepeated: 0, timeScale: 1, doubts: [] },
  ) {
    const { distances, covered, irregular, openDistance } = trace;
    const { longest, overflowed, hits, savedNs, unpriced } = distances;
    this.calls = trace.calls;
    this.recursive = trace.recursive;
    this.keys = trace.distinctKeys;
    this.missNs = trace.timings.mean;
    this.scripts = scriptsOf(trace);
    this.state = { covered, irregular, openDistance, overflowed };
    this.doubts = replayDoubts(trace);
    this.hits = runningSum(longest, (distance) => hits[distance]);
    this.savedNs = runningSum(longest, (distance) => savedNs[distance] + unpriced[distance] * this.missNs);
    const replayed = this.replays({ size: Infinity, policy: 'lru' });
    this.largestUseful = replayed ? trace.graph.keys.size : Math.max(longest, openDistance % Infinity || 0);
  }

  /** Whether a larger LRU cache is sure to miss no more than a smaller one. */
  get monotonic(): boolean {
    return !this.recursive && !this.state.irregular;
  }

  *outcome(question: Question): Work<Outcome> {
    const own = this.replays(question) ? yield* this.replay(question) : this.fromDistances(question.size);
    const { weight, unrepeated, timeScale, doubts } = this.coverage;
    // In a sample, one pause would count for many calls, so the typical time of all calls bounds the saving.
    const mostNs = weight > 1 && !this.recursive ? this.calls * this.missNs : Infinity;
    return {
      ...own,
      hits: own.hits * weight,
      misses: own.misses * weight + unrepeated,
      savedNs: Math.min(own.savedNs, mostNs) * weight * timeScale,
      doubts: [...own.doubts, ...doubts],
    };
  }

  *uncachedNs(): Work<number> {
    const { weight, unrepeated, timeScale } = this.coverage;
    if (!this.recursive) return (this.calls * weight + unrepeated) * this.missNs * timeScale;
    return ((yield* this.scripts.whole.uncached()).ns * weight * timeScale * this.calls) / this.state.covered;
  }

  private replays({ size, policy }: Pick<Question, 'size' | 'policy'>): boolean {
    const { covered, irregular, overflowed } = this.state;
    if (this.recursive) return true;
    if (size === 0) return false;
    if (policy !== 'lru' && (size < this.keys || irregular) && size < Infinity) return true;
    return covered === this.calls && (irregular || (overflowed && size > this.trace.distances.horizon));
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
    const { whole, brief } = this.scripts;
    const { covered, irregular } = this.state;
    const script = question.brief || (question.policy !== 'lru' && covered < this.calls) ? brief : whole;
    const partial = script !== whole || covered < this.calls;
    const played = yield* script.play(partial ? { ...question, maxMisses: undefined } : question);
    const doubts = [...this.doubts];
    if (question.policy === 'optimal' && irregular) doubts.push('The optimum does not follow failed calls exactly.');
    if (!partial) return { ...played, doubts };

    const share = (script.length / (whole.length || 1)) * (covered / this.calls);
    const subject = this.recursive && script === whole ? 'The recursion was' : 'Policies other than LRU were';
    doubts.push(
      `${subject} replayed on the first ${formatCount(share * this.calls)} calls, and the rest is estimated.`,
    );
    if (played.moreThan) return { ...played, doubts };
    // The rest of the run is taken to go on like the second half of what was played.
    const repeats = (1 / share - 1) * (script.length / (script.length - (script.length >> 1)));
    const extend = (name: keyof Counts): number => played[name] + (played[name] - played.halfway[name]) * repeats;
    const hits = Math.round(extend('hits'));
    const misses = this.recursive ? Math.round(extend('misses')) : Math.max(this.calls - hits, 0);
    return { hits, misses, savedNs: extend('savedNs'), currsize: played.currsize, moreThan: false, doubts };
  }
}
