// A memoizer is watched from both sides: the function that it returns sees each call, and the function that it is
// given sees each miss. Proxies keep the name, length and properties of both, and no library's internals are read.
import type { CacheWatcher, Callable, Key, Miss } from './library';

const { apply, get, getOwnPropertyDescriptor } = Reflect;
const NativeProxy = Proxy;
const originals = new WeakMap<object, Callable>();
// Bound now, since runtime/audit/identities.ts stands in for these methods at times, and asks here.
const [getOriginal, setOriginal] = [originals.get.bind(originals), originals.set.bind(originals)];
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
  beforeCall?(made: never): void;
  sizeOf?(call: Call): unknown;
  /** The memoizer decides between hit and miss only after it has returned. */
  decidesLater?: boolean;
  /** It may be a helper of the program's, whose store an audit watches. */
  offersItself?: boolean;
}

type Interceptor = (fn: Callable, receiver: unknown, args: unknown[]) => unknown;

function readOriginal(target: Callable, name: string | symbol): unknown {
  const value: unknown = get(target, name);
  if (typeof value !== 'function' || getOwnPropertyDescriptor(target, name)?.configurable === false) return value;
  // The built-in one would call a proxy native code.
  if (name === 'toString') return () => apply(value, target, []);
  return originalOf(value);
}

/** The function that a proxy of ours stands for, or else the value. */
export function originalOf(value: unknown): unknown {
  return getOriginal(value as object) ?? value;
}

/** Stands in for a function in all but its identity, until `apply` is taken from its `handler`. */
export function intercept(fn: Callable, call: Interceptor, handler: ProxyHandler<Callable> = {}): Callable {
  handler.apply = call;
  handler.get = readOriginal;
  const proxy = new NativeProxy(fn, handler);
  setOriginal(proxy, fn);
  return proxy;
}

export function isCallable(value: unknown): value is Callable {
  return typeof value === 'function';
}

export class MemoizedFunction {
  private current?: Call;
  /** The latest calls that count as hits, unless their function is called later. */
  private readonly waiting: { args: unknown[]; lookup: number }[] = [];
  private hasForgottenCalls = false;

  constructor(
    private readonly cache: CacheWatcher,
    private readonly rule: KeyRule,
  ) {}

  /** For a function from which the memoizer gets the key. It is never called a second time to learn that. */
  capture(keyFunction: Callable, position = 0): Callable {
    return intercept(keyFunction, (fn, receiver, args) => {
      const call = this.current;
      const value = apply(fn, receiver, args);
      if (call && !call.miss) (call.captured ??= [])[position] = value;
      return value;
    });
  }

  /** For the function that is cached. */
  inner(cached: Callable, handler?: ProxyHandler<Callable>): Callable {
    const { cache, rule } = this;
    return intercept(
      cached,
      (fn, receiver, args) => {
        const call = this.current;
        if (rule.offersItself) cache.offer(false);
        // A development build may run the function again to check it.
        if (cache.isServed || call?.miss) return apply(fn, receiver, args);
        const miss = call ? (call.miss = cache.miss(rule.keyOf(call))) : this.missOf(args);
        const result = apply(fn, receiver, args);
        miss?.stop();
        if (call) call.result = result;
        else miss?.store(result);
        return result;
      },
      handler,
    );
  }

  /** For what the memoizer returns. */
  outer(made: unknown): unknown {
    return isCallable(made) ? intercept(made, (fn, receiver, args) => this.call(fn, receiver, args)) : made;
  }

  call(made: Callable, receiver: unknown, args: unknown[]): unknown {
    const { cache, rule, current: outer } = this;
    const call: Call = (this.current = { receiver, args, captured: undefined, miss: undefined, result: undefined });
    rule.beforeCall?.(made as never);
    if (rule.offersItself) cache.offer(true);
    const began = cache.beginLookup();
    let returned = false;
    // Catching and throwing again would move the place that Node prints for an uncaught error.
    try {
      const result = apply(made, receiver, args);
      returned = true;
      if (call.miss) call.miss.store(call.result, this.sizeOf(call));
      else if (!cache.isServed) this.noteHit(args, cache.hit(rule.keyOf(call), began), result);
      return result;
    } finally {
      this.current = outer;
      if (rule.offersItself) cache.offer(false);
      if (!returned) call.miss?.fail();
    }
  }

  /** The earlier call with these arguments was a miss after all. There is none for a refresh in the background. */
  missOf(args: unknown[]): Miss | undefined {
    // A memoizer passes a callback of its own.
    const isAlike = (given: unknown[]): boolean =>
      args.every((value, at) => isCallable(value) || Object.is(value, given[at]));
    const index = this.waiting.findIndex((call) => isAlike(call.args));
    if (index >= 0) return this.cache.missAfterAll(this.waiting.splice(0, index + 1)[index].lookup);
    return this.hasForgottenCalls ? this.cache.missAfterAll() : undefined;
  }

  private sizeOf(call: Call): number | undefined {
    const size = this.rule.sizeOf?.(call);
    return typeof size === 'number' ? size : undefined;
  }

  private noteHit(args: unknown[], lookup: number, result: unknown): void {
    if (!this.rule.decidesLater || !(result === undefined || this.cache.isPromise(result))) return;
    if (this.waiting.push({ args, lookup }) <= MAX_WAITING_CALLS) return;
    this.waiting.shift();
    this.hasForgottenCalls = true;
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

export const MEMOIZED_TWICE = 'It is given a function that is memoized already, which the library unwraps.';
