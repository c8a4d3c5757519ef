// Compare: times a command with and without the cache, and sets the result beside the prediction.
import { Readable, Transform } from 'node:stream';
import { median } from '../present/comparison';
import { formatBytes } from '../present/format';
import type { FunctionReport, Report } from '../protocol/report';
import type { Comparison } from '../protocol/comparison';
import type { Target } from '../protocol/settings';
import { RunFolder } from '../collector/channel/folder';
import type { RunOptions } from '../collector/messages';
import { Run } from './run';
import { timeCommand, type Ending, type Launch, type TimedRun } from './timed-run';

export const DEFAULT_ROUNDS = 5;
const MAX_INPUT_BYTES = 256_000_000;

export interface CompareOptions extends Partial<Launch> {
  root: string;
  /** Each is cached with its own settings, whatever its mode. */
  targets: Target[];
  /** The program and its arguments. No shell reads them. */
  command: string[];
  /** The runs with the cache, and as many without. */
  rounds?: number;
  /** Called before each run, with a sentence and the share of the runs that are done. */
  onProgress?(message: string, done: number): void;
}

export interface Compared {
  /** The observed run. It has no `comparison` when no target was called; each function's `problem` says why. */
  report: Report;
  /** How the observed run ended. */
  ending: Ending;
}

async function runOnce(dist: string, options: RunOptions, launch: Launch): Promise<TimedRun & { report: Report }> {
  const run = await Run.start(dist, options);
  try {
    const timed = await timeCommand({ ...launch, env: { ...launch.env, ...run.environment(launch.env.NODE_OPTIONS) } });
    return { ...timed, report: await run.finish() };
  } finally {
    await run.finish().catch(() => {});
  }
}

/** Keeps what the first run is given, so that every later run gets the same input. */
function recordInput(source: Readable): { live: Readable; replay(): Readable } {
  const chunks: Buffer[] = [];
  let bytes = 0;
  const live = new Transform({
    transform(chunk: Buffer, _, done): void {
      if ((bytes += chunk.length) <= MAX_INPUT_BYTES) chunks.push(chunk);
      done(null, chunk);
    },
  });
  source.pipe(live);
  const replay = (): Readable => {
    source.unpipe(live);
    if (bytes <= MAX_INPUT_BYTES) return Readable.from([...chunks]);
    throw new Error(`Cannot repeat more than ${formatBytes(MAX_INPUT_BYTES)} of input. Let the command read a file.`);
  };
  return { live, replay };
}

function predictedSaving({ calls, curve, policies, policy = 'lru', maxsize }: FunctionReport): number | undefined {
  if (!calls) return 0;
  const points = policy === 'lru' ? curve : policies?.[policy];
  return (maxsize === null ? points?.at(-1) : points?.find((point) => point.maxsize === maxsize))?.savedMs;
}

function summarize(baseline: TimedRun[], cached: TimedRun[], { functions }: Report): Comparison {
  const agreement = (read: (run: TimedRun) => unknown): Comparison['stdout'] => {
    const differs = (run: TimedRun): boolean => read(run) !== read(baseline[0]);
    return baseline.some(differs) ? 'unstable' : cached.some(differs) ? 'different' : 'equal';
  };
  const [baselineMs, cachedMs] = [baseline, cached].map((runs) => runs.map((run) => run.ms));
  const ratios = baselineMs.map((ms, round) => ms / cachedMs[round]);
  const savings = functions.map(predictedSaving);
  const saved = savings.every((ms) => ms !== undefined) ? savings.reduce((sum, ms) => sum + ms, 0) : undefined;
  const whole = median(baselineMs);
  return {
    baselineMs,
    cachedMs,
    speedup: { median: median(ratios), low: Math.min(...ratios), high: Math.max(...ratios) },
    predictedSavedMs: saved,
    predictedSpeedup: saved !== undefined && saved < whole ? whole / (whole - saved) : undefined,
    stdout: agreement((run) => run.stdout),
    stderr: agreement((run) => run.stderr),
    exitCode: agreement((run) => run.code ?? run.signal),
  };
}

async function runAll(dist: string, options: CompareOptions, rewrites: string): Promise<Compared> {
  const { root, targets, command, cwd, env = process.env, rounds = DEFAULT_ROUNDS, signal, onProgress } = options;
  if (!Number.isInteger(rounds) || rounds < 2) {
    throw new RangeError('Compare needs a whole number of rounds, from 2 up.');
  }
  const launch = { command, cwd, env, signal };
  const inMode = (mode: Target['mode']): Target[] => targets.map((target) => ({ ...target, mode }));
  const input = options.stdin && recordInput(options.stdin);

  onProgress?.('Observing one run, to predict the gain', 0);
  const at = targets.flatMap((target) => target.maxsize ?? []);
  const first = { ...launch, stdin: input?.live, echo: options.echo };
  const observed = await runOnce(dist, { root, targets: inMode('observe'), at, loader: { rewrites } }, first);
  const ending = { code: observed.code, signal: observed.signal };
  const report: Report = { ...observed.report, kind: 'compare' };
  if (!report.functions.some((fn) => fn.calls)) return { report, ending };

  const runs = { baseline: [] as TimedRun[], cached: [] as TimedRun[] };
  for (let round = 1; round <= rounds; round++) {
    // Whichever goes second may find the machine warmer or busier, so they take turns.
    for (const side of round % 2 ? (['baseline', 'cached'] as const) : (['cached', 'baseline'] as const)) {
      const done = (1 + runs.baseline.length + runs.cached.length) / (1 + 2 * rounds);
      onProgress?.(`Round ${round} of ${rounds}, ${side === 'cached' ? 'with' : 'without'} the cache`, done);
      const unrecorded = { root, targets: inMode('try'), unrecorded: side, loader: { rewrites } };
      runs[side].push(await runOnce(dist, unrecorded, { ...launch, stdin: input?.replay() }));
    }
  }
  return { report: { ...report, comparison: summarize(runs.baseline, runs.cached, report) }, ending };
}

/**
 * Runs the command once under observation, which predicts the gain and warms the disk and compiler caches,
 * then `rounds` times each way with nothing recorded. Only the first run is echoed.
 */
export async function compare(dist: string, options: CompareOptions): Promise<Compared> {
  const rewrites = new RunFolder();
  try {
    return await runAll(dist, options, rewrites.path);
  } finally {
    rewrites.remove();
  }
}
