import { Lru } from './lru';
import { OLDER } from './table';

/** Evicts the entry that was used last. */
export class Mru extends Lru {
  override victim(): number {
    return this.rows[OLDER] ?? 0;
  }
}
