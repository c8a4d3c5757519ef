import { CHOSEN, unmark } from '../../protocol/markers';
import { RUNTIME_GLOBAL } from '../../protocol/plan';
import type { Probe } from '../probe';

/** What instrumented code, and the helper that Apply writes, find in the global. */
export interface Runtime {
  probe(info: string): Probe;
  /** Whether a trial has taken this function over, so that its applied cache must stand aside. */
  adopt(fn: unknown): boolean;
}

const nativeToString = Function.prototype.toString;

export function isChosen(fn: unknown): boolean {
  if (typeof fn !== 'function') return false;
  const text = nativeToString.call(fn);
  // Only the function's own closing ends its text: a chosen one may lie inside one that is not.
  return [`${CHOSEN}}`, `${CHOSEN}/*»*/}`].some((ending) => text.endsWith(ending));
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
