import { Lru } from './lru';

/** Evicts the entry that was used last. */
export class Mru extends Lru {
  override victim(): number {
    return this.links[0]!;
  }
}
