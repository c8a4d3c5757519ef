import type { CallGraph } from '../record/call-graph';
import type { Player } from './replay';

/** For each outermost call, the index of the next one with its key, or -1. */
export function nextUses(graph: CallGraph, roots: Int32Array): Int32Array {
  const next = new Int32Array(roots.length);
  const seenAt = new Int32Array(graph.keys.size).fill(-1);
  for (let index = roots.length - 1; index >= 0; index--) {
    if (roots[index] < 0) continue;
    const key = graph.keyOf.items[roots[index]];
    next[index] = seenAt[key];
    seenAt[key] = index;
  }
  return next;
}

/** A set of indexes that finds its largest in a few steps: each level marks the non-empty words of the one below. */
class IndexSet {
  private readonly levels: Int32Array[] = [];

  constructor(limit: number) {
    do this.levels.push(new Int32Array((limit = Math.ceil(limit / 32))));
    while (limit > 1);
  }

  add(index: number): void {
    for (let level = 0; level < this.levels.length; level++, index >>= 5) {
      const before = this.levels[level][index >> 5];
      this.levels[level][index >> 5] = before | (1 << index);
      if (before !== 0) return;
    }
  }

  delete(index: number): boolean {
    if ((this.levels[0][index >> 5] & (1 << index)) === 0) return false;
    for (let level = 0; level < this.levels.length; level++, index >>= 5) {
      if ((this.levels[level][index >> 5] &= ~(1 << index)) !== 0) break;
    }
    return true;
  }

  largest(): number {
    let index = 0;
    for (let level = this.levels.length - 1; level >= 0; level--) {
      index = (index << 5) + 31 - Math.clz32(this.levels[level][index]);
    }
    return index;
  }
}

/** Evicts the entry that is needed latest. For calls that do not nest, since it must know their order. */
export class Belady implements Player {
  hits = 0;
  misses = 0;
  savedNs = 0;
  currsize = 0;
  private index = 0;
  /** An entry is known by the index at which it is needed next. Those never needed again are only counted. */
  private readonly needed: IndexSet;
  private unneeded = 0;

  constructor(
    private readonly graph: CallGraph,
    private readonly maxsize: number,
    private readonly totalNs: Float64Array,
    private readonly roots: Int32Array,
    private readonly next: Int32Array,
  ) {
    this.needed = new IndexSet(roots.length);
  }

  play(roots: number, steps: number): boolean {
    const { needed, next } = this;
    const end = Math.min(roots, this.index + steps);
    for (let { index } = this; index < end; index++) {
      const node = this.roots[index];
      if (node < 0) continue;
      if (needed.delete(index)) {
        this.hits++;
        this.savedNs += this.totalNs[node];
      } else {
        this.misses++;
        if (this.graph.stores.items[node] === 0 || this.maxsize === 0) continue;
        if (this.currsize < this.maxsize) this.currsize++;
        else if (this.unneeded > 0) this.unneeded--;
        else needed.delete(needed.largest());
      }
      if (next[index] < 0) this.unneeded++;
      else needed.add(next[index]);
    }
    this.index = end;
    return end === roots;
  }
}
