import type { Entry } from './small';

/** Decides where an entry stands in the list, which runs from `ends.newer` to `ends.older`, and which one is evicted. */
export class Lru {
  add(entry: Entry, ends: Entry): void {
    entry.moveBefore(ends);
  }

  use(entry: Entry, ends: Entry): void {
    entry.moveBefore(ends);
  }

  remove(entry: Entry): void {
    entry.moveBefore(entry);
  }

  victim(ends: Entry): Entry {
    return ends.newer;
  }
}
// #if Fifo

/** Evicts the entry that was stored first. */
export class Fifo extends Lru {
  override use(): void {
    // A hit leaves the order as it is.
  }
}
// #end
// #if Mru

/** Evicts the entry that was used last. */
export class Mru extends Lru {
  override victim(ends: Entry): Entry {
    return ends.older;
  }
}
// #end
// #if Lfu

/** Evicts the entry with the fewest uses since it was stored, by keeping the list in order of uses. */
export class Lfu extends Lru {
  /** Entries with equal uses stand together and share a tier, which knows the last of them. */
  private readonly tiers = new Map<Entry, { uses: number; last: Entry }>();

  override add(entry: Entry, ends: Entry): void {
    this.join(entry, 0, ends);
  }

  override use(entry: Entry): void {
    const tier = this.tiers.get(entry)!;
    this.remove(entry);
    this.join(entry, tier.uses + 1, tier.last);
  }

  override remove(entry: Entry): void {
    const tier = this.tiers.get(entry)!;
    if (tier.last === entry) tier.last = entry.older;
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
// #end
