/**
 * How far one question may search other functions for changes to state, by what is known without that search.
 * A search that runs out leaves a doubt, so it never makes a verdict kinder.
 */
export interface SearchSteps {
  /** The search decides whether the function is safe. */
  open: number;
  /** It can only tell `unknown` from `unsafe`. */
  doubted: number;
  /** It may still spare a condition. */
  unsafe: number;
  /** No condition could save the function, so it only lengthens the list of reasons. */
  hopeless: number;
}

export const THOROUGH: SearchSteps = { open: 1_500_000, doubted: 1_500_000, unsafe: 250_000, hopeless: 100_000 };
/** For a report that waits for many verdicts. Only a function that may be safe is worth a long search. */
export const BRIEF: SearchSteps = { open: 100_000, doubted: 10_000, unsafe: 10_000, hopeless: 2000 };
