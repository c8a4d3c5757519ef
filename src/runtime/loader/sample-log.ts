import { appendFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { threadId } from 'node:worker_threads';
import type { Plan } from '../../protocol/plan';
import type { SampleLine } from '../../protocol/samples';
import { attempt } from './log';

// Taken before the program can replace them with mocks.
const fs = { appendFileSync, existsSync };
const { stringify } = JSON;
// A process id may come again within a run.
const fileName = `${process.pid}-${threadId}-${Date.now()}`;

export type SampleLog = (line: SampleLine) => void;

/** `undefined` unless this run is sampled. */
export function openSampleLog({ samples }: Plan): SampleLog | undefined {
  if (!samples || !fs.existsSync(samples)) return undefined;
  return (line) => attempt('writing samples', () => fs.appendFileSync(join(samples, fileName), `${stringify(line)}\n`));
}
