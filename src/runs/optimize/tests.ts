// The project's tests are a second input: a cache is verified on their calls too, and must leave them passing.
import type { SourceChecker } from '../../collector/messages';
import { firstReason } from '../../present/recheck';
import { describeObstacle } from '../../present/verification';
import { needsNoCondition } from '../../protocol/optimization';
import { CommandError, describeFailure } from '../command-error';
import { Runner, type CommandOptions } from '../timing/runner';
import { asTarget, Variants, type CodeOptions } from '../timing/variants';
import type { Budget } from './budget';
import type { Contender } from './ledger';
import { isVerifiable } from './remedies';

/** Checking each call slows the tests. Past this many times their usual time, and a few seconds, they hang. */
const HANG_FACTOR = 10;
const HANG_EXTRA_MS = 20_000;

export class Tests {
  readonly notes = new Set<string>();
  private readonly runner: Runner;
  private readonly variants: Variants;
  private limitMs = Infinity;

  /** `line` is for the system's shell. */
  constructor(
    dist: string,
    line: string,
    private readonly budget: Budget,
    private readonly options: Pick<CommandOptions, 'cwd' | 'env' | 'signal'> & CodeOptions,
    checker?: SourceChecker,
  ) {
    this.runner = new Runner(dist, { command: [line], shell: true, cwd: options.cwd, env: options.env }, checker);
    this.variants = new Variants(this.runner, options);
  }

  /** Throws if they fail without any cache. */
  async begin(): Promise<void> {
    this.budget.announce('Running the tests as they are');
    const run = await this.budget
      .aside(() => this.variants.time([], this.options.signal))
      .catch((error: Error) => {
        const isEndless = error instanceof CommandError && error.kind === 'server';
        throw isEndless
          ? new CommandError('fails', 'The tests do not end. Give a command that runs them once.')
          : error;
      });
    if (run.code !== 0) throw new CommandError('fails', describeFailure('Without any cache, the tests', run));
    this.limitMs = HANG_FACTOR * run.ms + HANG_EXTRA_MS;
  }

  /** What the tests' calls show against one of these caches, with the others in place. */
  async findingAgainst(caches: Contender[], others: Contender[]): Promise<string | undefined> {
    const targets = [
      ...caches.map((each) => asTarget(each, 'observe')),
      ...others.map((each) => asTarget(each, 'try')),
    ];
    const options = { root: this.options.root, targets, verify: true };
    const run = await this.inTime((signal) => this.runner.record(options, signal));
    for (const [index, cache] of caches.entries()) {
      const {
        safety = cache.safety,
        notVerified,
        calls,
      } = run?.report.functions[index] ?? { notVerified: 'too-slow' as const };
      if (!isVerifiable(safety)) return firstReason(safety);
      if (calls === 0) this.notes.add(`The tests never call ${cache.name}.`);
      else if (notVerified && notVerified !== 'no-repeat' && !needsNoCondition(safety)) {
        this.notes.add(
          `The conditions of ${cache.name} were not checked in the tests: ${describeObstacle(notVerified)}.`,
        );
      }
    }
    return undefined;
  }

  /** How they fail with these caches, on top of what the files hold. */
  async failureWith(caches: Contender[]): Promise<string | undefined> {
    const run = await this.inTime((signal) => this.variants.time(caches, signal));
    if (!run) return 'The tests did not end in time.';
    return run.code === 0 ? undefined : describeFailure('The tests', run);
  }

  close(): void {
    this.variants.close();
    this.runner.close();
  }

  /** `undefined` if it hangs. */
  private async inTime<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T | undefined> {
    const { signal } = this.options;
    const timeout = AbortSignal.timeout(Math.round(this.limitMs));
    try {
      return await this.budget.aside(() => work(signal ? AbortSignal.any([signal, timeout]) : timeout));
    } catch (error) {
      if (timeout.aborted && !signal?.aborted) return undefined;
      throw error;
    }
  }
}
