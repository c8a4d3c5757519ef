// The lookups of one place in one thread. Whether a miss holds the lookups after it, as in a recursion, is known
// only when its result is stored. So they are kept as they came, and turned into traces for each analysis.
import { Integers, withRoomFor } from '../record/arrays';

export const enum Fate {
  Hit,
  /** A miss whose result threw, or has not been stored. */
  Unstored,
  Stored,
}

/** What is known of a miss besides its fate. */
export const enum Remark {
  None,
  /** Its key was found, and the entry was not used. */
  Rejected,
  RejectedFalsy,
  /** Its result was stored under another key. */
  Misplaced,
  Falsy,
}

/** How far back a rejected hit may lie. Lookups come between it and its store only while it computes or waits. */
const SEARCHED_HITS = 4096;
/** Misses that are never stored would otherwise pile up. */
const MAX_OPEN = 32_768;

export class Lookups {
  readonly high = new Integers();
  readonly low = new Integers();
  readonly instance = new Integers();
  readonly fate = new Integers();
  readonly remark = new Integers();
  /** For a miss: the number of the first lookup after its result was stored. */
  readonly storedAt = new Integers();
  /** The number of the first lookup that was no part of this one's computation. */
  readonly end = new Integers();
  /** What a miss took, with the lookups inside it. NaN if it was not timed. */
  ns: Float32Array = new Float32Array(0);
  /** Grows with each change. */
  version = 0;
  private open: number[] = [];
  /** For a miss that was still open when an earlier one was stored: that one. */
  private readonly overtakenBy = new Map<number, number>();

  get length(): number {
    return this.fate.length;
  }

  add(high: number, low: number, instance: number, isHit: boolean): void {
    const lookup = this.length;
    this.high.push(high);
    this.low.push(low);
    this.instance.push(instance);
    this.fate.push(isHit ? Fate.Hit : Fate.Unstored);
    this.remark.push(Remark.None);
    this.storedAt.push(lookup + 1);
    this.end.push(lookup + 1);
    this.ns = withRoomFor(this.ns, lookup);
    this.ns[lookup] = NaN;
    this.version++;
    if (!isHit && this.open.push(lookup) > MAX_OPEN) this.open = this.open.slice(MAX_OPEN / 2);
  }

  /** `isNested` if the lookups since the miss may be part of it, which they are not after an `await`. */
  finish(lookup: number, fate: Fate, ns: number, isNested: boolean): void {
    const { open, overtakenBy } = this;
    this.fate.items[lookup] = fate;
    this.storedAt.items[lookup] = this.length;
    this.time(lookup, ns);
    // Look up a, look up b, store a, store b: that is a batch, and no recursion.
    const earlier = overtakenBy.get(lookup);
    if (earlier !== undefined) this.end.items[earlier] = earlier + 1;
    overtakenBy.delete(lookup);
    if (overtakenBy.size > MAX_OPEN) overtakenBy.clear();
    if (!isNested || earlier !== undefined) return;
    while (open.length > 0 && open.at(-1)! > lookup) overtakenBy.set(open.pop()!, lookup);
    if (open.at(-1) !== lookup) return;
    open.pop();
    this.end.items[lookup] = this.length;
  }

  /** Turns the latest hit of a key into a miss whose result has been stored. */
  reject(high: number, low: number, instance: number, remark: Remark): void {
    for (let lookup = this.length - 1; lookup >= Math.max(this.length - SEARCHED_HITS, 0); lookup--) {
      const isSameKey = this.low.items[lookup] === low && this.high.items[lookup] === high;
      if (!isSameKey || this.instance.items[lookup] !== instance || this.fate.items[lookup] !== Fate.Hit) continue;
      this.fate.items[lookup] = Fate.Stored;
      return this.note(lookup, remark);
    }
  }

  note(lookup: number, remark: Remark): void {
    this.remark.items[lookup] = remark;
    this.version++;
  }

  time(lookup: number, ns: number): void {
    this.ns[lookup] = ns;
    this.version++;
  }
}
