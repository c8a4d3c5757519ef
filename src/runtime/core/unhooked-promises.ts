import { isPlainPromise } from '../../cache/promise';
import type { Call } from './call';
import { Promises, onOutcome, type Watcher } from './promises';

const { defineProperty, getPrototypeOf } = Reflect;
const RESOLVED = Promise.resolve();
/** One promise that is returned again and again may never get another handler. */
const MAX_WATCHERS = 100;

/** Both `then` and `await` read a promise's `constructor`. Gives false if the prototype is frozen. */
function beforeHandlers(listener: (promise: Promise<unknown>) => void): boolean {
  const { constructor } = RESOLVED;
  return defineProperty(getPrototypeOf(RESOLVED)!, 'constructor', {
    get(this: Promise<unknown>) {
      listener(this);
      return constructor;
    },
    set(this: object, value: unknown) {
      defineProperty(this, 'constructor', { value, writable: true, enumerable: true, configurable: true });
    },
  });
}

/** Follows promises where the engine has no hooks for that, as in a page. */
export class UnhookedPromises extends Promises {
  private readonly watchers = new WeakMap<object, Watcher[]>();
  private readonly handled = new WeakSet<object>();
  private isListening = false;

  override watch(promise: Promise<unknown>, watcher: Watcher): void {
    if (!isPlainPromise(promise)) return;
    if (this.handled.has(promise)) return onOutcome(promise, watcher.settled);
    this.isListening ||= beforeHandlers((handled) => this.onHandler(handled));
    const watchers = this.watchers.get(promise) ?? [];
    if (watchers.length < MAX_WATCHERS) watchers.push(watcher);
    this.watchers.set(promise, watchers);
  }

  /** A handler that is added just before the `await` adds its own runs just before the call goes on. */
  override awaits(call: Call, awaited: unknown): void {
    this.leaves(call);
    const isPrimitive = awaited === null || (typeof awaited !== 'object' && typeof awaited !== 'function');
    if (!isPrimitive && !(this.host.isPromise(awaited) && isPlainPromise(awaited))) return;
    onOutcome(isPrimitive ? RESOLVED : (awaited as Promise<unknown>), () => {
      this.current = call;
      // A `for await` goes on without passing the probe.
      onOutcome(RESOLVED, () => this.leaves(call));
    });
  }

  override leaves(call: Call): void {
    if (this.current === call) this.current = undefined;
  }

  /** From now on a handler of ours hides no unhandled rejection. */
  private onHandler(promise: Promise<unknown>): void {
    const watchers = this.watchers.get(promise);
    if (!watchers) return;
    this.watchers.delete(promise);
    this.handled.add(promise);
    for (const { settled } of watchers) onOutcome(promise, settled);
  }
}
