import { HORIZON } from '../../advice/record/stack-distances';
import { createCache, type Cache } from '../../cache/policies';
import type { CacheEntry, RecentCall } from '../../protocol/report';
import type { Settings } from '../../protocol/settings';

const RECENT_CALLS = 50;
/** For a call that came too fast to be previewed. */
const UNSEEN = '…';

export interface Visit {
  key: number[];
  hit: boolean;
  entry: CacheEntry;
  shown?: RecentCall;
}

/** A look inside one cache. It follows the real one, or the one that is imagined, by fingerprints and previews. */
export class ShadowCache {
  private readonly cache: Cache<CacheEntry>;
  private readonly recent: RecentCall[] = [];
  /** An observed call that would have hit, while its body runs: a cache would not see the calls beneath it. */
  private skipping?: Visit;

  /** It does not know the owners, so with a maxsize for each it evicts nothing. */
  private readonly isOwned: boolean;

  constructor({ maxsize, policy, per }: Settings) {
    this.isOwned = per !== undefined;
    this.cache = createCache(null, policy);
    this.resize(maxsize);
  }

  resize(maxsize: number | null): void {
    this.cache.resize(this.isOwned ? HORIZON : Math.min(maxsize ?? HORIZON, HORIZON));
  }

  /** `hit` is the trial's answer, if there is a trial. */
  enter(fingerprint: number, args: string | undefined, depth: number, hit: boolean | undefined): Visit | undefined {
    if (this.skipping) return undefined;
    const key = [fingerprint];
    const found = this.cache.get(key);
    const visit: Visit = { key, hit: hit ?? !!found, entry: found ?? { key: UNSEEN, value: UNSEEN, hits: 0 } };
    if (visit.hit) visit.entry.hits++;
    if (visit.hit && hit === undefined) this.skipping = visit;
    if (args === undefined) return visit;
    visit.entry.key = args;
    visit.shown = { args, depth, outcome: visit.hit ? 'hit' : 'miss', result: hit ? visit.entry.value : undefined };
    if (this.recent.push(visit.shown) > 2 * RECENT_CALLS) this.recent.splice(0, RECENT_CALLS);
    return visit;
  }

  /** The body has ended, or has returned a promise. */
  leave(visit: Visit, stores: boolean): void {
    if (this.skipping === visit) this.skipping = undefined;
    if (stores && !visit.hit) this.cache.add(visit.key, visit.entry);
  }

  /** The result is known. */
  conclude({ key, hit, entry, shown }: Visit, failed: boolean, result: string | undefined, ns: number): void {
    if (failed && !hit) this.cache.drop(key, entry);
    if (!failed && result !== undefined && (!hit || entry.value === UNSEEN)) entry.value = result;
    if (!shown) return;
    shown.result = failed ? '' : (result ?? UNSEEN);
    if (failed) shown.outcome = 'threw';
    if (ns === ns) shown.durationMs = ns / 1e6;
  }

  entries(limit: number): CacheEntry[] {
    const entries: CacheEntry[] = [];
    for (const { value } of this.cache.entries()) {
      if (entries.length >= limit) break;
      entries.push(value);
    }
    return entries;
  }

  get recentCalls(): RecentCall[] {
    return this.recent.slice(-RECENT_CALLS);
  }
}
