/** A node in a tree with one level for each value of a key. While it holds a result, it is in a circular list too. */
export class Entry {
  /** It serves as the answer to a lookup, so a hit allocates nothing. */
  readonly hit = true;
  parent: Entry | undefined = undefined;
  part: unknown = undefined;
  children: Map<unknown, Entry> | undefined = undefined;
  value: unknown = undefined;
  expiresAt = 0;
  older: Entry = this;
  newer: Entry = this;

  isStored(): boolean {
    return this.newer !== this;
  }

  unlink(): void {
    this.older.newer = this.newer;
    this.newer.older = this.older;
    this.older = this;
    this.newer = this;
  }

  moveBefore(successor: Entry): void {
    this.older.newer = this.newer;
    this.newer.older = this.older;
    this.older = successor.older;
    this.newer = successor;
    this.older.newer = this;
    successor.older = this;
  }
}

/** Keeps the stored entries in a list from `ends.newer` to `ends.older`, and evicts the least recently used. */
export class Lru {
  protected readonly ends: Entry = new Entry();

  add(entry: Entry): void {
    entry.moveBefore(this.ends);
  }

  use(entry: Entry): void {
    entry.moveBefore(this.ends);
  }

  remove(entry: Entry): void {
    entry.unlink();
  }

  victim(): Entry {
    return this.ends.newer;
  }
}
