import { Integers } from '../record/arrays';
import type { CallGraph } from '../record/call-graph';
import type { SimulatedCache } from './simulator';
import type { OpenCall } from '../record/call-trace';

export interface Counts {
  hits: number;
  misses: number;
  /** Before the cache's own cost. */
  savedNs: number;
}

/** Something that plays outermost calls against a cache, in as many turns as it is given. */
export interface Player extends Counts {
  readonly currsize: number;
  /** Plays about `steps` calls, and gives whether the first `roots` outermost ones are done. */
  play(roots: number, steps: number): boolean;
}

/** Runs a call graph again, as the program would run with this cache: a hit skips the calls beneath it. */
export class Replay implements Player {
  hits = 0;
  misses = 0;
  savedNs = 0;
  private root = 0;
  private readonly allRoots: number;
  /** Pairs of a running node and its next edge. */
  private readonly stack = new Integers();
  /** Async calls go on once the outermost call has returned, the innermost first. */
  private readonly suspended: number[][] = [];
  private readonly resumed: number[] = [];

  constructor(
    private readonly graph: CallGraph,
    private readonly cache: SimulatedCache,
    /** What each node takes without a cache. Nodes that came after it was made are left out. */
    private readonly totalNs: Float64Array,
    private roots: Int32Array,
    /** Played after the last root. */
    private readonly open: OpenCall[],
  ) {
    this.open = open.toReversed();
    this.allRoots = roots.length;
  }

  get currsize(): number {
    return this.cache.size;
  }

  play(roots: number, steps: number): boolean {
    const { graph, cache, stack, suspended, resumed, totalNs } = this;
    const [keyOf, edges, edgeEnd] = [graph.keyOf.items, graph.edges.items, graph.edgeEnd.items];
    const toTheEnd = roots >= this.allRoots;
    for (; steps > 0; steps--) {
      let node: number;
      if (stack.length > 0) {
        const running = stack.items[stack.length - 2];
        const edge = stack.items[stack.length - 1]++;
        if (edge === edgeEnd[running]) {
          stack.length -= 2;
          this.leave(running);
          continue;
        }
        node = edges[edge];
      } else {
        while (suspended.length > 0) for (const item of suspended.pop()!.toReversed()) resumed.push(item);
        if (resumed.length > 0) node = resumed.pop()!;
        else if (this.root < (toTheEnd ? this.roots.length : roots)) node = this.roots[this.root++];
        else if (toTheEnd && this.enterOpenCall()) continue;
        else return true;
      }
      if (node < 0) cache.drop(keyOf[~node], ~node);
      else if (node >= totalNs.length) continue;
      else if (cache.hit(keyOf[node])) {
        this.hits++;
        this.savedNs += totalNs[node];
      } else {
        this.misses++;
        const start = graph.edgeStart(node);
        if (start === edgeEnd[node]) this.leave(node);
        else {
          stack.push(node);
          stack.push(start);
        }
      }
    }
    return false;
  }

  private leave(node: number): void {
    const { stores, keyOf, later } = this.graph;
    if (stores.items[node] !== 0) this.cache.store(keyOf.items[node], node);
    if (later.size > 0 && later.has(node)) this.suspended.push(later.get(node)!);
  }

  private enterOpenCall(): boolean {
    const call = this.open.pop();
    if (!call) return false;
    if (this.cache.hit(call.key)) {
      this.hits++;
      this.open.length = 0;
      return false;
    }
    this.misses++;
    [this.roots, this.root] = [call.children, 0];
    return true;
  }
}
