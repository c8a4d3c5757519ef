// Optimize: from a command to one edit with a measured gain. It changes no file; docs/optimize.md has the steps.
import type { FileChange } from '../../apply';
import type { Optimization } from '../../protocol/optimization';
import { REPORT_VERSION, type Report } from '../../protocol/report';
import { realPath } from '../../source/real-path';
import { Runner, type CommandOptions } from '../timing/runner';
import { Variants, type CodeOptions } from '../timing/variants';
import { Budget, OutOfTime } from './budget';
import { Candidates, type SearchScope } from './candidates';
import { Ledger } from './ledger';
import { Race } from './race';
import { Search } from './search';

export interface OptimizeOptions extends CommandOptions, CodeOptions, SearchScope {
  /** Called before each step, with a sentence, the share that is done, and the likely time left if known. */
  onProgress?(message: string, done: number, leftMs?: number): void;
}

export interface Optimized {
  /** It has an `optimization`, and a `comparison` if any cache was kept. */
  report: Report;
  /** The edit of all kept caches. */
  changes: FileChange[];
}

const FAST_ADVISED = 'Lookups take over a tenth of the saving, so `--cache fast` may gain more, with a longer helper.';

/** When `signal` aborts, it gives the results so far. Throws a `CommandError` if the command cannot be measured. */
export async function optimize(dist: string, given: OptimizeOptions): Promise<Optimized> {
  const options = { ...given, root: realPath(given.root) };
  const { signal, accept, cache, load } = options;
  const budget = new Budget(signal, options.onProgress);
  const runner = new Runner(dist, options);
  const variants = new Variants(runner, options);
  const ledger = new Ledger();
  const race = new Race(variants, budget);
  const candidates = new Candidates(runner, budget, ledger, options);
  const search = new Search({ variants, budget, ledger, candidates, race });
  let stopped: Optimization['stopped'];
  const noteStop = (error: unknown): void => {
    if (!signal?.aborted && !(error instanceof OutOfTime)) throw error;
    stopped = signal?.aborted ? 'cancelled' : 'out-of-time';
  };
  try {
    await race.begin(load === undefined ? 'the command' : 'the load').catch(noteStop);
    if (!stopped) await search.explore().catch(noteStop);
    if (stopped !== 'cancelled') await search.confirm().catch(noteStop);
    const comparison = search.result();
    const { winners, kept, refused, functions } = ledger;
    const { notes = [], ...profile } = candidates.firstReport ?? { version: REPORT_VERSION, profiled: 0 };
    const isFastAdvised = !cache && winners.some(({ report }) => report.recommendation?.cache === 'fast');
    const report: Report = {
      ...profile,
      ...{ kind: 'optimize', functions, comparison },
      notes: [...notes, ...candidates.notes, ...variants.notesOn(winners), ...(isFastAdvised ? [FAST_ADVISED] : [])],
      optimization: { accept, cache, kept, refused, runs: runner.runs, stopped },
    };
    return { report, changes: variants.changesFor(winners) };
  } finally {
    candidates.close();
    variants.close();
    runner.close();
  }
}
