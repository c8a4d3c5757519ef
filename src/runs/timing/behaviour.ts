// Whether the program did the same with a cache: what it printed, what it wrote and how it ended.
import { describeDifference } from '../../present/comparison';
import type { Behaviour } from '../../protocol/comparison';
import { agreementOf, type Agreement, type RunOutput } from './agreement';
import type { Output } from './output';
import type { Sample } from './server';

const CONFIRMING_RUNS = 3;

function outputsOf(runs: Sample[], pick: (run: Sample) => Output | undefined): RunOutput[] {
  return runs.flatMap((run) => (pick(run) ? { output: pick(run)!, ms: run.ms } : []));
}

function streamAgreement(plain: Sample[], cached: Sample[], stream: 'stdout' | 'stderr'): Agreement {
  const [before, after] = [plain, cached].map((runs) => outputsOf(runs, ({ server }) => server?.[stream]));
  // A server's log often holds ports and ids, so it counts only where it is steady.
  if (before.length > 1 && agreementOf(before, after) === 'different') return 'different';
  const pick = (run: Sample): Output => run[stream];
  return agreementOf(outputsOf(plain, pick), outputsOf(cached, pick));
}

/** `undefined` for a file that changed during one run only, as one does that the user saves. */
function fileAgreement(plain: Sample[], cached: Sample[], path: string): Agreement | undefined {
  const [before, after] = [plain, cached].map((runs) => outputsOf(runs, ({ files }) => files?.contents.get(path)));
  if (before.length + after.length < 2) return undefined;
  const isMissing = before.length === plain.length && after.length < cached.length;
  if (before.length === 0 || isMissing) return 'different';
  // A file to which each run appends is judged by what was added.
  const [addedBefore, addedAfter] = [plain, cached].map((runs) =>
    outputsOf(runs, ({ files }) => files?.additions.get(path)),
  );
  const isAppended = before.length > 1 && addedBefore.length === before.length && addedAfter.length === after.length;
  return isAppended ? agreementOf(addedBefore, addedAfter) : agreementOf(before, after);
}

function filesBehaviour(plain: Sample[], cached: Sample[], counts: (file: string) => boolean): Behaviour['files'] {
  const runs = [...plain, ...cached];
  const found = { equal: [] as string[], different: [] as string[], unstable: [] as string[] };
  for (const path of new Set(runs.flatMap(({ files }) => [...(files?.contents.keys() ?? [])]))) {
    const agreement = counts(path) && fileAgreement(plain, cached, path);
    if (agreement) found[agreement].push(path);
  }
  const isPartial = runs.some(({ files }) => files?.isPartial) || undefined;
  return { ...found, equal: found.equal.length, isPartial };
}

export function behaviourOf(
  plain: Sample[],
  cached: Sample[],
  counts: (file: string) => boolean = () => true,
): Behaviour {
  const endsOtherwise = ({ code, signal }: Sample): boolean => code !== plain[0].code || signal !== plain[0].signal;
  return {
    stdout: streamAgreement(plain, cached, 'stdout'),
    stderr: streamAgreement(plain, cached, 'stderr'),
    exitCode: plain.some(endsOtherwise) ? 'unstable' : cached.some(endsOtherwise) ? 'different' : 'equal',
    files: filesBehaviour(plain, cached, counts),
  };
}

/**
 * What a cache changes, in words, or an empty text. The plain runs may have agreed by chance on a time of day or on the
 * order of their lines, so a difference gets more of them. They also write the command's files as they should be.
 */
export async function confirmedDifference(
  behaviour: () => Behaviour,
  runPlain: () => Promise<unknown>,
): Promise<string> {
  const first = behaviour();
  let difference = describeDifference(first);
  for (let more = first.exitCode === 'different' ? 1 : CONFIRMING_RUNS; difference && more > 0; more--) {
    await runPlain();
    difference = describeDifference(behaviour());
  }
  return difference;
}
