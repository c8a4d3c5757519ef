// The last step of Optimize: the edit goes to the disk, and stays only if the command does the same there.
import { setImmediate } from 'node:timers/promises';
import type { FileChange } from '../../apply';
import { describeDifference } from '../../present/comparison';
import { CommandError, describeFailure } from '../command-error';
import { behaviourOf, confirmedDifference } from '../timing/behaviour';
import type { Sample } from '../timing/server';
import type { Variants } from '../timing/variants';
import { writeChanges } from '../write-changes';
import type { Tests } from './tests';

/** What a build makes of the edited source differs as the source does. */
const COMPILED = /\.([cm]?js|map|d\.[cm]?ts|tsbuildinfo)$/;

export interface Writing {
  variants: Variants;
  tests?: Tests;
  /** Past this, the command hangs. */
  limitMs: number;
  signal?: AbortSignal;
}

/** Gives why the files were put back, if they were. An interrupt puts them back too, and throws. */
export async function writeAndRun(changes: FileChange[], writing: Writing): Promise<string | undefined> {
  const { variants, tests, limitMs, signal } = writing;
  const runPlain = (): Promise<Sample> => variants.time([], signal);
  const timeout = AbortSignal.timeout(Math.round(limitMs));
  // An interrupt that came during the last synchronous work must be heard before anything is written.
  await setImmediate(undefined, { signal });
  const putBack = writeChanges(changes);
  let isKept = false;
  let run: Sample;
  const behaviour = (): ReturnType<typeof behaviourOf> =>
    behaviourOf(variants.samplesOf([]), [run], (file) => !COMPILED.test(file));
  try {
    run = await variants.runOnDisk(signal ? AbortSignal.any([signal, timeout]) : timeout);
    if (!describeDifference(behaviour())) {
      const failure = await tests?.failureWith([]);
      isKept = !failure;
      return failure;
    }
  } catch (error) {
    if (error instanceof CommandError) return error.message;
    if (timeout.aborted && !signal?.aborted) return 'The command did not end in time.';
    throw error;
  } finally {
    if (!isKept) putBack();
  }
  const difference = await confirmedDifference(behaviour, runPlain);
  // The plain runs had agreed by chance, and now show that this varies.
  if (!difference) return writeAndRun(changes, writing);
  return `It changed ${difference}.${run.code === 0 ? '' : ` ${describeFailure('The command', run)}`}`;
}
