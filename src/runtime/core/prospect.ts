import type { KeyKind } from '../../protocol/settings';
import type { OverheadBudget } from './overhead';

const MAX_RESULTS = 512;
/** Shares of the run since a function's first call: of its repeated calls, and of all its calls. */
const PROMISING_SHARE = 0.03;
const MAJOR_SHARE = 0.1;
/** About what a cache adds to each call. */
const LOOKUP_NS = 60;
/** Less time than this may be one cold call. */
const MAJOR_NS = 1e7;
const EXPLORED_FROM_NS = 3e7;
/** What a call of an exploration may take, whatever the budget. Cold code compares a small key in up to 20 µs. */
const COMPARING_NS = { least: 8000, most: 24_000 };
const COMPARING_SHARE = 0.5;
/** Key paths need fewer samples. */
const SAMPLING_NS = 2000;
const LEAST_EXPLORING_NS = 5e5;
/** After this many recorded calls without a repeat, a function's part of the budget dwindles. */
const FRUITLESS_CALLS = 2000;
/** In a crowd, so does that of one whose keys repeat, or only its results, after this many. */
const ENOUGH_FOR_SIZES = 3000;
const ENOUGH_FOR_PATHS = 600;

/** For `suggest`: how likely a cache is to pay on one function. It steers the budget, and is never reported. */
export class Prospect {
  functionNs = 0;
  /** Those that `functionNs` covers, recorded or not. */
  functionCalls = 0;
  /** The kinds of key under which the run has seen a wrong result. Their repeats are worth nothing. */
  readonly isRuledOut: Record<KeyKind, boolean> = { identity: false, structural: false };
  /** The share of repeats under the better kind of key. */
  private keyRate = 0;
  /** No key paths could hit more often. */
  private resultRate = 0;
  private isExplored = false;
  private calls = 0;
  private repeats = 0;
  private compared = 0;
  private contentRepeats = 0;
  private results = 0;
  private resultRepeats = 0;
  private hashes?: Set<number>;
  private readonly firstCalledAtNs: number;

  constructor(private readonly budget: OverheadBudget) {
    this.firstCalledAtNs = budget.elapsedNs;
  }

  /** Whether its repeated calls have taken enough time for it to be suggested. */
  get mayPay(): boolean {
    return this.keyRate * this.functionNs > this.budget.noticeableNs;
  }

  get isWorthExploring(): boolean {
    return this.functionNs > EXPLORED_FROM_NS && this.takes(this.functionNs, PROMISING_SHARE);
  }

  get nsPerCall(): number {
    return this.functionNs / this.functionCalls;
  }

  get hasRepeatedKeys(): boolean {
    return this.keyRate > 0;
  }

  /** In a crowd, nothing has repeated enough for a closer look. */
  get isFruitless(): boolean {
    return this.budget.isCrowded && !this.hasRepeatedKeys && !this.isPromising(this.resultRate);
  }

  get favoursPaths(): boolean {
    return this.resultRate > 2 * this.keyRate;
  }

  get favoursStructure(): boolean {
    return this.keyRate * this.calls > 2 * this.repeats;
  }

  /** What part of its usual share the function may spend. The few that matter are the last to be cut. */
  get scale(): number {
    const { scale, isCrowded } = this.budget;
    const interest = Math.min(FRUITLESS_CALLS / (this.calls + 1), 1);
    // In a crowd, whole chains of callers are promising together.
    const share = (enoughCalls: number): number => (isCrowded ? Math.min(enoughCalls / this.calls, 1) ** 2 : 1);
    if (this.isPromising(this.keyRate)) return Math.cbrt(scale) * share(ENOUGH_FOR_SIZES);
    if (this.isPromising(this.resultRate)) return Math.cbrt(scale) * share(ENOUGH_FOR_PATHS);
    const isMajor = this.takes(this.functionNs, MAJOR_SHARE) && !(this.isExplored && this.isFruitless);
    return (isMajor ? Math.sqrt(scale) : scale) * Math.sqrt(interest);
  }

  /** Gives what the closer looks may take in an exploration of that many calls. */
  explore(calls: number): { comparingNs: number; samplingNs: number } {
    this.isExplored = true;
    const { least, most } = COMPARING_NS;
    const eachNs = Math.min(Math.max(COMPARING_SHARE * this.nsPerCall, least), most);
    return {
      comparingNs: Math.max(calls * eachNs, LEAST_EXPLORING_NS),
      samplingNs: Math.max(calls * SAMPLING_NS, LEAST_EXPLORING_NS),
    };
  }

  noteKey(repeats: boolean, isCompared: boolean, contentRepeats: boolean): void {
    this.calls++;
    if (repeats) this.repeats++;
    if (isCompared) this.compared++;
    if (contentRepeats) this.contentRepeats++;
    const { identity, structural } = this.isRuledOut;
    this.keyRate = Math.max(
      identity ? 0 : this.repeats / this.calls,
      structural ? 0 : this.contentRepeats / (this.compared + 1),
    );
  }

  ruleOut(key: KeyKind): void {
    this.isRuledOut[key] = true;
  }

  noteResult(result: unknown, hash: number): void {
    const hashes = (this.hashes ??= new Set());
    // These are equal by chance.
    const isPlain = result === undefined || result === null || typeof result === 'boolean';
    if (hashes.has(hash) && !isPlain) this.resultRepeats++;
    else if (hashes.size < MAX_RESULTS) hashes.add(hash);
    this.resultRate = this.resultRepeats / (++this.results + 1);
  }

  private isPromising(rate: number): boolean {
    return this.takes(rate * this.functionNs - this.functionCalls * LOOKUP_NS, PROMISING_SHARE);
  }

  /** A function of a late phase is weighed against that phase, since its time so far says little yet. */
  private takes(nanoseconds: number, share: number): boolean {
    const since = nanoseconds > MAJOR_NS ? this.firstCalledAtNs : 0;
    return nanoseconds > share * (this.budget.elapsedNs - since);
  }
}
