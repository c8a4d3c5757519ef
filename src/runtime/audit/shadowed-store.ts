// A store that may be used from anywhere is watched through methods of the instance that hide those of its class.
import type { Callable, WatchedStore } from '../../libraries/library';
import { shadow } from '../../libraries/shadow';
import type { CacheInfo } from '../../protocol/audit';
import type { Instance } from './instance';
import { Store } from './store';

const { apply, get } = Reflect;
const NONE = Symbol();
const MAX_AWAITED = 4096;
const ANSWERS_LATER =
  'It answers with promises, and the source does not show a function that waits for one and then stores.';

export class ShadowedStore implements WatchedStore {
  isBusy = false;
  private readonly store: Store;
  /** The key of a `has` that a `get` may follow as part of the same lookup, at once or after the `set`. */
  private asked: unknown = NONE;
  /** The keys whose `has` has missed. */
  private readonly awaited = new Set<unknown>();
  /** The key of the latest lookup, if that found a falsy value. */
  private foundFalsy: unknown = NONE;

  /** A library tells the name of its size. Otherwise the store is known only by its place. */
  constructor(
    instance: Instance,
    private readonly target: object,
    source: CacheInfo | { sizeName?: string },
  ) {
    const counter = (store: object): unknown => 'sizeName' in source && source.sizeName && get(store, source.sizeName);
    this.store = new Store(instance, target, 'library' in source ? source : { counter });
    instance.recorder.shared.shadowed.set(target, this.store);
    const methods = target as Record<string, unknown>;
    shadow(methods, 'has', (has, self, args) => this.lookUp(has, self, args, true));
    shadow(methods, 'get', (method, self, args) => this.lookUp(method, self, args, false));
    shadow(methods, 'set', (set, self, args) => this.set(set, self, args));
  }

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
    const { store, awaited } = this;
    if (this.isBusy || store.isConsulted) return apply(method, self, args);
    const [key] = args;
    const isCounted = !isHas && Object.is(key, this.asked);
    const began = isCounted ? NaN : store.beginLookup();
    const result = this.run(true, method, self, args);
    this.asked = isHas ? key : NONE;
    this.foundFalsy = !isHas && !result && result !== undefined ? key : NONE;
    if (isCounted) return result;
    if (store.answersLater(result)) store.instance.decline(ANSWERS_LATER);
    else if (isHas ? result : result !== undefined) store.hit(key, began);
    else {
      store.miss(this.target, key);
      if (awaited.size >= MAX_AWAITED) awaited.clear();
      if (isHas) awaited.add(key);
    }
    return result;
  }

  private set(method: Callable, self: unknown, args: unknown[]): unknown {
    const { store } = this;
    if (this.isBusy || store.isConsulted) return apply(method, self, args);
    const [key, value] = args;
    const isRejected = !value && Object.is(key, this.foundFalsy);
    const storing = store.take(key) ?? (isRejected ? { key } : store.takeLatest(key));
    storing?.miss?.stop();
    this.asked = this.awaited.delete(key) ? key : NONE;
    this.foundFalsy = NONE;
    const result = this.run(true, method, self, args);
    if (storing) store.stored(storing, value, store.count(this.target));
    return result;
  }
}
