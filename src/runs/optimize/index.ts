// Optimize: from a command to one edit with a measured gain. docs/optimize.md has the steps.
import type { FileChange } from '../../apply';
import { readFromDisk } from '../../apply/read-file';
import { plural } from '../../present/format';
import { outcomeOf } from '../../present/optimization';
import type { AcceptLevel, Optimization } from '../../protocol/optimization';
import { SOURCE_FILE } from '../../protocol/paths';
import { REPORT_VERSION, type Report } from '../../protocol/report';
import type { CpuProfile } from '../../protocol/samples';
import { realPath } from '../../source/real-path';
import { TimeProfile } from '../profile';
import { samplesOf } from '../profile/sampling';
import { Runner, type CommandOptions } from '../timing/runner';
import { Variants, type CodeOptions } from '../timing/variants';
import { changedBetween, listFiles, type Listing } from '../timing/workspace-files';
import { WriteError } from '../write-changes';
import { Budget, OutOfTime } from './budget';
import { Candidates, type SearchScope } from './candidates';
import { Contest } from './contest';
import { Ledger } from './ledger';
import { Race } from './race';
import { Search } from './search';
import { memoryNotes } from './sizing';
import { Tests } from './tests';
import { Track } from './track';
import { Verdicts } from './verdicts';
import { Verification } from './verification';
import { writeAndRun } from './write';

export interface OptimizeOptions extends CommandOptions, CodeOptions, SearchScope {
  accept: AcceptLevel;
  /** A line for the system's shell, which must succeed with each cache. */
  test?: string;
  /** The time for the search, in the place of one that follows from the command's own. */
  limitMs?: number;
  /** Without it, no source file changes. */
  write?: boolean;
  /** Called before each step, with a sentence, the share that is done, and the likely time left if known. */
  onProgress?(message: string, done: number, leftMs?: number): void;
}

export interface Optimized {
  /** It has an `optimization`, and a `comparison` if any cache was kept. */
  report: Report;
  /** The edit of all kept caches. */
  changes: FileChange[];
  /** If none was kept: the edit of those that were being timed when the time ran out. */
  undecided: FileChange[];
  /** Of the plain run, unless its runtime has no sampler. */
  cpuProfile?: CpuProfile;
  isWritten?: boolean;
  /** Why the caches that had won were not written, or were given up at the last moment. */
  failure?: string;
}

function describeChange(files: string[]): string {
  const [first = 'The source', ...others] = files.filter((file) => SOURCE_FILE.test(file));
  return others.length > 0 ? `${first} and ${plural(others.length, 'other file')} have` : `${first} has`;
}

class Optimizer {
  private readonly budget: Budget;
  private readonly runner: Runner;
  private readonly variants: Variants;
  private readonly verdicts: Verdicts;
  private readonly ledger = new Ledger();
  private readonly track: Track;
  private readonly verification: Verification;
  private readonly contest: Contest;
  private readonly candidates: Candidates;
  private readonly tests?: Tests;
  private readonly search: Search;
  private stopped: Optimization['stopped'];

  constructor(
    dist: string,
    private readonly options: OptimizeOptions,
  ) {
    const { ledger } = this;
    const budget = (this.budget = new Budget(options.signal, options.onProgress));
    const verdicts = (this.verdicts = new Verdicts(dist, options.root, budget));
    const runner = (this.runner = new Runner(dist, options, verdicts));
    const variants = (this.variants = new Variants(runner, options));
    if (options.limitMs !== undefined) budget.setLimit(options.limitMs);
    const track = (this.track = new Track(variants, budget, (work) => samplesOf(work, runner)));
    const race = new Race(track, variants, budget);
    const candidates = (this.candidates = new Candidates({ runner, budget, ledger, verdicts }, options));
    const verification = (this.verification = new Verification({ runner, budget, ledger, verdicts }, options));
    const tests = (this.tests =
      options.test === undefined ? undefined : new Tests(dist, options.test, budget, options, verdicts));
    const contest = (this.contest = new Contest({ variants, budget, ledger, verification, track, race, tests }));
    this.search = new Search({ budget, ledger, candidates, verification, track, contest });
  }

  async run(): Promise<Optimized> {
    const { contest, ledger, search, tests, track, variants } = this;
    const { accept, load, root, write } = this.options;
    const filesAtStart = listFiles(root);
    await this.step(async () => {
      const subject = load === undefined ? 'the command' : 'the load';
      const tree = await track.begin(subject);
      this.candidates.timeProfile = tree && new TimeProfile(tree, root);
      await tests?.begin();
      await search.explore(accept);
    });
    await this.step(() => contest.confirm());
    if (accept === 'safe' && !this.stopped) await this.step(() => search.offerVerified());
    const outcome = await this.step(async () => {
      const failure = await this.checkAgain(filesAtStart);
      return failure || !write || ledger.winners.length === 0 ? { failure } : this.write();
    });
    const changes = variants.editOf(ledger.winners);
    const undecided = changes.length === 0 && !contest.taken ? variants.editOf(contest.undecided) : [];
    return {
      ...outcome,
      report: this.report(),
      changes,
      undecided,
      cpuProfile: this.candidates.timeProfile?.cpuProfile,
    };
  }

  close(): void {
    for (const part of [this.tests, this.verdicts, this.variants, this.runner]) part?.close();
  }

  /** Notes why a step ended early. After a cancel, no step begins. */
  private async step<T>(work: () => Promise<T>): Promise<T | undefined> {
    const { signal } = this.options;
    try {
      signal?.throwIfAborted();
      return await work();
    } catch (error) {
      if (!signal?.aborted && !(error instanceof OutOfTime)) throw error;
      this.stopped = signal?.aborted ? 'cancelled' : 'out-of-time';
      return undefined;
    }
  }

  /** The caches were timed together, so they go together if the source no longer bears one of them out. */
  private async checkAgain(filesAtStart: Listing): Promise<string | undefined> {
    const { ledger, variants, verdicts } = this;
    const { root, signal } = this.options;
    const { winners } = ledger;
    const objections = await verdicts.objectionsTo(winners, { signal });
    const isOutdated = variants.changesFor(winners).some(({ file, before }) => readFromDisk(file) !== before);
    if (!isOutdated && !objections.some(Boolean)) return undefined;
    const change = `${describeChange(changedBetween(filesAtStart, listFiles(root)))} changed in the meantime.`;
    for (const [index, winner] of winners.entries()) {
      ledger.refuse(winner, 'source-changed', `${change} ${objections[index] ?? 'Run Optimize again.'}`);
    }
    return `No file was changed. ${change}`;
  }

  private async write(): Promise<Pick<Optimized, 'isWritten' | 'failure'>> {
    const { budget, ledger, tests, track, variants } = this;
    budget.announce('Running the command on the edited files');
    const writing = { variants, tests, limitMs: track.hangMs, signal: this.options.signal };
    try {
      const objection = await writeAndRun(variants.editOf(ledger.winners), writing);
      if (!objection) return { isWritten: true };
      for (const winner of ledger.winners) ledger.refuse(winner, 'changed-output', objection);
      return { failure: `The edit was written, and put back after a run on the real files. ${objection}` };
    } catch (error) {
      if (error instanceof WriteError) return { failure: error.message };
      throw error;
    }
  }

  private report(): Report {
    const { candidates, contest, ledger, runner, stopped, tests, track, variants, verification } = this;
    const { accept, cache, test } = this.options;
    const comparison = contest.result();
    const { winners, kept, refused, functions } = ledger;
    const { notes = [], ...profile } = candidates.firstReport ?? { version: REPORT_VERSION, profiled: 0 };
    const ownNotes = [track, candidates, verification, tests].flatMap((part) => [...(part?.notes ?? [])]);
    const { skippedWork } = track;
    // Where nothing ran for that reason, the profile's guesses at another would mislead.
    const runNotes = skippedWork ? [skippedWork, ...(profile.profiled > 0 ? notes : [])] : notes;
    const report: Report = {
      ...profile,
      ...{ kind: 'optimize', functions, comparison },
      notes: [...runNotes, ...ownNotes, ...variants.notesOn(winners), ...memoryNotes(comparison)],
      optimization: {
        accept,
        cache,
        test,
        kept,
        refused,
        runs: runner.runs,
        skipsWork: skippedWork ? true : undefined,
        stopped,
      },
    };
    report.time = candidates.timeProfile?.describe(report);
    report.optimization!.outcome = outcomeOf(report);
    return report;
  }
}

/** When `signal` aborts, it gives the results so far. Throws a `CommandError` if the command cannot be measured. */
export async function optimize(dist: string, options: OptimizeOptions): Promise<Optimized> {
  const optimizer = new Optimizer(dist, { ...options, root: realPath(options.root) });
  try {
    return await optimizer.run();
  } finally {
    optimizer.close();
  }
}
