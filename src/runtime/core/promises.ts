import { isPlainPromise } from '../../cache/promise';
import type { Call } from './call';
import type { Host } from './host';

export interface Watcher {
  /** A handler of the promise is about to run, and `settled` will follow it. */
  settling(): void;
  settled(failed: boolean, outcome: unknown): void;
}

interface Watch {
  promise: Promise<unknown>;
  watcher: Watcher;
  handlers: number;
  done: boolean;
}

const { then } = Promise.prototype;

/** Marks the promise as handled, so use it only on one that is. */
export function onOutcome(promise: Promise<unknown>, report: Watcher['settled']): void {
  void then.call(
    promise,
    (value) => report(false, value),
    (error) => report(true, error),
  );
}

/**
 * Follows promises from the outside. A handler of ours would hide an unhandled rejection, so one is added
 * only once the program's own is about to run.
 */
export class Promises {
  /** The async call whose code is running. */
  current: Call | undefined;
  private readonly owners = new WeakMap<object, Call>();
  private readonly watched = new WeakMap<object, Watch[]>();
  /** By the promise that `then` or `await` makes. */
  private readonly reactions = new WeakMap<object, Watch[]>();
  private borrower?: Call;
  private lent?: object;
  private stop?: () => void;
  private closely = false;
  protected isNeeded = false;

  constructor(protected readonly host: Host) {}

  /** A call that may share its promise has begun, has left the stack, is about to wait, or ends. Hooks need not be told. */
  begins?(call: Call): void;
  returns?(): void;
  awaits?(call: Call, awaited: unknown): void;
  leaves?(call: Call): void;

  /** Following `closely` tells outcomes and async nesting, and slows every promise more. */
  follow(closely: boolean): void {
    if (this.stop && (this.closely || !closely)) return;
    this.stop?.();
    this.closely = closely;
    const settled = (promise: object): void => this.onSettled(promise);
    this.stop = this.host.watchPromises(
      closely
        ? {
            settled,
            init: (promise, parent) => this.onInit(promise, parent),
            before: (promise) => this.onBefore(promise),
            after: () => (this.current = undefined),
          }
        : { settled },
    );
  }

  /** Some function has been seen to return promises. */
  keepFollowing(): void {
    this.isNeeded = true;
  }

  stopUnlessNeeded(): void {
    if (this.isNeeded) return;
    this.stop?.();
    this.stop = undefined;
  }

  /** The promise that an `await` is about to make belongs to `call`, though its caller runs next. */
  lendNext(call: Call): void {
    this.borrower = call;
  }

  watch(promise: Promise<unknown>, watcher: Watcher): void {
    const watches = this.watched.get(promise) ?? [];
    // One promise that is returned again and again may never settle again.
    if (watches.length < 100) watches.push({ promise, watcher, handlers: 0, done: false });
    this.watched.set(promise, watches);
  }

  private onInit(promise: object, parent: object | undefined): void {
    const owner = this.borrower ?? this.current;
    if (owner) this.owners.set(promise, owner);
    this.lent = this.borrower && promise;
    this.borrower = undefined;
    const watches = parent && this.watched.get(parent);
    if (!watches) return;
    for (const watch of watches) watch.handlers++;
    this.reactions.set(promise, [...watches]);
  }

  private onSettled(promise: object): void {
    // `await 1` first makes a promise for the value, and then the one that matters.
    if (promise === this.lent) this.borrower = this.owners.get(promise);
    // One that settles before its handler has run was such a promise, and no handler.
    for (const watch of this.reactions.get(promise) ?? []) watch.handlers--;
    this.reactions.delete(promise);
    for (const watch of this.watched.get(promise) ?? []) {
      if (watch.handlers === 0 && this.finish(watch)) watch.watcher.settled(false, watch.promise);
    }
  }

  private onBefore(promise: object): void {
    this.current = this.borrower = this.lent = undefined;
    for (const watch of this.reactions.get(promise) ?? []) {
      if (!this.finish(watch)) continue;
      if (isPlainPromise(watch.promise)) {
        watch.watcher.settling();
        onOutcome(watch.promise, watch.watcher.settled);
      } else watch.watcher.settled(false, watch.promise);
    }
    this.current = this.owners.get(promise);
  }

  private finish(watch: Watch): boolean {
    if (watch.done) return false;
    this.watched.delete(watch.promise);
    return (watch.done = true);
  }
}
