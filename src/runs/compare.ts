// Compare: times a command with and without caches, and sets the result beside the prediction.
import { median } from '../present/comparison';
import type { Comparison } from '../protocol/comparison';
import type { FunctionReport, Report } from '../protocol/report';
import type { Target } from '../protocol/settings';
import { realPath } from '../source/real-path';
import { CommandError, describeFailure } from './command-error';
import type { Ending } from './timed-run';
import { behaviourOf, confirmedDifference } from './timing/behaviour';
import { Runner, type CommandOptions } from './timing/runner';
import { compareRuns, gainBetween, gainInEveryRound } from './timing/statistics';
import { asTarget, Variants, type CodeOptions } from './timing/variants';

export const DEFAULT_ROUNDS = 5;

export interface CompareOptions extends CommandOptions, CodeOptions {
  /** Each is cached with its own settings, whatever its mode. */
  targets: Target[];
  /** The runs with the cache, and as many without. */
  rounds?: number;
  /** Called before each run, with a sentence, the share of the runs that are done, and the time left if known. */
  onProgress?(message: string, done: number, leftMs?: number): void;
}

export interface Compared {
  /** The observed run. It has no `comparison` when no target was called; each function's `problem` says why. */
  report: Report;
  /** How the observed run ended. */
  ending: Ending;
}

function predictedSaving({ calls, curve, policies, policy = 'lru', maxsize }: FunctionReport): number | undefined {
  if (!calls) return 0;
  const points = policy === 'lru' ? curve : policies?.[policy];
  return (maxsize === null ? points?.at(-1) : points?.find((point) => point.maxsize === maxsize))?.savedMs;
}

/** The share of its calls that are still made once its callers have their caches. */
function shareLeft({ beneath = [] }: FunctionReport, functions: FunctionReport[]): number {
  return beneath.reduce((left, { file, name, share }) => {
    const { hits = 0, calls } = functions.find((fn) => fn.file === file && fn.name === name) ?? {};
    return left * (1 - (share * hits) / (calls || 1));
  }, 1);
}

function withPrediction(comparison: Comparison, { functions }: Report): Comparison {
  const savings = functions.map((fn) => {
    const alone = predictedSaving(fn);
    return alone && alone * shareLeft(fn, functions);
  });
  const saved = savings.every((ms) => ms !== undefined) ? savings.reduce((sum, ms) => sum + ms, 0) : undefined;
  const whole = median(comparison.baselineMs);
  const predictedSpeedup = saved !== undefined && saved < whole ? whole / (whole - saved) : undefined;
  return { ...comparison, predictedSavedMs: saved, predictedSpeedup };
}

async function runAll(runner: Runner, variants: Variants, options: CompareOptions): Promise<Compared> {
  const { root, rounds = DEFAULT_ROUNDS, onProgress } = options;
  if (!Number.isInteger(rounds) || rounds < 2) {
    throw new RangeError('Compare needs a whole number of rounds, from 2 up.');
  }
  const targets = options.targets.map((target) => asTarget({ ...target, file: realPath(target.file) }, 'observe'));
  onProgress?.('Observing one run, to predict the gain', 0);
  const observed = await runner.record({ root, targets, at: targets.flatMap((target) => target.maxsize ?? []) });
  const ending = { code: observed.code, signal: observed.signal };
  // A linter's or a test runner's exit code is a result, and is compared. A load that fails has measured nothing.
  if (observed.code !== 0 && (options.load !== undefined || observed.signal || observed.usage?.hasCrashed)) {
    const subject = `Without any cache, the ${options.load === undefined ? 'command' : 'load'}`;
    throw new CommandError('fails', describeFailure(subject, observed));
  }
  const report: Report = { ...observed.report, kind: 'compare', exit: observed.code ?? undefined };
  const caches = targets.flatMap((target, index) => {
    const { calls, seen, safety } = report.functions[index];
    return calls ? [{ ...target, seen, safety }] : [];
  });
  if (caches.length === 0) return { report, ending };
  try {
    variants.changesFor(caches);
  } catch {
    // What Apply refuses can still be tried.
    for (const { file } of caches) variants.tried.add(file);
  }

  const began = performance.now();
  for (let run = 0; run < 2 * rounds; run++) {
    // Whichever goes second may find the machine warmer or busier, so they take turns.
    const isCached = run % 4 === 1 || run % 4 === 2;
    const message = `Round ${(run >> 1) + 1} of ${rounds}, ${isCached ? 'with' : 'without'} the cache`;
    const leftMs = run > 0 ? ((performance.now() - began) / run) * (2 * rounds - run) : undefined;
    onProgress?.(message, (1 + run) / (1 + 2 * rounds), leftMs);
    await variants.time(isCached ? caches : []);
  }
  const [baseline, cached] = [variants.samplesOf([]), variants.samplesOf(caches)];
  await confirmedDifference(
    () => behaviourOf(variants.samplesOf([]), cached),
    () => variants.time([]),
  );
  const failed = options.load === undefined ? undefined : baseline.find(({ code }) => code !== 0);
  if (failed) throw new CommandError('fails', describeFailure('Without any cache, the load', failed));
  const gain = gainBetween(baseline, cached) ?? gainInEveryRound(baseline, cached);
  const comparison = withPrediction(compareRuns({ baseline, cached }, gain, variants.samplesOf([])), report);
  return { report: { ...report, notes: [...(report.notes ?? []), ...variants.notesOn(caches)], comparison }, ending };
}

/**
 * Runs the command once under observation, which predicts the gain and warms the disk and compiler caches,
 * then `rounds` times each way with nothing recorded. Only the first run is echoed.
 */
export async function compare(dist: string, options: CompareOptions): Promise<Compared> {
  const runner = new Runner(dist, options);
  const variants = new Variants(runner, options);
  try {
    return await runAll(runner, variants, options);
  } finally {
    variants.close();
    runner.close();
  }
}
