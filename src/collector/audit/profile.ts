import type { ThreadFacts } from '../../advice/audit/facts';
import type { CacheInfo } from '../../protocol/audit';
import { functionId } from '../../protocol/function-name';

export interface CachePlace {
  info: CacheInfo;
  threads: ThreadFacts[];
}

/** The existing caches of one start of the program, by the place that makes them. */
export class AuditProfile {
  readonly places = new Map<string, CachePlace>();

  /** A file may be compiled in two ways, of which only one can be followed. */
  placeOf(info: CacheInfo): CachePlace {
    const id = functionId(info);
    if (!this.places.has(id)) this.places.set(id, { info, threads: [] });
    const place = this.places.get(id)!;
    if (!info.unfollowed) place.info = info;
    return place;
  }
}
