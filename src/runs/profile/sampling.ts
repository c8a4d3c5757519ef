import { mkdirSync, rmSync } from 'node:fs';
import type { Runner } from '../timing/runner';
import { TimeProfile } from '.';
import { readSamples } from './read-samples';

/** Samples the run that `work` makes. `undefined` if its runtime has no sampler. */
export async function profileOf(
  work: () => Promise<void>,
  runner: Runner,
  root: string,
): Promise<TimeProfile | undefined> {
  const folder = runner.loader.samples;
  mkdirSync(folder);
  try {
    await work();
    const tree = readSamples(folder, runner.dist);
    return tree && new TimeProfile(tree, root);
  } finally {
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}
