// The first recorded call waits for the sidecar, which takes 50 ms to start. It can do so beside the rest of our set-up.
import { readFileSync, statSync } from 'node:fs';
import { parse } from 'node:path';
import type { Plan } from '../../protocol/plan';
import { attempt } from '../loader/log';
import { PlanFile } from '../loader/plan';
import { processShared, startSidecar } from './shared';

/** A longer entry takes time to read, and gives the sidecar time while it is compiled. */
const SHORT_ENTRY_BYTES = 20_000;

/** Whether the entry is a chosen file, or seems to import one. A wrong guess costs only time. */
function leadsToChosenFile(entry: string, { targets }: Plan): boolean {
  if (targets.some(({ file }) => file === entry)) return true;
  const stats = statSync(entry, { throwIfNoEntry: false });
  if (targets.length === 0 || !stats?.isFile() || stats.size > SHORT_ENTRY_BYTES) return false;
  // A package's command, such as npm, starts the program in another process.
  if (entry.includes('node_modules') || !parse(entry).ext) return false;
  const text = readFileSync(entry, 'utf8');
  return targets.some(({ file }) => ['.', '"', "'"].some((end) => text.includes(`/${parse(file).name}${end}`)));
}

export function startSidecarEarly(): void {
  const [shared, entry] = [processShared(), process.argv[1]];
  const plan = shared && entry && new PlanFile(shared.planFile).read();
  if (plan && !plan.unrecorded && attempt(entry, () => leadsToChosenFile(entry, plan))) startSidecar(shared);
}
