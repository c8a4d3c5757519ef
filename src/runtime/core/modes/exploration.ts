import { isComparedByIdentity } from '../inspect/contents';
import type { ProbeParts } from './mode';

/** Enough to tell whether results repeat, and what the keys are like. */
const GLIMPSE_CALLS = 48;
/** More than twice round 200 values that come in turn. */
const FULL_CALLS = 500;
const FAR_CALLS = 2500;
/** A watched function sleeps through this part of its full burst, or this much of its own time if that is more. */
const WATCHING_STRIDE = 0.5;
const WATCHING_NS = 1e7;

const enum Stage {
  Ahead,
  Glimpsed,
  Explored,
  /** No key had repeated by the end of the full burst. */
  Watching,
  Over,
}

/**
 * For `suggest`: the few long bursts that a function gets whatever the budget, once it takes much of the run. Short
 * ones would miss repeats that lie far apart, or take the keys for fewer than they are.
 */
export class Exploration {
  private stage = Stage.Ahead;
  private calls = 0;
  private burstCalls = 0;
  /**
   * Those of the glimpse whose key was too large to compare, or held an instance that had not come before. One with a
   * string is none: key paths often pay there, and a glimpse sees too few results to tell.
   */
  private opaqueCalls = 0;
  private instances?: WeakSet<object>;

  constructor(private readonly probe: ProbeParts) {}

  /** Call once the recorder has the key's fingerprint. */
  noteKey(key: unknown[]): void {
    if (this.stage !== Stage.Glimpsed) return;
    const { recorder, thread } = this.probe;
    const instances = (this.instances ??= new WeakSet());
    let isOpaque = recorder.oversizedKeys > 0;
    let hasString = false;
    for (let index = 1; index < key.length; index++) {
      const value = key[index];
      hasString ||= typeof value === 'string';
      if (!isComparedByIdentity(value, thread.host.isProxy) || instances.has(value)) continue;
      instances.add(value);
      isOpaque = true;
    }
    this.calls++;
    if (isOpaque && !hasString) this.opaqueCalls++;
  }

  /** Call when a burst would end. Gives how many more calls it should have. */
  extend(): number {
    const { budget } = this.probe.thread;
    const { prospect } = this.probe.recorder;
    switch (this.stage) {
      case Stage.Ahead:
        if (!prospect.isWorthExploring) return 0;
        return budget.isCrowded ? this.begin(Stage.Glimpsed, GLIMPSE_CALLS) : this.beginFull();
      case Stage.Glimpsed:
        return this.isHopeless ? this.begin(Stage.Over, 0) : this.beginFull();
      case Stage.Explored:
        return this.begin(prospect.hasRepeatedKeys ? Stage.Over : Stage.Watching, 0);
      case Stage.Watching:
        return prospect.hasRepeatedKeys ? this.begin(Stage.Over, FAR_CALLS * budget.takeExploration()) : 0;
      case Stage.Over:
        return 0;
    }
  }

  /** Keys that come in turn, however many, bring the full burst's round again. A longer sleep could pass it by. */
  shorten(sleep: number): number {
    const { recorder } = this.probe;
    if (this.stage !== Stage.Watching || !recorder.prospect.isWorthExploring) return sleep;
    recorder.allowComparison();
    const longest = Math.max(WATCHING_STRIDE * this.burstCalls, WATCHING_NS / recorder.prospect.nsPerCall);
    return Math.min(sleep, Math.floor(longest));
  }

  /** In a compiler, dozens of functions take much of the run, and each gets a new node or moves a parser on. */
  private get isHopeless(): boolean {
    const { isFruitless, isRuledOut } = this.probe.recorder.prospect;
    return isFruitless && (isRuledOut.identity || 2 * this.opaqueCalls > this.calls);
  }

  private beginFull(): number {
    this.burstCalls = FULL_CALLS * this.probe.thread.budget.takeExploration();
    return this.begin(Stage.Explored, this.burstCalls);
  }

  private begin(stage: Stage, calls: number): number {
    this.stage = stage;
    this.instances = undefined;
    if (calls > 0) this.probe.recorder.explore(calls);
    return Math.ceil(calls);
  }
}
