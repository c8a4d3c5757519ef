import { Lru } from './lru';
import { NEWER, OLDER, ROW } from './table';

/** The entries with one number of uses. They stand together in the list, the least recently used first. */
export interface Tier {
  uses: number;
  last: number;
}

/** Evicts the entry with the fewest uses since it was stored, by keeping the list in order of uses. */
export class Lfu extends Lru {
  readonly tiers: (Tier | undefined)[] = [undefined];

  override use(slot: number): void {
    const tier = this.tiers[slot] as Tier;
    this.leaveTier(slot);
    this.joinTier(slot, tier.uses + 1, tier.last);
  }

  override add(key: unknown, isTuple: boolean, value: unknown): number {
    const slot = super.add(key, isTuple, value);
    this.joinTier(slot, 0, 0);
    return slot;
  }

  /** `after` is the last of the slots with fewer uses. */
  joinTier(slot: number, uses: number, after: number): void {
    this.moveBefore(slot, 0);
    const following = this.tiers[this.rows[after * ROW + NEWER] ?? 0];
    const tier = following?.uses === uses ? following : { uses, last: after };
    const successor = this.rows[tier.last * ROW + NEWER] ?? 0;
    if (successor !== slot) this.moveBefore(slot, successor);
    tier.last = slot;
    this.tiers[slot] = tier;
  }

  leaveTier(slot: number): void {
    const tier = this.tiers[slot] as Tier;
    if (tier.last === slot) tier.last = this.rows[slot * ROW + OLDER] ?? 0;
    this.tiers[slot] = undefined;
  }

  protected override delete(slot: number): void {
    this.leaveTier(slot);
    super.delete(slot);
  }
}
