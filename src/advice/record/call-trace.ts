import { Integers } from './arrays';
import { CallGraph } from './call-graph';
import { Gaps } from './gaps';
import { Owners } from './owners';
import { ACROSS_GAP, Repeats } from './repeats';
import { StackDistances } from './stack-distances';
import { Timings } from './timings';

/** How many outermost calls, and how many different calls, a function's graphs hold in all. */
export const WINDOW = 1_000_000;
/** What each thread may record even when the others have used the window up. */
const MIN_WINDOW = 20_000;
const MAX_EDGES = 4 * WINDOW;
export const MAX_UNSETTLED = 100_000;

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
  /** A trial's cache answered, and the body runs to be timed. */
  Rerun,
  /** The body runs, but the calls beneath it are not recorded. */
  Folded,
}

interface Frame {
  high: number;
  low: number;
  key: number;
  kind: Kind;
  /** Where its calls begin in `children`. */
  start: number;
  /** The node of the async call that it continues, or -1. */
  parent: number;
}

export interface OpenCall {
  key: number;
  children: Int32Array;
}

/** The calls of one function in one thread, under one kind of key. */
export class CallTrace {
  readonly timings = new Timings();
  /** Exact for calls that do not nest. Others need the graph. */
  readonly distances: StackDistances;
  readonly repeats = new Repeats();
  readonly gaps = new Gaps();
  readonly graph = new CallGraph();
  readonly owners = new Owners();
  calls = 0;
  /** A trial has answered some calls, so less ran than would have without it. */
  wasTried = false;
  /** Some of those ran as well, to be timed. */
  hasReruns = false;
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
  /** A trial hit on a key whose calls were never seen. */
  guessed = false;
  /** Distinct keys so far, noted each time that the calls have grown by a quarter. */
  readonly growth: { calls: number; keys: number }[] = [];
  /** Counts every change, so that results can be kept until the next one. */
  version = 0;
  /** That of the last call to end. */
  lastDistance = Infinity;
  private depth = 0;
  private nextGrowthAt = 8;
  private readonly frames: Frame[] = [];
  private readonly children = new Integers();
  private readonly unsettled = new Map<number, { node: number; nested: boolean; place: number }>();
  /** The async calls that a replay would still let go on, the next one last. */
  private readonly resumable: number[] = [];
  /** Those that the running outermost call has begun, the innermost first. */
  private readonly begun: number[] = [];

  constructor(
    public room: Room,
    horizon?: number,
  ) {
    this.distances = new StackDistances(horizon);
  }

  get distinctKeys(): number {
    return this.recursive ? this.graph.keys.size : this.distances.newKeys;
  }

  get hasRepeats(): boolean {
    return this.recursive ? this.graph.keys.size < this.covered : this.repeats.hits.some((hits) => hits > 0);
  }

  /** The smallest cache in which the call that is running would have hit. */
  get openDistance(): number {
    return this.depth === 0 ? Infinity : this.distances.distanceOf(this.frames[0].high, this.frames[0].low);
  }

  /** `parentId` names the async call that this one continues, or is 0. */
  enter(high: number, low: number, kind: Kind, parentId: number, owner = 0): void {
    const parent = parentId === 0 ? undefined : this.unsettled.get(parentId);
    if (this.depth > 0 || parent) this.recursive = true;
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
    if (this.windowOpen) this.owners.note(frame.key, owner);
    frame.start = this.children.length;
    frame.parent = parent?.node ?? -1;
    if (kind === Kind.Hit || kind === Kind.Rerun) this.wasTried = true;
    if (kind === Kind.Rerun) this.hasReruns = true;
    if (kind === Kind.Hit) this.exit(NaN, false);
  }

  /** That many calls have passed unrecorded, in no more than this time. */
  skip(calls: number, withinNs = Infinity): void {
    this.version++;
    this.gaps.skip(calls, withinNs);
    this.distances.noteGap();
  }

  /** `selfNs` is the call's time less that of its calls, or NaN if that is not known. */
  exit(selfNs: number, threw: boolean, waitedNs = 0): void {
    const frame = this.frames[--this.depth];
    const { distances } = this;
    this.version++;
    this.lastDistance = Infinity;
    let ns = selfNs;
    if (frame.kind === Kind.Folded) {
      this.gaps.addCall(selfNs || 0, false);
    } else if (this.recursive || threw) {
      this.irregular ||= !this.recursive && distances.distanceOf(frame.high, frame.low) < Infinity;
      if (frame.kind !== Kind.Hit) ns = this.price(Infinity, selfNs, waitedNs, NaN);
    } else {
      ns = this.price(this.use(frame), selfNs, waitedNs, distances.keyNs);
      if (!Number.isNaN(selfNs)) distances.keyNs = ns;
    }
    if (!this.windowOpen) return;
    const { graph, children } = this;
    const { key, start } = frame;
    let node = frame.kind === Kind.Runs || threw ? -1 : graph.latestOf(key);
    if (node >= 0) {
      this.borrowed = true;
      if (frame.kind === Kind.Folded) graph.timeWhole(node, ns);
      else graph.time(node, ns);
    } else {
      const before = graph.size;
      node = threw ? graph.add(key, children, start, false) : graph.returned(key, children, start);
      graph.time(node, ns);
      this.room.nodes -= graph.size - before;
      this.guessed ||= frame.kind === Kind.Hit;
    }
    this.attach(node, frame);
  }

  /** The call has returned a promise, which is stored now. Its time is known when that settles. */
  suspend(id: number): void {
    const frame = this.frames[this.depth - 1];
    if (this.windowOpen && frame.kind === Kind.Folded && this.graph.latestOf(frame.key) >= 0) {
      return this.exit(NaN, false);
    }
    this.depth--;
    this.version++;
    this.lastDistance = Infinity;
    const place = this.recursive ? Infinity : this.use(frame);
    let node = -1;
    if (this.windowOpen) {
      node = this.graph.add(frame.key, this.children, frame.start, true);
      this.room.nodes--;
      this.begun.push(node);
      this.attach(node, frame);
    }
    if (this.unsettled.size >= MAX_UNSETTLED) this.unsettled.clear();
    this.unsettled.set(id, { node, nested: this.depth > 0 || frame.parent >= 0, place });
  }

  settle(id: number, selfNs: number, rejected: boolean, waitedNs = 0): void {
    const call = this.unsettled.get(id);
    if (!call) return;
    this.unsettled.delete(id);
    this.version++;
    const ns = this.price(call.place, selfNs, waitedNs, NaN);
    this.irregular ||= rejected;
    if (!this.windowOpen) return;
    this.graph.time(call.node, ns);
    if (rejected) this.append(~call.node, call.nested ? call.node : -1);
  }

  /** The calls that are still running, outermost first, for an analysis that cannot wait for them. */
  openCalls(): OpenCall[] {
    if (!this.windowOpen) return [];
    const { frames, depth, children } = this;
    return frames.slice(0, depth).map(({ key, start }, index) => ({
      key,
      children: children.items.slice(start, index + 1 < depth ? frames[index + 1].start : children.length),
    }));
  }

  /** Gives the call's place in `repeats`, or `Infinity` if it is no repeat. */
  private use({ high, low }: Frame): number {
    const distance = (this.lastDistance = this.distances.use(high, low));
    if (distance === Infinity) return distance;
    const place = this.distances.crossedGap ? ACROSS_GAP : distance;
    this.repeats.add(place);
    return place;
  }

  /** Counts what a call took, or would have taken, and gives that. A repeat saves its own time where that is known. */
  private price(place: number, selfNs: number, waitedNs: number, keyNs: number): number {
    const { timings, repeats } = this;
    const isRepeat = place < Infinity;
    let ns: number;
    if (Number.isNaN(selfNs)) ns = isRepeat ? repeats.infer(place, keyNs, timings) : timings.typicalNs;
    else {
      ns = timings.add(selfNs, waitedNs, keyNs);
      if (isRepeat) repeats.timings.add(ns, waitedNs, ns);
    }
    if (isRepeat) repeats.savedNs[place] += ns;
    this.gaps.addCall(ns, isRepeat);
    return ns;
  }

  private attach(node: number, frame: Frame): void {
    this.children.length = frame.start;
    if (this.depth > 0) this.children.push(node);
    else this.append(node, frame.parent);
  }

  private append(item: number, parent: number): void {
    const { later, roots } = this.graph;
    const { resumable, begun } = this;
    this.room.roots--;
    if (parent < 0) roots.push(item);
    else if (later.has(parent)) later.get(parent)!.push(item);
    else later.set(parent, [item]);
    while (resumable.length > 0 && resumable[resumable.length - 1] !== parent) resumable.pop();
    this.overlapped ||= parent >= 0 && resumable.length === 0;
    while (begun.length > 0) resumable.push(begun.pop()!);
  }

  private noteGrowth(): void {
    if (this.windowOpen || !this.recursive) this.growth.push({ calls: this.calls, keys: this.distinctKeys });
    this.nextGrowthAt = Math.ceil(this.calls * 1.25);
  }

  private checkRoom(): void {
    const { graph, room, children } = this;
    const hasRoom = (room.roots > 0 && room.nodes > 0) || this.covered < MIN_WINDOW;
    if (hasRoom && graph.edges.length + children.length <= MAX_EDGES) return;
    for (let depth = this.depth - 1; depth >= 0; depth--) {
      const { key, start } = this.frames[depth];
      const node = graph.add(key, children, start, false);
      children.length = start;
      (depth > 0 ? children : graph.roots).push(node);
    }
    this.windowOpen = false;
  }
}
