import { Integers, withRoomFor } from './arrays';
import { KeyTable } from './key-table';
import type { Timings } from './timings';

/** No call is free, and a recursion of 1e21 calls must not seem to be. */
const MIN_CALL_NS = 2;

/**
 * What ran, in a form that can be run again against any cache. A node is a call: its key, the calls that
 * it made to the same function, and whether its entry was then stored. Calls that did the same
 * share a node, so `fib(40)` takes 41. In a list of calls, `~node` says that the node's promise rejected.
 */
export class CallGraph {
  readonly keys = new KeyTable();
  readonly roots = new Integers();
  readonly edges = new Integers();
  readonly keyOf = new Integers();
  /** 0 for a call that threw, or has not returned. */
  readonly stores = new Integers();
  /** A node's edges end where the next node's begin. */
  readonly edgeEnd = new Integers();
  /** The calls that an async call made after its first `await`. */
  readonly later = new Map<number, number[]>();
  /** Calls with one key have made different calls. */
  varies = false;
  /** For each key, the node of its last call that returned, plus one. */
  private latest: Int32Array = new Int32Array(0);
  /** For each node: the sum of its timings, their number, and the last one. */
  private timings: Float64Array = new Float64Array(0);

  get size(): number {
    return this.keyOf.length;
  }

  edgeStart(node: number): number {
    return node === 0 ? 0 : this.edgeEnd.items[node - 1];
  }

  /** -1 if no call with this key has returned. */
  latestOf(key: number): number {
    return key < this.latest.length ? this.latest[key] - 1 : -1;
  }

  /** The node of a call that has returned. Its calls are `list` from `start` on. */
  returned(key: number, list: Integers, start: number): number {
    const latest = this.latestOf(key);
    if (latest >= 0 && this.madeCalls(latest, list, start)) return latest;
    this.varies ||= latest >= 0;
    return this.add(key, list, start, true);
  }

  add(key: number, list: Integers, start: number, stores: boolean): number {
    const node = this.size;
    for (let index = start; index < list.length; index++) this.edges.push(list.items[index]);
    this.keyOf.push(key);
    this.stores.push(Number(stores));
    this.edgeEnd.push(this.edges.length);
    this.timings = withRoomFor(this.timings, 3 * node + 2);
    if (stores) {
      this.latest = withRoomFor(this.latest, key);
      this.latest[key] = node + 1;
    }
    return node;
  }

  /** Notes the time of a call less that of its calls. Each counts as the lesser of itself and the one before. */
  time(node: number, selfNs: number): void {
    if (selfNs !== selfNs) return;
    const { timings } = this;
    const at = 3 * node;
    const count = timings[at + 1]++;
    const confirmed = count === 0 ? selfNs : Math.min(selfNs, timings[at + 2]);
    timings[at] = count === 1 ? 2 * confirmed : timings[at] + confirmed;
    timings[at + 2] = selfNs;
  }

  /** The mean time of each node. `all` judges those that were timed once, and stands for those that never were. */
  costs(all: Timings, nodes: number): Float64Array {
    const { timings } = this;
    const { mean } = all;
    return new Float64Array(nodes).map((_, node) => {
      const [sum, count] = [timings[3 * node], timings[3 * node + 1]];
      return Math.max(count === 0 ? mean : count === 1 ? all.plausible(sum) : sum / count, MIN_CALL_NS);
    });
  }

  private madeCalls(node: number, list: Integers, start: number): boolean {
    const first = this.edgeStart(node);
    const count = list.length - start;
    if (this.edgeEnd.items[node] - first !== count) return false;
    for (let index = 0; index < count; index++) {
      if (this.edges.items[first + index] !== list.items[start + index]) return false;
    }
    return true;
  }
}
