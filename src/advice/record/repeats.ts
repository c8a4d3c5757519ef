import { withRoomFor } from './arrays';
import { Timings } from './timings';

/** Stands for the distance of a repeat whose earlier call came before calls that were not recorded. */
export const ACROSS_GAP = 0;

/** The calls that would hit, by their stack distance, and the time that each would save. */
export class Repeats {
  /** Of those whose body ran. They are a fair sample of what hits save, where the misses are not. */
  readonly timings = new Timings();
  hits: Float64Array = new Float64Array(1);
  savedNs: Float64Array = new Float64Array(1);
  /** Hits that came before any call had been timed. */
  unpriced: Float64Array = new Float64Array(1);
  longest = 0;
  /** Hits whose saving is inferred from other calls. */
  inferred = 0;

  add(distance: number): void {
    if (distance > this.longest) {
      this.longest = distance;
      this.hits = withRoomFor(this.hits, distance);
      this.savedNs = withRoomFor(this.savedNs, distance);
      this.unpriced = withRoomFor(this.unpriced, distance);
    }
    this.hits[distance]++;
  }

  /** Gives what a hit saves whose body did not run, or was not timed. `keyNs` is its key's last timing, or NaN. */
  infer(distance: number, keyNs: number, all: Timings): number {
    this.inferred++;
    if (all.count === 0) this.unpriced[distance]++;
    if (this.timings.count >= 3) return this.timings.typicalNs;
    // The commonest keys come first, when the code is cold.
    return keyNs < all.typicalNs ? keyNs : all.typicalNs;
  }
}
