// Whether one set of runs is faster than another, beyond the noise.
import { median, spreadOf, TELLING_ROUNDS } from '../../present/comparison';
import type { Comparison, Spread } from '../../protocol/comparison';
import { behaviourOf } from './behaviour';
import type { Sample } from './server';

/** A smaller gain is not worth an edit, and the layout of code in memory alone can cause it. */
export const MIN_SPEEDUP = 1.03;
/** From this many runs on, the slowest is left out: a disturbance only ever adds time. */
const RUNS_TO_TRIM = 5;

type Timed = Pick<Sample, 'ms' | 'usage'>;

/** Runs of two variants that took turns: as many on each side, in the order of their rounds. */
export interface Rounds<Run = Sample> {
  baseline: Run[];
  cached: Run[];
}

export interface Gain {
  savedMs: number;
  speedup: Spread;
  /** The figures are of processor time, and the clock has shown no clear gain. */
  inProcessorTime?: boolean;
}

/** Student's t for a one-sided level of 0.5%, by a series that is within 2% from 2 degrees of freedom up. */
function criticalT(freedom: number): number {
  return 2.576 + 4.9 / freedom + 8.8 / freedom ** 2 + 21 / freedom ** 3;
}

function logMoments(values: number[]): { count: number; mean: number; squares: number } {
  const logs = values.map((value) => Math.log(Math.max(value, 1e-3))).sort((a, b) => a - b);
  const count = logs.length >= RUNS_TO_TRIM ? logs.length - 1 : logs.length;
  // As in Yuen's test, the run that is left out still counts for the spread, with the value of the next slowest.
  const capped = logs.map((log) => Math.min(log, logs[count - 1]));
  const meanOf = (numbers: number[]): number => numbers.reduce((sum, each) => sum + each, 0) / numbers.length;
  const centre = meanOf(capped);
  const squares = capped.reduce((sum, log) => sum + (log - centre) ** 2, 0);
  return { count, mean: meanOf(logs.slice(0, count)), squares };
}

function isSignificant(slow: number[], fast: number[]): boolean {
  const [a, b] = [slow, fast].map(logMoments);
  const freedom = a.count + b.count - 2;
  const error = Math.sqrt(((a.squares + b.squares) / freedom) * (1 / a.count + 1 / b.count));
  return freedom >= 2 && a.mean - b.mean > Math.max(criticalT(freedom) * error, Math.log(MIN_SPEEDUP));
}

function clockTimes(runs: Timed[]): number[] {
  return runs.map(({ ms }) => ms);
}

function usageFigures(runs: Timed[], field: 'processorMs' | 'peakBytes'): number[] | undefined {
  return runs.every(({ usage }) => usage) ? runs.map(({ usage }) => usage![field]) : undefined;
}

/** The ratio of the median times, by the clock or by processor time, whichever is more hopeful. */
export function hopedSpeedup(baseline: Timed[], cached: Timed[]): number {
  const [before, after] = [baseline, cached].map((runs) => usageFigures(runs, 'processorMs'));
  const byClock = median(clockTimes(baseline)) / median(clockTimes(cached));
  return before && after ? Math.max(byClock, median(before) / median(after) || 0) : byClock;
}

function figuresOf(slow: number[], fast: number[]): Gain {
  return { savedMs: median(slow) - median(fast), speedup: spreadOf(slow.map((ms, round) => ms / fast[round])) };
}

/** What the clock shows, whether or not it stands clear of the noise. */
export function clockGain({ baseline, cached }: Rounds<Timed>): Gain {
  return figuresOf(clockTimes(baseline), clockTimes(cached));
}

/** The gain that stands clear of the noise, if any does. */
export function gainBetween(baseline: Timed[], cached: Timed[]): Gain | undefined {
  if (cached.length === 0) return undefined;
  const byClock = clockGain({ baseline, cached });
  const isFaster = byClock.speedup.median >= MIN_SPEEDUP;
  if (isFaster && isSignificant(clockTimes(baseline), clockTimes(cached))) return byClock;
  const [before, after] = [baseline, cached].map((runs) => usageFigures(runs, 'processorMs'));
  if (!before || !after || !isSignificant(before, after) || isClearLoss(baseline, cached)) return undefined;
  // On a busy machine the clock is noisy. Steady processor times vouch for it, unless the program just waits longer.
  const byProcessor = figuresOf(before, after);
  const clockAgrees = isFaster && byClock.speedup.low > 1 && 2 * byClock.savedMs >= byProcessor.savedMs;
  return clockAgrees ? byClock : { ...byProcessor, inProcessorTime: true };
}

/** Enough for one comparison. A search looks at its rounds again and again, and would find such a streak by chance. */
export function gainInEveryRound(baseline: Timed[], cached: Timed[]): Gain | undefined {
  const gain = clockGain({ baseline, cached });
  return cached.length >= TELLING_ROUNDS && gain.speedup.low > 1 && gain.speedup.median >= MIN_SPEEDUP
    ? gain
    : undefined;
}

export function isClearLoss(baseline: Timed[], cached: Timed[]): boolean {
  const [before, after] = [baseline, cached].map((runs) => usageFigures(runs, 'processorMs'));
  return (
    isSignificant(clockTimes(cached), clockTimes(baseline)) || Boolean(before && after && isSignificant(after, before))
  );
}

/** Behaviour is judged against `plain`. */
export function compareRuns({ baseline, cached }: Rounds, gain: Gain | undefined, plain: Sample[]): Comparison {
  const bothWays = (field: 'processorMs' | 'peakBytes'): Comparison['processorMs'] => {
    const [before, after] = [baseline, cached].map((runs) => usageFigures(runs, field));
    return before && after && { baseline: spreadOf(before), cached: spreadOf(after) };
  };
  return {
    baselineMs: clockTimes(baseline),
    cachedMs: clockTimes(cached),
    speedup: clockGain({ baseline, cached }).speedup,
    clear: gain !== undefined && !gain.inProcessorTime,
    processorSpeedup: gain?.inProcessorTime ? gain.speedup : undefined,
    processorMs: bothWays('processorMs'),
    peakBytes: bothWays('peakBytes'),
    ...behaviourOf(plain, cached),
  };
}
