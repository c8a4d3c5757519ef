import { Lru, type Entry } from './small-list';

/** Evicts the entry that was stored first. */
export class Fifo extends Lru {
  override use(): void {
    // A hit leaves the order as it is.
  }
}

/** Evicts the entry that was used last. */
export class Mru extends Lru {
  override victim(): Entry {
    return this.ends.older;
  }
}

/** Entries with equal uses stand together and share a tier, which knows the last of them. */
type Tier = { uses: number; last: Entry };

/** Evicts the entry with the fewest uses since it was stored, by keeping the list in order of uses. */
export class Lfu extends Lru {
  private readonly tiers = new Map<Entry, Tier>();

  override add(entry: Entry): void {
    this.join(entry, 0, this.ends);
  }

  override use(entry: Entry): void {
    const tier = this.tiers.get(entry) as Tier;
    this.remove(entry);
    this.join(entry, tier.uses + 1, tier.last);
  }

  override remove(entry: Entry): void {
    const tier = this.tiers.get(entry);
    if (tier?.last === entry) tier.last = entry.older;
    this.tiers.delete(entry);
    super.remove(entry);
  }

  /** `after` is the last of the entries with fewer uses. */
  private join(entry: Entry, uses: number, after: Entry): void {
    const following = this.tiers.get(after.newer);
    const tier = following?.uses === uses ? following : { uses, last: after };
    entry.moveBefore(tier.last.newer);
    tier.last = entry;
    this.tiers.set(entry, tier);
  }
}
