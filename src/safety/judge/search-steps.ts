/**
 * How far one question may search other functions for changes to state, by what is known without that search.
 * A search that runs out leaves a doubt, so it never makes a verdict kinder.
 */
export const SEARCH_STEPS = {
  /** The search decides the verdict. */
  open: 1_500_000,
  /** It may still spare a condition. */
  unsafe: 250_000,
  /** No condition could save the function, so it only lengthens the list of reasons. */
  hopeless: 100_000,
};
