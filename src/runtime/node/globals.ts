import { unmark } from '../../protocol/markers';
import { RUNTIME_GLOBAL } from '../../protocol/plan';
import type { AppliedCaches } from '../core/applied';
import type { Probe } from '../core/probe';

/** What instrumented code, and the helper that Apply writes, find in the global. */
export interface Runtime {
  probe(info: string): Probe;
  applied: AppliedCaches;
}

/** Programs send their functions' text to workers and browsers, where there are no probes. */
function restoreSourceText(prototype: typeof Function.prototype): void {
  const original = prototype.toString;
  const { toString } = {
    toString(this: unknown): string {
      return unmark(original.call(this === toString ? original : this));
    },
  };
  Object.setPrototypeOf(toString, prototype);
  // A frozen prototype refuses, and its functions then show their probes.
  Reflect.defineProperty(prototype, 'toString', { value: toString });
}

/** Prepares a realm for instrumented code. `holder` is its global object, or the sandbox behind that. */
export function installRuntime(holder: object, functionPrototype: typeof Function.prototype, runtime: Runtime): void {
  if (Object.hasOwn(holder, RUNTIME_GLOBAL)) return;
  Object.defineProperty(holder, RUNTIME_GLOBAL, { value: runtime });
  restoreSourceText(functionPrototype);
}
