// A cache that Apply has written stands aside while its function is tried, and works as always otherwise.
import { PASS, type AnyFunction, type Controls } from '../../cache/common';
import type { Probe } from './probe';

const ALWAYS_MISSES = { lookup: () => PASS };
const { apply } = Reflect;

/** What instrumented code, and the helper that Apply writes, call for an applied function. */
export class AppliedCaches {
  private readonly offered = new WeakMap<AnyFunction, () => Probe>();
  private readonly linked = new WeakSet<Controls>();

  /** Gives the cache that a function's body should consult. */
  consult(cache: Controls, probe: Probe): unknown {
    return this.standsAside(cache, probe) ? ALWAYS_MISSES : cache;
  }

  /** If so, an inline cache takes the call for a miss. It still stores the result, and so stays bounded and current. */
  isTried(probe: Probe): boolean {
    return probe.currentTrial() !== undefined;
  }

  /** Takes note of an instrumented function on its way to `memoize`. */
  offer(fn: AnyFunction, probeOf: () => Probe): AnyFunction {
    this.offered.set(fn, probeOf);
    return fn;
  }

  /** Gives the function that `memoize` should return. */
  adopt(fn: AnyFunction, wrapped: AnyFunction, cache: Controls): AnyFunction {
    const probeOf = this.offered.get(fn);
    if (!probeOf) return wrapped;
    const choose = (): AnyFunction => (this.standsAside(cache, probeOf()) ? fn : wrapped);
    return function (this: unknown, ...args: unknown[]) {
      return apply(choose(), this, args);
    };
  }

  private standsAside(cache: Controls, probe: Probe): boolean {
    if (!this.linked.has(cache)) this.link(cache, probe);
    return this.isTried(probe);
  }

  /** A program that clears its cache relies on fresh results, so its controls must reach the trial. */
  private link(cache: Controls, probe: Probe): void {
    this.linked.add(cache);
    const { cacheClear, cacheInfo } = cache;
    cache.cacheClear = () => {
      apply(cacheClear, cache, []);
      probe.clear();
    };
    cache.cacheInfo = () => probe.currentTrial()?.info() ?? apply(cacheInfo, cache, []);
  }
}
