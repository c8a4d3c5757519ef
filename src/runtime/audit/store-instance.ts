import type { Key } from '../../libraries/library';
import type { Description } from '../../protocol/audit';
import { Instance } from './instance';
import type { SiteRecorder } from './recorder';

const { apply, getPrototypeOf, getOwnPropertyDescriptor, ownKeys } = Reflect;
const mapSize = getOwnPropertyDescriptor(Map.prototype, 'size')!.get!;
const weakMapHas = WeakMap.prototype.has;

type Kind = 'Map' | 'WeakMap' | 'object' | 'custom';

/** Unlike `instanceof`, this knows the Maps of other realms. */
function hasBrandOf(method: (...args: never[]) => unknown, store: object): boolean {
  try {
    apply(method, store, []);
    return true;
  } catch {
    return false;
  }
}

function kindOf(store: object, { info, shared }: SiteRecorder): Kind {
  if (shared.thread.host.isProxy(store)) return 'custom';
  if (info.library === 'object') return 'object';
  const prototype = getPrototypeOf(store);
  if (prototype === WeakMap.prototype) return 'WeakMap';
  if (prototype === Map.prototype || hasBrandOf(mapSize, store)) return 'Map';
  return hasBrandOf(weakMapHas, store) ? 'WeakMap' : 'custom';
}

function describe(library: Kind, bound: number | undefined): Description {
  return { library, maxsize: bound ?? (library === 'custom' ? undefined : null), isWeak: library === 'WeakMap' };
}

/** A Map, an object or the like, which a function consults by itself. */
export class StoreInstance extends Instance {
  hasHit = false;
  private readonly kind: Kind;
  private nextCountAt = 8;
  private stores = 0;

  constructor(recorder: SiteRecorder, store: object) {
    super(recorder);
    this.kind = kindOf(store, recorder);
    this.describe(describe(this.kind, recorder.info.bound));
  }

  /** A hit that is not traced. The instance may still be new. */
  countHit(): void {
    if (this.isUsed) this.recorder.count(1, 0);
    else this.hit({ values: [] });
  }

  keyOf(value: unknown): Key {
    if (this.kind !== 'object' || typeof value === 'string' || !this.recorder.isTracing) return { values: [value] };
    // A property's name is text. Turning an object into that would run the program's code again.
    const isConverted = typeof value !== 'object' && typeof value !== 'function' && typeof value !== 'symbol';
    return { values: [isConverted ? `${value}` : value], byContent: !isConverted };
  }

  /** The entries that the store will have with the one that is on its way in, if that is known. */
  sizeAfterStoring(store: object, isNew: boolean): number | undefined {
    const added = isNew ? 1 : 0;
    if (this.kind === 'Map') return Math.min(apply(mapSize, store, []) + added, this.recorder.info.bound ?? Infinity);
    if (this.kind !== 'object' || ++this.stores < this.nextCountAt) return isNew ? undefined : this.size;
    // Counting properties takes long, so it is done just often enough to notice deletions.
    this.nextCountAt = this.stores * 2;
    return ownKeys(store).length - (Array.isArray(store) ? 1 : 0) + added;
  }
}
