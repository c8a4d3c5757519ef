import type { Policy } from '../../protocol/settings';
import { withRoomFor } from '../record/arrays';

export type SimulatedCache = Readonly<Pick<Simulator, 'size' | 'hit' | 'store' | 'drop'>>;

/** A cache of numbered keys without values. Key `k` has place `k + 1` in a circular list through place 0. */
export class Simulator {
  size = 0;
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  /** The node whose call stored the key, plus one; 0 for a key that is not held. */
  private readonly owner: Int32Array;
  /** LFU keeps the list in order of uses, and knows the last place with each number of them. */
  private readonly uses?: Int32Array;
  private lastWithUses: Int32Array = new Int32Array(8);
  private readonly movesOnHit: boolean;
  private readonly evictsNewest: boolean;

  constructor(
    keys: number,
    private readonly maxsize: number,
    policy: Policy,
  ) {
    this.next = new Int32Array(keys + 1);
    this.previous = new Int32Array(keys + 1);
    this.owner = new Int32Array(keys + 1);
    this.uses = policy === 'lfu' ? new Int32Array(keys + 1) : undefined;
    this.movesOnHit = policy === 'lru' || policy === 'mru';
    this.evictsNewest = policy === 'mru';
  }

  hit(key: number): boolean {
    const place = key + 1;
    if (this.owner[place] === 0) return false;
    if (this.uses) this.promote(place, this.uses);
    else if (this.movesOnHit) {
      this.unlink(place);
      this.linkAfter(place, this.previous[0]);
    }
    return true;
  }

  store(key: number, node: number): void {
    const place = key + 1;
    if (this.owner[place] !== 0 || this.maxsize === 0) return;
    if (this.size >= this.maxsize) this.remove(this.evictsNewest ? this.previous[0] : this.next[0]);
    this.size++;
    this.owner[place] = node + 1;
    this.linkAfter(place, this.uses ? this.lastWithUses[0] : this.previous[0]);
    if (!this.uses) return;
    this.uses[place] = 0;
    this.lastWithUses[0] = place;
  }

  /** A promise has rejected. An entry that another call has stored since then stays. */
  drop(key: number, node: number): void {
    if (this.owner[key + 1] === node + 1) this.remove(key + 1);
  }

  private promote(place: number, uses: Int32Array): void {
    const count = uses[place];
    if (count + 1 >= this.lastWithUses.length) this.lastWithUses = withRoomFor(this.lastWithUses, count + 1);
    const anchor = this.lastWithUses[count + 1] || this.lastWithUses[count];
    this.leaveTier(place, uses);
    if (anchor !== place) {
      this.unlink(place);
      this.linkAfter(place, anchor);
    }
    this.lastWithUses[++uses[place]] = place;
  }

  private leaveTier(place: number, uses: Int32Array): void {
    if (this.lastWithUses[uses[place]] !== place) return;
    const before = this.previous[place];
    this.lastWithUses[uses[place]] = uses[before] === uses[place] ? before : 0;
  }

  private remove(place: number): void {
    if (this.uses) this.leaveTier(place, this.uses);
    this.unlink(place);
    this.owner[place] = 0;
    this.size--;
  }

  private unlink(place: number): void {
    const { next, previous } = this;
    next[previous[place]] = next[place];
    previous[next[place]] = previous[place];
  }

  private linkAfter(place: number, anchor: number): void {
    const { next, previous } = this;
    next[place] = next[anchor];
    previous[place] = anchor;
    previous[next[anchor]] = place;
    next[anchor] = place;
  }
}
