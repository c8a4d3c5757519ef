import type { ThreadFacts } from '../../advice/audit/facts';
import { Fate, Lookups, Remark } from '../../advice/audit/lookups';
import type { CacheMessage, CacheState } from '../../protocol/audit';
import { CACHE_EVENT_MASK, CacheEvent, MAX_TRACED } from '../../protocol/cache-events';
import { PROBE_SHIFT } from '../../protocol/events';
import { ChannelError } from '../channel/frames';
import { warmUpNs } from '../record/warm-up';
import type { AuditProfile } from './profile';

const MAX_SIZES = 400;

class SiteProfile implements ThreadFacts {
  readonly lookups = new Lookups();
  readonly sizes: ThreadFacts['sizes'] = [];
  hits = 0;
  misses = 0;
  instances = 0;
  peak = 0;
  state?: CacheState;
  private timings = 0;

  lookUp(high: number, low: number, instance: number, isHit: boolean): void {
    if (instance < 0 || this.lookups.length >= MAX_TRACED) throw new ChannelError('a lookup was out of range');
    this.lookups.add(high, low, instance, isHit);
    this.instances = Math.max(this.instances, instance + 1);
    if (isHit) this.hits++;
    else this.misses++;
  }

  /** What was timed while the probes were cold is mostly theirs. */
  withoutWarmUp(ns: number): number {
    return Math.max(ns - warmUpNs(this.timings++), ns / 8);
  }

  /** The last size is always the latest. */
  noteSize(entries: number): void {
    const { sizes } = this;
    const size = { lookups: this.hits + this.misses, entries };
    this.peak = Math.max(this.peak, entries);
    const isDue = sizes.length < 2 || sizes[sizes.length - 1].lookups > 1.1 * sizes[sizes.length - 2].lookups;
    if (isDue && sizes.length < MAX_SIZES) sizes.push(size);
    else sizes[sizes.length - 1] = size;
  }
}

/** Reads what one thread reports about existing caches. */
export class CacheStream {
  private readonly sites: SiteProfile[] = [];

  constructor(private readonly audit: AuditProfile) {}

  receive(message: CacheMessage): void {
    if (message.kind === 'cache-state') {
      const site = this.siteOf(message.site);
      site.state = message.state;
      site.instances = Math.max(site.instances, message.state.instances);
      return;
    }
    if (message.site !== this.sites.length) throw new ChannelError('a cache came out of order');
    this.sites.push(new SiteProfile());
    this.audit.placeOf(message.info).threads.push(this.sites[message.site]);
  }

  /** `ns` is the first word read as a float, or NaN if the debugger may have stopped meanwhile. */
  read(header: number, first: number, second: number, third: number, ns: number): void {
    const site = this.siteOf(header >>> PROBE_SHIFT);
    const event = header & CACHE_EVENT_MASK;
    if (event === CacheEvent.Hit || event === CacheEvent.Miss)
      return site.lookUp(first, second, third, event === CacheEvent.Hit);
    if (event === CacheEvent.Rejected || event === CacheEvent.RejectedFalsy) {
      site.lookups.reject(first, second, third, event === CacheEvent.Rejected ? Remark.Rejected : Remark.RejectedFalsy);
      site.hits = Math.max(site.hits - 1, 0);
      site.misses++;
      return;
    }
    if (event === CacheEvent.Counts) {
      site.hits = Math.max(site.hits + first, 0);
      site.misses += Math.max(second, 0);
    } else if (second < 0 || second >= site.lookups.length) {
      throw new ChannelError('an event named a lookup that never came');
    } else if (event === CacheEvent.Settled) {
      site.lookups.time(second, ns);
    } else if (event === CacheEvent.Falsy || event === CacheEvent.Misplaced) {
      site.lookups.note(second, event === CacheEvent.Falsy ? Remark.Falsy : Remark.Misplaced);
    } else {
      const fate = event === CacheEvent.Failed ? Fate.Unstored : Fate.Stored;
      site.lookups.finish(second, fate, site.withoutWarmUp(ns), event !== CacheEvent.StoredLater);
    }
    site.noteSize(Math.max(third, 0));
  }

  private siteOf(index: number): SiteProfile {
    if (!this.sites[index]) throw new ChannelError('an event named a cache that was never announced');
    return this.sites[index];
  }
}
