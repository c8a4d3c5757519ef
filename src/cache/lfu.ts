import { Lru } from './lru';
import type { Parts } from './table';

/** The entries with one number of uses. They stand together in the list, the least recently used first. */
export interface Tier {
  uses: number;
  last: number;
}

/** Evicts the entry with the fewest uses since it was stored, by keeping the list in order of uses. */
export class Lfu extends Lru {
  readonly tiers: (Tier | undefined)[] = [undefined];

  override use(slot: number): void {
    const tier = this.tiers[slot]!;
    this.leaveTier(slot);
    this.joinTier(slot, tier.uses + 1, tier.last);
  }

  override add(key: unknown, parts: Parts, value: unknown): number {
    const slot = super.add(key, parts, value);
    this.joinTier(slot, 0, 0);
    return slot;
  }

  /** `after` is the last of the slots with fewer uses. */
  joinTier(slot: number, uses: number, after: number): void {
    this.unlink(slot);
    const following = this.tiers[this.links[after * 2 + 1]!];
    const tier = following?.uses === uses ? following : { uses, last: after };
    this.link(slot, tier.last);
    tier.last = slot;
    this.tiers[slot] = tier;
  }

  leaveTier(slot: number): void {
    const tier = this.tiers[slot]!;
    if (tier.last === slot) tier.last = this.links[slot * 2]!;
    this.tiers[slot] = undefined;
  }

  protected override release(slot: number): number {
    this.leaveTier(slot);
    return super.release(slot);
  }
}
