import { doubled, Table, type Parts } from './table';

/** A hash table beside a circular list in order of use, as in Python's `functools.lru_cache`. */
export class Lru extends Table {
  readonly values: unknown[] = [undefined];
  /** Two numbers for each slot: the older and the newer one. Slot 0 joins the ends of the list. */
  links: Int32Array = new Int32Array(4);
  private readonly freeSlots: number[] = [];
  size = 0;
  maxsize: number | null;

  constructor(maxsize: number | null) {
    super();
    this.maxsize = maxsize;
  }

  use(slot: number): void {
    this.unlink(slot);
    this.link(slot, this.links[0]!);
  }

  /** The key must be new, and `maxsize` above 0. */
  add(key: unknown, parts: Parts, value: unknown): number {
    const slot = this.size === this.maxsize ? this.release(this.victim()) : (this.freeSlots.pop() ?? this.size + 1);
    if (slot * 2 === this.links.length) this.links = doubled(this.links);
    this.insert(slot, key, parts);
    this.link(slot, this.links[0]!);
    this.values[slot] = value;
    this.size++;
    return slot;
  }

  remove(slot: number): void {
    this.freeSlots.push(this.release(slot));
    this.values[slot] = undefined;
  }

  victim(): number {
    return this.links[1]!;
  }

  protected release(slot: number): number {
    this.delete(slot);
    this.unlink(slot);
    this.size--;
    return slot;
  }

  protected unlink(slot: number): void {
    const { links } = this;
    const older = links[slot * 2]!;
    const newer = links[slot * 2 + 1]!;
    links[older * 2 + 1] = newer;
    links[newer * 2] = older;
  }

  protected link(slot: number, older: number): void {
    const { links } = this;
    const newer = links[older * 2 + 1]!;
    links[slot * 2] = older;
    links[slot * 2 + 1] = newer;
    links[older * 2 + 1] = links[newer * 2] = slot;
  }
}
