import type { CallGraph } from '../record/call-graph';
import type { Work } from '../work';

/** Beyond this a count would soon be `Infinity`, which JSON cannot hold. */
export const ASTRONOMICAL = 1e200;

/** For each node, without any cache: its calls and their time, itself and all beneath it included. */
export interface Totals {
  calls: Float64Array;
  ns: Float64Array;
}

/** `ns` holds each node's own time, and becomes the total. A total that was measured as a whole overrules the sum. */
export function* totalsOf(graph: CallGraph, ns: Float64Array): Work<Totals> {
  const calls = new Float64Array(ns.length);
  const add = (node: number, child: number): void => {
    if (child < 0 || child >= ns.length) return;
    calls[node] = Math.min(calls[node] + calls[child], ASTRONOMICAL);
    ns[node] = Math.min(ns[node] + ns[child], ASTRONOMICAL);
  };
  const eachChild = (node: number, visit: (node: number, child: number) => void): void => {
    const end = graph.edgeEnd.items[node];
    for (let edge = graph.edgeStart(node); edge < end; edge++) visit(node, graph.edges.items[edge]);
    if (graph.later.size > 0) for (const child of graph.later.get(node) ?? []) visit(node, child);
  };
  // `~node` waits for its children. An async call that hit on its own promise is visited only once.
  const stack: number[] = [];
  const schedule = (_: number, child: number): unknown => calls[child] === 0 && stack.push(child);
  for (let first = 0; first < ns.length; first++) {
    if (first % 32_768 === 32_767) yield;
    for (stack.push(first); stack.length > 0;) {
      const node = stack.pop()!;
      if (node < 0) {
        eachChild(~node, add);
        ns[~node] = graph.wholeNs(~node) ?? ns[~node];
      } else if (calls[node] === 0) {
        calls[node] = 1;
        stack.push(~node);
        eachChild(node, schedule);
      }
    }
  }
  return { calls, ns };
}
