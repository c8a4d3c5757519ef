// Runs are timed here, where other extensions' work cannot delay the clock.
import { parentPort } from 'node:worker_threads';
import { describeComparison, type ComparisonSummary } from '../../present/comparison';
import type { Report } from '../../protocol/report';
import { connect } from '../../protocol/rpc';
import { CommandError } from '../../runs/command-error';
import { compare, type CompareOptions } from '../../runs/compare';
import { optimize, type OptimizeOptions } from '../../runs/optimize';

type Job<Options> = Omit<Options, 'signal' | 'onProgress'>;

/** An error's own fields would not reach the other thread. */
export type Outcome<T> = { result: T } | { cause: string; needsLoad: boolean };

interface Found {
  report: Report;
  cpuProfile?: string;
}

export interface Listener {
  progress(message: string, done: number, leftMs?: number): void;
}

const cancellation = new AbortController();
const controls = {
  signal: cancellation.signal,
  onProgress: (message: string, done: number, leftMs?: number): void => void listener.progress(message, done, leftMs),
};

async function outcomeOf<T>(work: Promise<T>): Promise<Outcome<T>> {
  try {
    return { result: await work };
  } catch (error) {
    return { cause: (error as Error).message, needsLoad: error instanceof CommandError && error.kind === 'server' };
  }
}

async function summarize(job: Job<CompareOptions>): Promise<ComparisonSummary> {
  return describeComparison((await compare(__dirname, { ...job, ...controls })).report);
}

async function search(job: Job<OptimizeOptions>): Promise<Found> {
  const { report, cpuProfile } = await optimize(__dirname, { ...job, ...controls });
  return { report, cpuProfile: cpuProfile && JSON.stringify(cpuProfile) };
}

const jobs = {
  compare: (job: Job<CompareOptions>): Promise<Outcome<ComparisonSummary>> => outcomeOf(summarize(job)),
  optimize: (job: Job<OptimizeOptions>): Promise<Outcome<Found>> => outcomeOf(search(job)),
  stop: (): void => cancellation.abort(),
};

export type Jobs = typeof jobs;

const listener = connect<Listener>(parentPort!, jobs);
