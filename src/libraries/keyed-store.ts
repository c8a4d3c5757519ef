// A store with `get`, `has` and `set` is watched through methods of the instance that hide those of its class.
import type { CacheWatcher, Callable, Miss } from './library';

const { apply, defineProperty } = Reflect;
const MAX_OPEN_MISSES = 4096;
const NONE = Symbol();

export type Store = Record<string, unknown>;

/** The new method is not enumerable, so comparisons and `console.log` do not see it. */
export function shadow(
  store: Store,
  name: string,
  call: (method: Callable, self: unknown, args: unknown[]) => unknown,
): void {
  const own = Object.hasOwn(store, name) ? store[name] : undefined;
  if (typeof store[name] !== 'function') return;
  const prototype = Object.getPrototypeOf(store);
  const { [name]: value } = {
    [name](this: unknown, ...args: unknown[]): unknown {
      // Read each time, since a test may spy on the class.
      return call(own ?? prototype[name], this, args);
    },
  };
  defineProperty(store, name, { value, writable: true, configurable: true });
}

export class KeyedStore {
  /** The library is calling its own methods. */
  isBusy = false;
  private readonly open = new Map<unknown, { miss: Miss; isHas: boolean }[]>();
  /** The key of a `has` that a `get` may follow as part of the same lookup, at once or after the `set`. */
  private asked: unknown = NONE;

  constructor(
    private readonly store: Store,
    private readonly cache: CacheWatcher,
    private readonly sizeName: string,
  ) {
    cache.claim(store);
    shadow(store, 'has', (has, self, args) => this.lookUp(has, self, args, true));
    shadow(store, 'get', (get, self, args) => this.lookUp(get, self, args, false));
    shadow(store, 'set', (set, self, args) => this.set(set, self, args));
  }

  get size(): number | undefined {
    const size = this.store[this.sizeName];
    return typeof size === 'number' ? size : undefined;
  }

  /** Runs code that is the library's if `isBusy`, and otherwise the program's. */
  run(isBusy: boolean, fn: Callable, self: unknown, args: unknown[]): unknown {
    const wasBusy = this.isBusy;
    this.isBusy = isBusy;
    try {
      return apply(fn, self, args);
    } finally {
      this.isBusy = wasBusy;
    }
  }

  private lookUp(method: Callable, self: unknown, args: unknown[], isHas: boolean): unknown {
    if (this.isBusy) return apply(method, self, args);
    const [key] = args;
    const isCounted = !isHas && Object.is(key, this.asked);
    const began = isCounted ? NaN : this.cache.beginLookup();
    const result = this.run(true, method, self, args);
    this.asked = isHas ? key : NONE;
    if (isCounted) return result;
    if (isHas ? result : result !== undefined) this.cache.hit({ values: [key] }, began);
    else this.openMiss(key, isHas);
    return result;
  }

  private openMiss(key: unknown, isHas: boolean): void {
    const { open } = this;
    if (open.size >= MAX_OPEN_MISSES) open.clear();
    const misses = open.get(key) ?? [];
    if (misses.length === 0) open.set(key, misses);
    if (misses.push({ miss: this.cache.miss({ values: [key] }), isHas }) > MAX_OPEN_MISSES) misses.length = 1;
  }

  private set(method: Callable, self: unknown, args: unknown[]): unknown {
    if (this.isBusy) return apply(method, self, args);
    const [key, value] = args;
    const misses = this.open.get(key);
    const { miss, isHas } = misses?.pop() ?? {};
    miss?.stop();
    if (misses?.length === 0) this.open.delete(key);
    this.asked = isHas ? key : NONE;
    const result = this.run(true, method, self, args);
    miss?.store(value, this.size);
    return result;
  }
}
