// A memoizer is watched from both sides: the function that it returns sees each call, and the function that it is
// given sees each miss. Proxies keep the name, length and properties of both, and no library's internals are read.
import type { CacheWatcher, Callable, Key, Miss } from './library';

const { apply, get, getOwnPropertyDescriptor } = Reflect;
const NativeProxy = Proxy;
const originals = new WeakMap<object, Callable>();
const MAX_WAITING_CALLS = 1024;

export interface Call {
  receiver: unknown;
  args: unknown[];
  /** What the functions passed through `capture` have returned, by their position. */
  captured?: unknown[];
  miss?: Miss;
  result?: unknown;
}

export interface KeyRule {
  keyOf(call: Call): Key;
  sizeOf?(made: never): unknown;
  /** The memoizer decides between hit and miss only after it has returned. */
  decidesLater?: boolean;
}

function readOriginal(target: Callable, name: string | symbol): unknown {
  const value: unknown = get(target, name);
  if (typeof value !== 'function' || getOwnPropertyDescriptor(target, name)?.configurable === false) return value;
  // The built-in one would call a proxy native code.
  if (name === 'toString') return () => apply(value, target, []);
  return originals.get(value) ?? value;
}

/** Stands in for a function in all but its identity. */
export function intercept(fn: Callable, call: (fn: Callable, receiver: unknown, args: unknown[]) => unknown): Callable {
  const proxy = new NativeProxy(fn, { apply: call, get: readOriginal });
  originals.set(proxy, fn);
  return proxy;
}

export function isCallable(value: unknown): value is Callable {
  return typeof value === 'function';
}

export class MemoizedFunction {
  private call?: Call;
  private readonly waiting: { args: unknown[]; lookup: number }[] = [];

  constructor(
    private readonly cache: CacheWatcher,
    private readonly rule: KeyRule,
  ) {}

  /** For a function from which the memoizer gets the key. It is never called a second time to learn that. */
  capture(keyFunction: Callable, position = 0): Callable {
    return intercept(keyFunction, (fn, receiver, args) => {
      const { call } = this;
      const value = apply(fn, receiver, args);
      if (call && !call.miss) (call.captured ??= [])[position] = value;
      return value;
    });
  }

  /** For the function that is cached. */
  inner(cached: Callable): Callable {
    return intercept(cached, (fn, receiver, args) => {
      const { call } = this;
      // A development build may run the function again to check it.
      if (!call || call.miss)
        return this.rule.decidesLater ? this.runLater(fn, receiver, args) : apply(fn, receiver, args);
      const miss = (call.miss = this.cache.miss(this.rule.keyOf(call)));
      call.result = apply(fn, receiver, args);
      miss.stop();
      return call.result;
    });
  }

  /** For what the memoizer returns. */
  outer(made: unknown): unknown {
    if (!isCallable(made)) return made;
    const { cache, rule } = this;
    return intercept(made, (fn, receiver, args) => {
      const outer = this.call;
      const call: Call = (this.call = { receiver, args, captured: undefined, miss: undefined, result: undefined });
      const began = cache.beginLookup();
      let returned = false;
      // Catching and throwing again would move the place that Node prints for an uncaught error.
      try {
        const result = apply(fn, receiver, args);
        returned = true;
        if (call.miss) call.miss.store(call.result, this.sizeOf(made));
        else this.noteHit(args, cache.hit(rule.keyOf(call), began));
        return result;
      } finally {
        this.call = outer;
        if (!returned) call.miss?.fail();
      }
    });
  }

  private sizeOf(made: unknown): number | undefined {
    const size = this.rule.sizeOf?.(made as never);
    return typeof size === 'number' ? size : undefined;
  }

  private noteHit(args: unknown[], lookup: number): void {
    if (this.rule.decidesLater && this.waiting.push({ args, lookup }) > MAX_WAITING_CALLS) this.waiting.shift();
  }

  private runLater(fn: Callable, receiver: unknown, args: unknown[]): unknown {
    const index = this.waiting.findIndex((call) => call.args.every((value, at) => Object.is(value, args[at])));
    const miss = this.cache.missAfterAll(this.waiting.splice(0, index + 1).at(-1)?.lookup);
    const result = apply(fn, receiver, args);
    miss.store(result);
    return result;
  }
}

/** Watches `memoize(fn, ...)`. `prepare` may pass other arguments through `capture`. */
export function watchMemoizer(
  args: unknown[],
  cache: CacheWatcher,
  rule: KeyRule,
  prepare?: (memoized: MemoizedFunction) => void,
): (made: unknown) => unknown {
  const [fn] = args;
  if (!isCallable(fn)) return (made) => made;
  const memoized = new MemoizedFunction(cache, rule);
  prepare?.(memoized);
  args[0] = memoized.inner(fn);
  return (made) => memoized.outer(made);
}

export function arityOf(fn: unknown): number | undefined {
  return isCallable(fn) ? fn.length : undefined;
}

/** The key of a memoizer that takes the first argument, unless a captured function has given another. */
export function firstOrCaptured({ captured, args }: Call): Key {
  return { values: captured ?? [args[0]], beside: args };
}

export const MEMOIZED_TWICE = 'It is given a function that is memoized already, which the library unwraps.';
