import { isPlainPromise } from '../../cache/promise';
import type { Call } from './call';
import { Promises, onOutcome, type Watcher } from './promises';

const { defineProperty, getPrototypeOf } = Reflect;
const RESOLVED = Promise.resolve();
/** One promise that is returned again and again may never get another handler. */
const MAX_WATCHERS = 100;
/** An `await` of a value that is no promise cannot be seen, so a tried call is followed through this many in a row. */
const BARE_AWAITS = 4;

/** Both `then` and `await` read a promise's `constructor`. Gives its undoing, unless the prototype is frozen. */
function beforeHandlers(listener: (promise: Promise<unknown>) => void): (() => void) | undefined {
  const { constructor } = RESOLVED;
  const prototype = getPrototypeOf(RESOLVED)!;
  const isSet = defineProperty(prototype, 'constructor', {
    get(this: Promise<unknown>) {
      listener(this);
      return constructor;
    },
    set(this: object, value: unknown) {
      defineProperty(this, 'constructor', { value, writable: true, enumerable: true, configurable: true });
    },
  });
  return isSet ? () => defineProperty(prototype, 'constructor', { value: constructor, writable: true }) : undefined;
}

/**
 * Follows promises where the engine has no hooks for that, as in a page.
 *
 * A trial must also see a call that is made for it by a function without a probe, after an `await` there. Handlers run
 * in the order in which they were added. So one of ours goes before those that a tried call adds to a promise, and makes
 * that call the current one, and another goes behind them.
 */
export class UnhookedPromises extends Promises {
  private readonly watchers = new WeakMap<object, Watcher[]>();
  private readonly handled = new WeakSet<object>();
  /** The promises that have had the first of those two handlers. */
  private readonly opened = new Set<Promise<unknown>>();
  private stopListening?: () => void;
  private isAdding = false;

  override watch(promise: Promise<unknown>, watcher: Watcher): void {
    if (!isPlainPromise(promise)) return;
    if (this.handled.has(promise)) return this.addHandler(promise, watcher.settled);
    this.listen();
    const watchers = this.watchers.get(promise) ?? [];
    if (watchers.length < MAX_WATCHERS) watchers.push(watcher);
    this.watchers.set(promise, watchers);
  }

  override begins(call: Call): void {
    if (!call.miss) return;
    this.listen();
    this.close();
    this.resume(call, BARE_AWAITS);
  }

  override returns(): void {
    if (this.opened.size === 0) return;
    this.close();
    if (this.current) this.resume(this.current, BARE_AWAITS);
  }

  /** A handler that is added just before the `await` adds its own runs just before the call goes on. */
  override awaits(call: Call, awaited: unknown): void {
    this.leaves(call);
    const isPrimitive = awaited === null || (typeof awaited !== 'object' && typeof awaited !== 'function');
    if (!isPrimitive && !(this.host.isPromise(awaited) && isPlainPromise(awaited))) return;
    this.addHandler(isPrimitive ? RESOLVED : (awaited as Promise<unknown>), () => {
      // A `for await` goes on without passing the probe.
      this.addHandler(RESOLVED, () => this.leaves(call));
      this.resume(call, BARE_AWAITS);
    });
  }

  override leaves(call: Call): void {
    if (this.current !== call) return;
    this.current = undefined;
    this.close();
  }

  override stopUnlessNeeded(): void {
    // Another tried call may be under way, and yet return a promise.
    if (this.isNeeded || this.current?.outer) return;
    this.stopListening?.();
    this.stopListening = undefined;
  }

  private resume(call: Call, bareAwaits: number): void {
    this.current = call;
    if (bareAwaits > 0) this.open(RESOLVED, bareAwaits - 1);
  }

  private open(promise: Promise<unknown>, bareAwaits: number): void {
    const call = this.current;
    const miss = call?.miss;
    if (!miss || this.opened.has(promise)) return;
    this.opened.add(promise);
    this.addHandler(promise, () => call.miss === miss && this.resume(call, bareAwaits));
  }

  private close(): void {
    for (const promise of this.opened) {
      this.addHandler(promise, () => {
        this.current = undefined;
        this.close();
      });
    }
    this.opened.clear();
  }

  private listen(): void {
    this.stopListening ??= beforeHandlers((promise) => this.onHandler(promise));
  }

  /** From now on a handler of ours hides no unhandled rejection. */
  private onHandler(promise: Promise<unknown>): void {
    if (this.isAdding) return;
    const watchers = this.watchers.get(promise);
    this.watchers.delete(promise);
    if (watchers) this.handled.add(promise);
    for (const { settled } of watchers ?? []) this.addHandler(promise, settled);
    if (this.current?.miss && this.host.isPromise(promise) && isPlainPromise(promise)) this.open(promise, BARE_AWAITS);
  }

  private addHandler(promise: Promise<unknown>, handler: Watcher['settled']): void {
    this.isAdding = true;
    onOutcome(promise, handler);
    this.isAdding = false;
  }
}
