import { deepCopy } from '../../advice/record/arrays';
import { CallTrace, type Kind, type Room } from '../../advice/record/call-trace';
import { LeafSamples } from '../../advice/record/leaf-samples';
import { Expiry, Lifetimes } from '../../advice/record/lifetimes';
import { TraceSnapshot } from '../../advice/replay/snapshot';
import { formatPercent } from '../../present/format';
import type { KeyKind } from '../../protocol/settings';
import { ConcurrentCalls } from './concurrent-calls';

const SAMPLED = 'To keep the program fast, only some of the calls were recorded.';
const EXPIRING = 'Entries expired, so the figures are exact only for a cache that never evicts.';
const PROJECTED = 'The figures for key paths come from a sample of the calls. Choose the paths to get exact ones.';

/** The fingerprints of one call's key. */
export interface CallKey {
  high: number;
  low: number;
  /** It holds no object, so both kinds of key agree. */
  plain: boolean;
  hasContent: boolean;
  contentHigh: number;
  contentLow: number;
  /** Given only when entries expire. */
  atMs: number;
  /** The object that owns the entry, or would: 0 for none. And where it stands, if a path can say that. */
  owner: number;
  ownerPath?: string;
}

/** One thread's calls of one function, under each kind of key. */
export class KeyTraces {
  readonly identity: CallTrace;
  /** Until a key holds an object, both kinds of key have the same trace. */
  structural?: CallTrace;
  leaves?: LeafSamples;
  readonly concurrent = new ConcurrentCalls();
  /** Why some calls are missing. */
  doubt?: string;
  private ownLifetimes?: Lifetimes;
  private readonly expiries?: Record<KeyKind, Expiry>;
  private outermostCalls = 0;

  constructor(
    private readonly rooms: Record<KeyKind, Room>,
    ttlMs?: number,
  ) {
    this.identity = new CallTrace(rooms.identity);
    if (ttlMs) this.expiries = { identity: new Expiry(ttlMs), structural: new Expiry(ttlMs) };
  }

  get lifetimes(): Lifetimes {
    return (this.ownLifetimes ??= new Lifetimes());
  }

  /** Grows with every event that changes a snapshot. */
  get version(): number {
    return this.identity.version + Number(this.doubt !== undefined);
  }

  /** Empty traces that still know the names of the paths, since the thread sends each only once. */
  successor(rooms: Record<KeyKind, Room>, ttlMs: number | undefined): KeyTraces {
    const next = new KeyTraces(rooms, ttlMs);
    if (this.leaves) next.addPaths(this.leaves.paths);
    return next;
  }

  addPaths(paths: string[]): void {
    if (!this.leaves) (this.leaves = new LeafSamples()).skip(this.outermostCalls);
    this.leaves.addPaths(paths);
  }

  fork(): CallTrace {
    const { identity, expiries } = this;
    if (expiries) expiries.structural = deepCopy(expiries.identity, new Map());
    if (identity.calls === 0 && identity.gaps.skippedCalls === 0)
      return (this.structural = new CallTrace(this.rooms.structural));
    return (this.structural = deepCopy(identity, new Map([[identity.room, this.rooms.structural]])));
  }

  /** Gives the structural trace, if the call is in it. */
  enter(key: CallKey, kind: Kind, parentId: number): CallTrace | undefined {
    const { structural, expiries } = this;
    const { plain, atMs, owner } = key;
    this.identity.owners.path = key.ownerPath;
    if (structural) structural.owners.path = key.ownerPath;
    this.identity.enter(
      key.high,
      expiries?.identity.lowWord(key.high, key.low, atMs) ?? key.low,
      kind,
      parentId,
      owner,
    );
    if (!plain && !key.hasContent) return void structural?.skip(1);
    const high = plain ? key.high : key.contentHigh;
    const low = plain ? key.low : key.contentLow;
    structural?.enter(high, expiries?.structural.lowWord(high, low, atMs) ?? low, kind, parentId, owner);
    return structural;
  }

  /** Call for each call that is not nested. Gives its sample, if its leaves were sent. */
  sampleOutermost(): ReturnType<LeafSamples['enter']> {
    this.outermostCalls++;
    return this.leaves?.enter();
  }

  skip(calls: number, withinNs: number): void {
    const outermost = Math.round((calls * this.outermostCalls) / (this.identity.calls || 1));
    this.leaves?.skip(outermost);
    this.identity.skip(calls, withinNs);
    this.structural?.skip(calls);
  }

  /** `undefined` before the first call. */
  snapshot(key: KeyKind): TraceSnapshot | undefined {
    const { identity, structural } = this;
    if (identity.calls === 0) return undefined;
    const trace = key === 'structural' && structural?.calls ? structural : identity;
    const { skippedCalls } = identity.gaps;
    const compared = formatPercent((structural?.calls ?? 0) / (identity.calls + skippedCalls));
    const doubts = [
      this.doubt,
      skippedCalls > 0 && SAMPLED,
      this.expiries?.identity.hasExpired && EXPIRING,
      key === 'structural' &&
        structural &&
        structural.calls < identity.calls &&
        `Structural keys were compared on ${compared} of the calls. Choose them to get exact figures.`,
    ].filter((doubt) => typeof doubt === 'string');
    return new TraceSnapshot(trace, doubts, identity);
  }

  /** `undefined` if the sampled calls cannot tell, or show that the paths leave out too much. */
  snapshotUnder(keyBy: string[], key: KeyKind): TraceSnapshot | undefined {
    const trace = this.leaves?.project(keyBy, key);
    const { identity } = this;
    const isSample = identity.recursive || Boolean(trace?.gaps.skippedCalls);
    return trace && new TraceSnapshot(trace, isSample ? [PROJECTED] : [], identity);
  }
}
