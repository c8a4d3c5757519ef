import type { Policy } from '../../protocol/settings';
import { Belady, nextUses } from './belady';
import { OwnedSimulator } from './owned-simulator';
import { Replay, type Counts, type Player } from './replay';
import { Simulator } from './simulator';
import { ASTRONOMICAL, totalsOf, type Totals } from './totals';
import type { OpenCall, CallTrace } from '../record/call-trace';
import type { Work } from '../work';

const STEPS_PER_TURN = 50_000;
const HASTY_CALLS = 5_000_000;

/** The outermost calls on which policies are compared, at the sizes that nobody asked for. */
export const Window = { brief: 200_000, glance: 5000 };

export interface Question {
  /** `Infinity` is unbounded. */
  size: number;
  policy: Policy | 'optimal';
  /** How many calls to play before giving up, if that is more than were recorded. */
  budget: number;
  /** A search needs to know only whether there are more misses than this. */
  maxMisses?: number;
  /** The first outermost calls of a long run will do. */
  window?: number;
  /** Someone is waiting, so a replay of very many recorded calls is cut off too. */
  hasty?: boolean;
  /** Each owner has a cache of that size. */
  isOwned?: boolean;
}

export interface Played extends Counts {
  currsize: number;
  moreThan: boolean;
  /** After half of the outermost calls. The rest shows how a warm cache does. */
  halfway: Counts;
}

/** The first outermost calls of a trace, fixed so that they can be played against many caches. */
export class ReplayInput {
  private readonly roots: Int32Array;
  private readonly open: OpenCall[];
  private readonly keys: number;
  private readonly nodes: number;
  private readonly recorded: number;
  private readonly played = new Map<string, Played & { budget: number }>();
  private totals?: Totals;
  private next?: Int32Array;

  constructor(
    private readonly trace: CallTrace,
    readonly length: number,
  ) {
    const { graph } = trace;
    this.roots = graph.roots.items.subarray(0, length);
    this.open = length === graph.roots.length ? trace.openCalls() : [];
    [this.keys, this.nodes, this.recorded] = [graph.keys.size, graph.size, trace.covered];
  }

  /** What the calls come to without a cache. It needs no replay, so it is exact even for `fib(100)`. */
  *uncached(): Work<Played & { ns: number }> {
    const totals = yield* this.total();
    let [calls, ns] = [this.open.length, 0];
    const add = (node: number): void => {
      if (node < 0) return;
      calls += totals.calls[node];
      ns += totals.ns[node];
    };
    this.roots.subarray(0, this.length >> 1).forEach(add);
    const halfway = calls;
    for (const nodes of [this.roots.subarray(this.length >> 1), ...this.open.map((call) => call.children)]) {
      nodes.forEach(add);
    }
    const nothing = { hits: 0, savedNs: 0, currsize: 0 };
    return { ...nothing, misses: calls, ns, moreThan: calls >= ASTRONOMICAL, halfway: { ...nothing, misses: halfway } };
  }

  *play({ size, policy, budget, maxMisses = Infinity, hasty, isOwned }: Question): Work<Played> {
    if (size === 0) return yield* this.uncached();
    // A cache that holds every key never evicts, whatever its policy.
    if (size >= this.keys) {
      size = Infinity;
      policy = 'lru';
    }
    const name = `${policy} ${size} ${isOwned && size < Infinity}`;
    const maxCalls = Math.max(budget, hasty ? Math.min(this.recorded, HASTY_CALLS) : this.recorded);
    const known = this.played.get(name);
    if (known && (!known.moreThan || known.budget >= maxCalls || known.misses > maxMisses)) return known;

    const player = this.player({ size, policy, isOwned }, yield* this.total());
    const exhausted = (): boolean => player.hits + player.misses > maxCalls;
    const steps = Math.min(STEPS_PER_TURN, 2 * maxMisses + 16);
    const playUpTo = function* (roots: number): Work<boolean> {
      while (!player.play(roots, steps)) {
        if (exhausted() || player.misses > maxMisses) return false;
        yield;
      }
      return true;
    };
    const counts = (): Counts => ({ hits: player.hits, misses: player.misses, savedNs: player.savedNs });
    const reachedHalf = this.length < 2 || (yield* playUpTo(this.length >> 1));
    const halfway = counts();
    const moreThan = !reachedHalf || !(yield* playUpTo(this.length));
    const played = { ...counts(), currsize: player.currsize, moreThan, halfway, budget: exhausted() ? maxCalls : 0 };
    if (this.played.size >= 1000) this.played.clear();
    this.played.set(name, played);
    return played;
  }

  private player({ size, policy, isOwned }: Omit<Question, 'budget'>, { ns }: Totals): Player {
    const { graph, owners } = this.trace;
    if (policy === 'optimal')
      return new Belady(graph, size, ns, this.roots, (this.next ??= nextUses(graph, this.roots)));
    const cache = isOwned
      ? new OwnedSimulator(owners, this.keys, size, policy)
      : new Simulator(this.keys, size, policy);
    return new Replay(graph, cache, ns, this.roots, this.open);
  }

  private *total(): Work<Totals> {
    const { graph, timings } = this.trace;
    return (this.totals ??= yield* totalsOf(graph, graph.costs(timings.typicalNs, this.nodes)));
  }
}
