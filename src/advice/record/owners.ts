import { Integers } from './arrays';

/** The object that owns each key of a trace, or would own it. An owner is a number, and 0 stands for none. */
export class Owners {
  /** The parameter or the path at which the owner stands. Absent as long as no key has held an object. */
  path?: string;
  /** The most keys that one owner has. */
  mostKeys = 0;
  callsWithout = 0;
  private readonly owners = new Integers();
  private readonly ranks = new Integers();
  private readonly counts = new Map<number, number>();

  /** Call for each call. Keys are numbered from 0 as they come. */
  note(key: number, owner: number): void {
    if (owner === 0) this.callsWithout++;
    if (owner === 0 || key < this.owners.length) return;
    // Most functions have no owners at all, so the keys without one are filled in only now.
    while (this.owners.length <= key) {
      this.owners.push(0);
      this.ranks.push(0);
    }
    const rank = this.keysOf(owner);
    this.owners.items[key] = owner;
    this.ranks.items[key] = rank;
    this.counts.set(owner, rank + 1);
    this.mostKeys = Math.max(this.mostKeys, rank + 1);
  }

  ownerOf(key: number): number {
    return key < this.owners.length ? this.owners.items[key] : 0;
  }

  /** The key's number among those of its owner. */
  rankOf(key: number): number {
    return this.ranks.items[key];
  }

  keysOf(owner: number): number {
    return this.counts.get(owner) ?? 0;
  }
}
