// The global through which rewritten code reaches the runtime. It knows no platform, so a page can use it too.
import type { FunctionInfo } from '../../protocol/events';
import { unmark } from '../../protocol/markers';
import { RUNTIME_GLOBAL } from '../../protocol/plan';
import type { CacheSite } from '../audit/site';
import { AppliedCaches } from '../core/applied';
import type { Witness } from '../core/inspect/witness';
import type { Probe } from '../core/probe';
import { isReference } from '../core/references';
import type { Thread } from '../core/thread';

// Taken before the program can replace them.
const { apply, defineProperty, setPrototypeOf } = Reflect;
const { parse } = JSON;

/** What instrumented code, and the helper that Apply writes, find in the global. */
export interface Runtime {
  /** `entry` is the JSON of an index into `files` and the rest of a `FunctionInfo`. */
  probe(files: string[], entry: string): Probe;
  /** `info` is the JSON of a `CacheInfo`. */
  cache(info: string): CacheSite;
  /** The program has come to a marked place. */
  reached(mark: number): void;
  /** These give the value of the call, or of the read of state, at a marked place. */
  gave<T>(mark: number, value: T): T;
  read<T>(mark: number, value: T): T;
  /** `===` and `==`. */
  same(a: unknown, b: unknown): boolean;
  looselySame(a: unknown, b: unknown): boolean;
  /** Once a verified function has run. */
  witness(): Witness | undefined;
  /** Gives a function the name that it had before the rewriter changed it. */
  named<T extends object>(fn: T, name: string): T;
  /** Fills an array of the program's realm with the values of an object's indexes. */
  fill(array: unknown[], values: Record<string, unknown>): unknown[];
  applied: AppliedCaches;
}

const ASLEEP = { skip: 1, suspend: (_: unknown, awaited: unknown) => awaited };

/** The probe of a function that our own start-up calls. It ignores those calls, and later forwards to the real probe. */
function standIn(find: () => Probe | undefined): Probe {
  return new Proxy({} as Probe, {
    get(_, key) {
      const probe = find() ?? ASLEEP;
      const value: unknown = Reflect.get(probe, key);
      return typeof value === 'function' ? value.bind(probe) : value;
    },
    set: (_, key, value) => Reflect.set(find() ?? {}, key, value),
  });
}

/** `start` gives this thread's probes, and `started` does so only if there are any. */
export function createRuntime(start: () => Thread, started: () => Thread | undefined): Runtime {
  // Starting uses the platform's functions, which the program may have wrapped in functions of its own.
  let isStarting = false;
  const witness = (): Witness | undefined => started()?.witness;
  const differ = (a: unknown, b: unknown): false => {
    if (isReference(a) && isReference(b)) witness()?.compared(a, b);
    return false;
  };
  return {
    probe(files, entry) {
      const described = parse(entry) as [number, Omit<FunctionInfo, 'file'>];
      const info = { ...described[1], file: files[described[0]] };
      if (isStarting) return standIn(() => (isStarting ? undefined : started()?.probe(info)));
      isStarting = true;
      try {
        return start().probe(info);
      } finally {
        isStarting = false;
      }
    },
    cache: (info) => start().audit.site(parse(info)),
    reached: (mark) => witness()?.reached(mark),
    gave(mark, value) {
      witness()?.gave(mark, value);
      return value;
    },
    read(mark, value) {
      witness()?.read(mark, value);
      return value;
    },
    same: (a, b) => a === b || differ(a, b),
    // It stands for the program's own `==`.
    looselySame: (a, b) => a == b || differ(a, b),
    witness,
    named(fn, name) {
      defineProperty(fn, 'name', { __proto__: null, value: name } as PropertyDescriptor);
      return fn;
    },
    fill(array, values) {
      setPrototypeOf(values, null);
      for (const index in values) {
        const item = { __proto__: null, value: values[index], writable: true, enumerable: true, configurable: true };
        defineProperty(array, array.length, item);
      }
      return array;
    },
    applied: new AppliedCaches(),
  };
}

/** Programs send their functions' text to workers and browsers, where there are no probes. */
function restoreSourceText(prototype: typeof Function.prototype, originalText: (text: string) => string): void {
  const original = prototype.toString;
  const { toString } = {
    toString(this: unknown): string {
      return originalText(apply(original, this === toString ? original : this, []));
    },
  };
  setPrototypeOf(toString, prototype);
  // A frozen prototype refuses, and its functions then show their probes.
  defineProperty(prototype, 'toString', { value: toString });
}

/** Prepares a realm for instrumented code. `holder` is its global object, or the sandbox behind that. */
export function installRuntime(
  holder: object,
  functionPrototype: typeof Function.prototype,
  runtime: Runtime,
  originalText = unmark,
): void {
  if (Object.hasOwn(holder, RUNTIME_GLOBAL)) return;
  defineProperty(holder, RUNTIME_GLOBAL, { value: runtime });
  restoreSourceText(functionPrototype, originalText);
}
