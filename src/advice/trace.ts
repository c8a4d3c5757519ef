import { Integers } from './arrays';
import { CallGraph, NEVER } from './call-graph';
import { StackDistances } from './stack-distances';

/** How many outermost calls, and how many different calls, a function's graphs hold in all. */
export const WINDOW = 1_000_000;
/** What each thread may record even when the others have used the window up. */
const MIN_WINDOW = 20_000;
const EDGES_PER_NODE = 4;
const MAX_UNSETTLED = 100_000;

/** Shared by the traces of one function in all threads. */
export interface Room {
  roots: number;
  nodes: number;
}

export const enum Kind {
  /** The body runs, and its calls follow. */
  Runs,
  /** A trial's cache answered. No exit follows. */
  Hit,
  /** The body runs, but a survey does not record its calls. */
  Folded,
}

interface Frame {
  high: number;
  low: number;
  key: number;
  kind: Kind;
  /** Where its calls begin in `calls`. */
  start: number;
  /** The node of the async call that it continues, or -1. */
  parent: number;
}

/** The calls of one function in one thread, under one kind of key. */
export class Trace {
  /** Exact for calls that do not nest. Others need the graph. */
  readonly distances: StackDistances;
  readonly graph = new CallGraph();
  calls = 0;
  /** How many of them the graph holds. It stops growing when the window is full. */
  covered = 0;
  windowOpen = true;
  recursive = false;
  /** An entry came or went in a way that depends on the cache's size. */
  irregular = false;
  /** Async calls ran side by side, in an order that a cache would change. */
  overlapped = false;
  /** Some subtrees of the graph are taken from earlier calls, and not seen again. */
  borrowed = false;
  folded = false;
  /** A trial hit on a key whose calls were never seen. */
  guessed = false;
  /** Distinct keys so far, noted each time that the calls have grown by a quarter. */
  readonly growth: { calls: number; keys: number }[] = [];
  /** Counts every change, so that results can be kept until the next one. */
  version = 0;
  depth = 0;
  private nextGrowthAt = 8;
  private readonly frames: Frame[] = [];
  private readonly children = new Integers();
  private readonly unsettled = new Map<number, { node: number; parent: number }>();
  private lastSuspended = -1;

  constructor(
    public room: Room,
    horizon?: number,
  ) {
    this.distances = new StackDistances(horizon);
  }

  /** `parentId` names the async call that this one continues, or is 0. */
  enter(high: number, low: number, kind: Kind, parentId: number): void {
    const parent = parentId === 0 ? undefined : this.unsettled.get(parentId);
    if (this.depth > 0 || parent) this.recursive = true;
    if (this.depth === 0 && this.unsettled.size > 0 && parent?.node !== this.lastSuspended) this.overlapped = true;
    if (this.windowOpen) this.checkRoom();
    if (this.calls === this.nextGrowthAt) this.noteGrowth();
    this.version++;
    this.calls++;
    if (this.windowOpen) this.covered++;

    const frame = (this.frames[this.depth++] ??= { high, low, key: 0, kind, start: 0, parent: -1 });
    frame.high = high;
    frame.low = low;
    frame.kind = kind;
    frame.key = this.windowOpen ? this.graph.keys.intern(high, low) : -1;
    frame.start = this.children.length;
    frame.parent = parent?.node ?? -1;
    if (kind === Kind.Hit) this.exit(NaN, false);
  }

  /** `selfNs` is the call's time less that of its calls, or NaN if that is not known. */
  exit(selfNs: number, threw: boolean): void {
    const frame = this.frames[--this.depth];
    this.version++;
    if (!this.recursive) {
      if (!threw) this.distances.use(frame.high, frame.low, selfNs);
      else this.irregular ||= this.distances.holds(frame.high, frame.low);
    }
    if (!this.windowOpen) return;
    const { graph, children } = this;
    let node = frame.kind === Kind.Runs || threw ? -1 : graph.latestOf(frame.key);
    if (node >= 0) {
      this.borrowed = true;
      this.folded ||= frame.kind === Kind.Folded;
    } else {
      const before = graph.size;
      node = threw ? graph.add(frame.key, children, frame.start, NEVER) : graph.returned(frame.key, children, frame.start);
      graph.time(node, selfNs);
      this.room.nodes -= graph.size - before;
      this.guessed ||= frame.kind === Kind.Hit;
    }
    this.attach(node, frame);
  }

  /** The call has returned a promise, which is stored now. */
  suspend(id: number, selfNs: number): void {
    const frame = this.frames[this.depth - 1];
    const known = this.windowOpen && frame.kind === Kind.Folded && this.graph.latestOf(frame.key) >= 0;
    if (known) return this.exit(NaN, false);
    this.depth--;
    this.version++;
    if (!this.recursive) this.distances.use(frame.high, frame.low, NaN);
    let node = -1;
    if (this.windowOpen) {
      node = this.graph.add(frame.key, this.children, frame.start, this.children.length - frame.start);
      this.graph.time(node, selfNs);
      this.room.nodes--;
      this.attach(node, frame);
    }
    // Nested calls suspend from the innermost out, and the innermost is the one that goes on.
    if (this.unsettled.get(this.lastId)?.parent !== -2) this.lastSuspended = node;
    else this.unsettled.get(this.lastId)!.parent = node;
    if (this.unsettled.size >= MAX_UNSETTLED) this.unsettled.clear();
    this.unsettled.set((this.lastId = id), { node, parent: this.depth > 0 ? -2 : frame.parent });
  }

  private lastId = 0;

  settle(id: number, selfNs: number, rejected: boolean): void {
    const call = this.unsettled.get(id);
    if (!call) return;
    this.unsettled.delete(id);
    this.version++;
    this.lastSuspended = call.parent;
    this.irregular ||= rejected;
    if (!this.windowOpen) return;
    this.graph.retime(call.node, selfNs);
    if (rejected) this.append(~call.node, call.parent);
  }

  /** The calls that are still running, as a chain of nodes, for an analysis that cannot wait for them. */
  openCalls(): { key: number; children: Int32Array }[] {
    if (!this.windowOpen) return [];
    return this.frames.slice(0, this.depth).map(({ key, start }, index) => ({
      key,
      children: this.children.items.slice(start, index + 1 < this.depth ? this.frames[index + 1].start : this.children.length),
    }));
  }

  get distinctKeys(): number {
    return this.recursive ? this.graph.keys.size : this.distances.newKeys;
  }

  private attach(node: number, frame: Frame): void {
    this.children.length = frame.start;
    if (this.depth > 0) this.children.push(node);
    else this.append(node, frame.parent);
  }

  private append(item: number, parent: number): void {
    const { later, roots } = this.graph;
    if (parent < 0) roots.push(item);
    else if (later.has(parent)) later.get(parent)!.push(item);
    else later.set(parent, [item]);
    this.room.roots--;
  }

  private noteGrowth(): void {
    if (this.windowOpen || !this.recursive) this.growth.push({ calls: this.calls, keys: this.distinctKeys });
    this.nextGrowthAt = Math.ceil(this.calls * 1.25);
  }

  private checkRoom(): void {
    const { graph, room } = this;
    const tooManyEdges = graph.edges.length + this.children.length > EDGES_PER_NODE * WINDOW;
    if (!tooManyEdges && ((room.roots > 0 && room.nodes > 0) || this.covered < MIN_WINDOW)) return;
    for (let depth = this.depth - 1; depth >= 0; depth--) {
      const { key, start } = this.frames[depth];
      const node = graph.add(key, this.children, start, NEVER);
      this.children.length = start;
      (depth > 0 ? this.children : graph.roots).push(node);
    }
    this.windowOpen = false;
  }
}
