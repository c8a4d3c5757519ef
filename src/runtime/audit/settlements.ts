// A stored promise costs the time until it settles. A `then` would hide its unhandled rejection, so hooks watch it.
import type { Host } from '../core/host';

/** The hooks slow every promise down. They go once this many others have settled since the last one of interest. */
const PATIENCE = 20_000;

export class Settlements {
  private readonly waiting = new WeakMap<object, () => void>();
  private stop?: () => void;
  private others = 0;

  constructor(private readonly host: Pick<Host, 'watchPromises'>) {}

  /** It never calls back for a promise that has settled already. */
  watch(promise: object, onSettled: () => void): void {
    this.waiting.set(promise, onSettled);
    this.others = 0;
    this.stop ??= this.host.watchPromises({ settled: (settled) => this.settle(settled) });
  }

  private settle(promise: object): void {
    const onSettled = this.waiting.get(promise);
    if (onSettled) return onSettled();
    if (++this.others < PATIENCE) return;
    this.stop?.();
    this.stop = undefined;
  }
}
