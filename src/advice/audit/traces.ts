import { CallTrace, Kind, WINDOW, type Room } from '../record/call-trace';
import { TraceSnapshot } from '../replay/snapshot';
import type { Work } from '../work';
import { Fate, type Lookups } from './lookups';

/** Each instance has a trace of its own. Beyond this many in a thread, a sample stands for all. */
export const TRACED_INSTANCES = 256;
const SLICE = 4096;

export interface Traces {
  snapshots: TraceSnapshot[];
  /** What the real cache did with the lookups that they hold. */
  hits: number;
  misses: number;
}

interface OpenMiss {
  end: number;
  ns: number;
  innerNs: number;
  isStored: boolean;
}

class InstanceTrace {
  readonly trace: CallTrace;
  private readonly open: OpenMiss[] = [];

  constructor(room: Room) {
    this.trace = new CallTrace(room);
  }

  add(lookups: Lookups, lookup: number): void {
    this.closeBefore(lookup);
    const fate = lookups.fate.items[lookup];
    this.trace.enter(
      lookups.high.items[lookup],
      lookups.low.items[lookup],
      fate === Fate.Hit ? Kind.Hit : Kind.Runs,
      0,
    );
    if (fate === Fate.Hit) return;
    this.open.push({
      end: lookups.end.items[lookup],
      ns: lookups.ns[lookup],
      innerNs: 0,
      isStored: fate === Fate.Stored,
    });
  }

  closeBefore(lookup: number): void {
    const { open } = this;
    while (open.length > 0 && open[open.length - 1].end <= lookup) {
      const { ns, innerNs, isStored } = open.pop()!;
      this.trace.exit(Math.max(ns - innerNs, 1), !isStored);
      if (open.length > 0) open[open.length - 1].innerNs += ns || 0;
    }
  }
}

/** One trace for each instance of a place, in all its threads. */
export function* tracesOf(threads: { lookups: Lookups; instances: number }[]): Work<Traces> {
  const room: Room = { roots: WINDOW, nodes: WINDOW };
  const snapshots: TraceSnapshot[] = [];
  const counts = { hits: 0, misses: 0 };
  for (const { lookups, instances } of threads) {
    const stride = Math.max(Math.ceil(instances / TRACED_INSTANCES), 1);
    const busiest = stride > 1 ? busiestInstances(lookups) : undefined;
    const traces = new Map<number, InstanceTrace>();
    const { length } = lookups;
    for (let lookup = 0; lookup < length; lookup++) {
      if (lookup % SLICE === 0) yield;
      const instance = lookups.instance.items[lookup];
      if (instance % stride !== 0 && !busiest?.has(instance)) continue;
      if (!traces.has(instance)) traces.set(instance, new InstanceTrace(room));
      traces.get(instance)!.add(lookups, lookup);
      counts[lookups.fate.items[lookup] === Fate.Hit ? 'hits' : 'misses']++;
    }
    for (const each of traces.values()) {
      each.closeBefore(Infinity);
      snapshots.push(new TraceSnapshot(each.trace));
    }
  }
  return { snapshots, ...counts };
}

/** Those with a twentieth of the lookups or more, which a sample must not pass over. */
function busiestInstances({ instance, length }: Lookups): Set<number> {
  const counts = new Map<number, number>();
  for (const each of instance.items.subarray(0, length)) counts.set(each, (counts.get(each) ?? 0) + 1);
  return new Set([...counts].filter(([, count]) => count >= length / 20).map(([each]) => each));
}
