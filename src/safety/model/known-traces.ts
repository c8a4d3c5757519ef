import type { Trace } from './trace';
import type { Instance } from './values';

/** The traces that the checks of one project share, by the function or class that each ran. */
export class KnownTraces {
  readonly setup = new WeakMap<Instance, Trace>();
  readonly summary = new WeakMap<Instance, Trace>();
  readonly specimen = new WeakMap<Instance, Trace>();
  /** How many are under way, one inside another. */
  nesting = 0;
}
