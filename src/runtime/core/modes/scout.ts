import { Event, Flag, toMicroseconds } from '../../../protocol/events';
import { isTrivial } from '../../../protocol/trivial';
import { Call } from '../call';
import type { ProbeParts } from './mode';

/** The slowest of them is left out, since the first after a sleep runs cold. */
const TIMED_CALLS = 3;
/** The longest and the shortest sleep, in the calls so far. */
const MAX_SLEEP = 7;
const MIN_SLEEP = 0.25;
/** The count must stay a small integer. */
const FOR_GOOD = 1 << 29;
/** A call with more beneath it than this is a recursion that may not end soon, and needs its call graph. */
const MAX_NESTED_CALLS = 200;

/** What a function has come to so far. The time is an estimate. */
export interface Tally {
  calls: number;
  ns: number;
}

/**
 * For `suggest` in a large program, where few functions matter. It only counts a function's calls and times a few of
 * them, which costs a fraction of recording them, here and in the collector. Where the text shows that no cache can
 * pay, the probe sleeps for good: V8 leaves it out of the optimized function if it has run only in the first calls.
 */
export class Scout {
  /** Its own calls, as far as they have been reported. */
  readonly scouted: Tally = { calls: 0, ns: 0 };
  private readonly call: Call;
  private isTiming = false;
  private needsRecording = false;
  private unreportedCalls = 0;
  private meanNs = 0;
  /** Of the calls that are being timed. Those beneath them count as calls, and not as timings. */
  private timings = 0;
  private timedCalls = 0;
  private timedNs = 0;
  private slowestNs = 0;

  /** `mayGain` tells whether a cache could help the function, if its calls take that long. */
  constructor(
    private readonly probe: ProbeParts,
    private readonly earlier: Tally,
    private readonly mayGain: (nsPerCall: number) => boolean,
  ) {
    this.call = new Call(probe.number);
    this.call.scout = this;
    if (probe.info.isVoid) probe.sleep(FOR_GOOD);
  }

  /** Gives `undefined` once the function's calls should be recorded. */
  enter(): Call | undefined {
    if (this.needsRecording || this.isTiming) return void this.end();
    this.isTiming = true;
    this.probe.sleep(MAX_NESTED_CALLS);
    this.unreportedCalls++;
    this.timedCalls++;
    this.call.startedAt = this.probe.thread.clock.roughNow();
    return this.call;
  }

  /** Gives the result back. A call that throws has none. */
  leave(result: unknown): unknown {
    const { thread, ending } = this.probe;
    const ns = Math.max(thread.clock.roughNow() - this.call.startedAt, 0);
    if (!this.isTiming) return result;
    this.probe.wake();
    this.isTiming = false;
    if (result !== undefined) ending.returnsValues = true;
    // Only a recorded call is followed until its promise settles.
    if (thread.host.isPromise(result)) ending.returnsPromises = this.needsRecording = true;
    this.timedNs += ns;
    if (ns > this.slowestNs) this.slowestNs = ns;
    const isSettled = isTrivial(this.probe.info, ns) || ns > thread.budget.leastRecordedNs;
    if (++this.timings >= TIMED_CALLS || isSettled) this.review();
    return result;
  }

  slept(calls: number): void {
    this.unreportedCalls += calls;
    if (this.isTiming) this.timedCalls += calls;
  }

  /** A call that is being timed then ends unheard. */
  end(): void {
    this.report();
    this.isTiming = false;
    this.needsRecording = true;
  }

  /** The calls since the last report are taken to be like the latest that were timed. */
  private report(): void {
    const { unreportedCalls: calls, timedCalls, timedNs, probe, scouted } = this;
    if (calls === 0) return;
    const ns = Math.max((calls - timedCalls) * this.meanNs + timedNs, 1);
    probe.recorder.write(Event.Skipped | (probe.ending.returnsValues ? Flag.Valued : 0), calls, toMicroseconds(ns));
    scouted.calls += calls;
    scouted.ns += ns;
    this.unreportedCalls = this.timings = this.timedCalls = this.timedNs = this.slowestNs = 0;
  }

  private review(): void {
    const { earlier, scouted, timings, timedCalls, timedNs } = this;
    const { budget, clock } = this.probe.thread;
    this.meanNs = (timings > 1 ? ((timedNs - this.slowestNs) * timings) / (timings - 1) : timedNs) / timedCalls;
    this.report();
    budget.review(clock.roughNow());
    const calls = earlier.calls + scouted.calls;
    const leftNs = this.mayGain(this.meanNs) ? budget.leastRecordedNs - earlier.ns - scouted.ns : Infinity;
    this.needsRecording ||= leftNs <= 0;
    if (this.needsRecording) return;
    if (isTrivial(this.probe.info, this.meanNs)) return this.probe.sleep(FOR_GOOD);
    // It wakes by the time that the function could matter.
    const sleep = Math.min(Math.max(leftNs / (this.meanNs + 1), MIN_SLEEP * calls), MAX_SLEEP * calls, FOR_GOOD);
    this.probe.sleep(Math.floor(sleep));
  }
}
