import { Integers, withRoomFor } from './arrays';
import { KeyTable } from './key-table';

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
  /** For each node: the sum of its timings, and their number. */
  private timings: Float64Array = new Float64Array(0);
  /** The same for its folded calls, which were timed with all that lies beneath them. */
  private readonly wholeTimings = new Map<number, [number, number]>();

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
    this.timings = withRoomFor(this.timings, 2 * node + 1);
    if (stores) {
      this.latest = withRoomFor(this.latest, key);
      this.latest[key] = node + 1;
    }
    return node;
  }

  /** Notes the time of a call less that of its calls. The first ran cold and is never saved, so later ones replace it. */
  time(node: number, selfNs: number): void {
    if (Number.isNaN(selfNs)) return;
    const { timings } = this;
    if (timings[2 * node + 1]++ === 1) timings[2 * node] = 0;
    timings[2 * node] += selfNs;
  }

  timeWhole(node: number, ns: number): void {
    if (Number.isNaN(ns)) return;
    const [sum, count] = this.wholeTimings.get(node) ?? [0, 0];
    this.wholeTimings.set(node, [sum + ns, count + 1]);
  }

  wholeNs(node: number): number | undefined {
    const timing = this.wholeTimings.get(node);
    return timing && timing[0] / timing[1];
  }

  /** The mean time of each node. `typicalNs` stands for those that were never timed. */
  costs(typicalNs: number, nodes: number): Float64Array {
    const { timings } = this;
    return new Float64Array(nodes).map((_, node) => {
      const count = timings[2 * node + 1];
      return Math.max(count === 0 ? typicalNs : timings[2 * node] / Math.max(count - 1, 1), MIN_CALL_NS);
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
