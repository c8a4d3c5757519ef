import { mkdirSync, rmSync } from 'node:fs';
import type { Runner } from '../timing/runner';
import type { CallTree } from './call-tree';
import { readSamples } from './read-samples';

/** Samples the run that `work` makes. `undefined` if its runtime has no sampler. */
export async function samplesOf(work: () => Promise<unknown>, runner: Runner): Promise<CallTree | undefined> {
  const folder = runner.loader.samples;
  mkdirSync(folder);
  try {
    await work();
    return readSamples(folder, runner.dist);
  } finally {
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}
