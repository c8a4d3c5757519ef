import { NEWER, OLDER, ROW, Table } from './table';

/** A hash table beside a circular list in order of use, as in Python's `functools.lru_cache`. Slot 0 joins its ends. */
export class Lru extends Table {
  readonly values: unknown[] = [undefined];
  private readonly freeSlots: number[] = [];
  size = 0;
  maxsize: number | null;

  constructor(maxsize: number | null) {
    super();
    this.maxsize = maxsize;
  }

  use(slot: number): void {
    this.moveBefore(slot, 0);
  }

  victim(): number {
    return this.rows[NEWER] ?? 0;
  }

  /** The key must be new, and `maxsize` above 0. A tuple is kept, not copied. */
  add(key: unknown, isTuple: boolean, value: unknown): number {
    const isFull = this.size === this.maxsize;
    const slot = isFull ? this.victim() : this.claimSlot();
    if (isFull) this.delete(slot);
    this.insert(slot, key, isTuple);
    this.moveBefore(slot, 0);
    this.values[slot] = value;
    return slot;
  }

  remove(slot: number): void {
    const { rows } = this;
    this.delete(slot);
    rows[(rows[slot * ROW + OLDER] ?? 0) * ROW + NEWER] = rows[slot * ROW + NEWER] ?? 0;
    rows[(rows[slot * ROW + NEWER] ?? 0) * ROW + OLDER] = rows[slot * ROW + OLDER] ?? 0;
    this.keys[slot] = undefined;
    this.values[slot] = undefined;
    this.freeSlots.push(slot);
    this.size--;
  }

  protected moveBefore(slot: number, successor: number): void {
    const { rows } = this;
    const older = rows[slot * ROW + OLDER] ?? 0;
    const newer = rows[slot * ROW + NEWER] ?? 0;
    rows[older * ROW + NEWER] = newer;
    rows[newer * ROW + OLDER] = older;
    const predecessor = rows[successor * ROW + OLDER] ?? 0;
    rows[slot * ROW + OLDER] = predecessor;
    rows[slot * ROW + NEWER] = successor;
    rows[predecessor * ROW + NEWER] = slot;
    rows[successor * ROW + OLDER] = slot;
  }

  /** Gives a slot that is a list of its own. */
  private claimSlot(): number {
    this.size++;
    const slot = this.freeSlots.pop() ?? this.size;
    if (slot * ROW === this.rows.length) this.grow(slot);
    this.rows[slot * ROW + OLDER] = slot;
    this.rows[slot * ROW + NEWER] = slot;
    return slot;
  }
}
