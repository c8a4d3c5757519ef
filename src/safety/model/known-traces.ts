import type { Trace } from './trace';
import type { Instance } from './values';

class AllowanceSpent extends Error {}

/** Parsing and evaluating this much of a module's text takes about as long as a step. */
const CHARACTERS_PER_STEP = 6;

/** The traces that the checks of one project share, by the function or class that each ran. */
export class KnownTraces {
  readonly setup = new WeakMap<Instance, Trace>();
  readonly summary = new WeakMap<Instance, Trace>();
  readonly specimen = new WeakMap<Instance, Trace>();
  /** How many are under way, one inside another. */
  nesting = 0;
  /** The steps that searches may still take for the current question. */
  private stepsLeft = Infinity;
  private mustStop = (): boolean => false;
  private isSearching = false;
  private modulesLoading = 0;

  allow(steps: number, mustStop = (): boolean => false): void {
    this.stepsLeft = steps;
    this.mustStop = mustStop;
  }

  limit(steps: number): void {
    this.stepsLeft = Math.min(this.stepsLeft, steps);
  }

  /** Runs work that makes summaries, each of which can ask for more. Nothing if the allowance runs out. */
  search<T>(work: () => T): T | undefined {
    const { isSearching } = this;
    this.isSearching = true;
    try {
      return work();
    } catch (error) {
      if (error instanceof AllowanceSpent) return undefined;
      throw error;
    } finally {
      this.isSearching = isSearching;
    }
  }

  /** Ends the search under way if nothing is left. */
  spend(steps: number): void {
    if (!this.isSearching) return;
    this.stepsLeft -= steps;
    if (this.modulesLoading === 0 && (this.stepsLeft < 0 || this.mustStop())) throw new AllowanceSpent();
  }

  /** A search pays for the modules that it loads, but cannot end in one: later questions would find half of it. */
  load(text: string, run: () => void): void {
    this.modulesLoading++;
    try {
      this.spend(text.length / CHARACTERS_PER_STEP);
      run();
    } finally {
      this.modulesLoading--;
    }
  }

  /** Keeps a trace from its start, so that recursion finds it, and forgets it if it is abandoned. */
  record(kind: 'setup' | 'summary' | 'specimen', key: Instance, trace: Trace, run: () => void): Trace {
    this.spend(0);
    this[kind].set(key, trace);
    this.nesting++;
    try {
      run();
    } catch (error) {
      this[kind].delete(key);
      throw error;
    } finally {
      this.nesting--;
    }
    if (this.isSearching) this.stepsLeft -= trace.cost;
    return trace;
  }
}
