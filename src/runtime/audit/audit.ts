import type { CacheInfo } from '../../protocol/audit';
import { CacheSite } from './site';
import { SiteRecorder, type Shared } from './recorder';
import { Settlements } from './settlements';

/** Past this many lookups in one thread, a place that has had its share is only counted. */
const TRACED_LOOKUPS = 1_500_000;

/** The existing caches of one thread. */
export class Audit implements Shared {
  room = TRACED_LOOKUPS;
  readonly shadowed: Shared['shadowed'] = new WeakMap();
  offered: Shared['offered'];
  beside: Shared['beside'];
  readonly settlements: Settlements;
  private readonly sites = new Map<string, CacheSite>();
  private readonly recorders: SiteRecorder[] = [];
  private turns = 0;
  private isTurnEnding = false;
  private readonly endTurn: () => void;

  constructor(readonly thread: Shared['thread']) {
    this.settlements = new Settlements(thread.host);
    // An async function needs nothing that the program or its fake timers could have replaced.
    this.endTurn = async (): Promise<void> => {
      await undefined;
      this.turns++;
      this.isTurnEnding = false;
    };
  }

  /** A module that is loaded twice gets the same site again. */
  site(info: CacheInfo): CacheSite {
    const id = `${info.file}#${info.name}`;
    let site = this.sites.get(id);
    if (!site) {
      const recorder = new SiteRecorder(this.recorders.length, info, this);
      this.recorders.push(recorder);
      this.sites.set(id, (site = new CacheSite(recorder)));
    }
    return site;
  }

  /** A number that is different once the running code has awaited anything. */
  turn(): number {
    if (!this.isTurnEnding) this.endTurn();
    this.isTurnEnding = true;
    return this.turns;
  }

  flush(): void {
    for (const recorder of this.recorders) recorder.flush();
  }
}
