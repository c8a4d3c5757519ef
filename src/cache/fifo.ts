import { Lru } from './lru';

/** Evicts the entry that was stored first. */
export class Fifo extends Lru {
  override use(): void {
    // A hit leaves the order as it is.
  }
}
