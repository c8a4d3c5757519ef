import { libraryNamed } from '../../libraries';
import { unchanged, type Library, type Miss } from '../../libraries/library';
import { Instance } from './instance';
import type { SiteRecorder } from './recorder';
import { StoreInstance } from './store-instance';

/** Misses that threw are never stored, so only the latest are kept. A deeper recursion loses its outer timings. */
const MAX_OPEN_MISSES = 16_384;
const SEARCHED_MISSES = 2048;

const { is } = Object;

interface Opened {
  instance: StoreInstance;
  key: unknown;
  miss: Miss;
  isNew: boolean;
  /** Set once the store has begun. */
  store?: object;
}

/**
 * What rewritten code calls. Each method passes its value through, so the program's own expressions still do the work:
 *
 *     made(memoize(...given(fn)))
 *     found(of(cache).get(key(k)))
 *     of(cache).set(key(k), stored(storing(), value))
 *     kept(of(cache)[key(k)] ??= stored(missing(), value))
 */
export class CacheSite {
  private readonly library?: Library;
  private finish: (made: never) => unknown = unchanged;
  private currentStore: unknown;
  private currentKey: unknown;
  private readonly instances = new WeakMap<object, StoreInstance>();
  private open: Opened[] = [];

  constructor(private readonly recorder: SiteRecorder) {
    this.library = libraryNamed(recorder.info.library);
  }

  given(...args: unknown[]): unknown[] {
    const finish = this.library!.watch(args, new Instance(this.recorder));
    this.finish = finish;
    // `useMemo` runs its function at once, and that may pass this place again.
    const compute = args[0];
    if (this.library!.takes !== 'dependencies' || typeof compute !== 'function') return args;
    args[0] = (): unknown => {
      const result = compute();
      this.finish = finish;
      return result;
    };
    return args;
  }

  made(made: unknown): unknown {
    const { finish } = this;
    this.finish = unchanged;
    const isWatchable = this.library!.takes === 'dependencies' || Object(made) === made;
    return isWatchable ? finish(made as never) : made;
  }

  of(store: unknown): unknown {
    return (this.currentStore = store);
  }

  key(key: unknown): unknown {
    return (this.currentKey = key);
  }

  /** Takes the parameters that the key leaves out. */
  beside(key: unknown, ...omitted: unknown[]): unknown {
    this.recorder.pendingBeside = omitted;
    return key;
  }

  /** Takes what `has` or `in` has given. */
  has(answer: unknown): unknown {
    this.lookUp(Boolean(answer));
    return answer;
  }

  found(value: unknown): unknown {
    this.lookUp(value !== undefined);
    return value;
  }

  /** The right side of `??=` or `||=` has begun. */
  missing(): Opened | undefined {
    const store = this.currentStore;
    const opened = this.lookUp(false) && this.open.pop();
    if (opened) opened.store = store as object;
    return opened || undefined;
  }

  /** Takes the result of `??=` or `||=`. A miss has used up the store and the key. */
  kept(value: unknown): unknown {
    this.lookUp(true);
    return value;
  }

  /** `followsHits` if the program also stores what it has just found. */
  storing(followsHits = false): Opened | undefined {
    const { currentKey: key, currentStore: store, open } = this;
    const instance = this.takeInstance();
    if (!instance) return undefined;
    for (let index = open.length - 1; index >= 0 && index >= open.length - SEARCHED_MISSES; index--) {
      const opened = open[index];
      if (opened.instance !== instance || !is(opened.key, key)) continue;
      if (index === open.length - 1) open.pop();
      else open.splice(index, 1);
      opened.store = store as object;
      return opened;
    }
    // The program makes the store only now, so `cache?.get(key)` had none to ask.
    const isFirst = !instance.isUsed;
    // Or it has found an entry and not used it: that was stale, or its test takes a stored 0 for a miss.
    if (!isFirst && (followsHits || !instance.hasHit)) return undefined;
    const miss = isFirst ? instance.miss(instance.keyOf(key)) : instance.missAfterAll();
    return { instance, key, miss, isNew: isFirst, store: store as object };
  }

  stored(opened: Opened | undefined, value: unknown): unknown {
    if (!opened) return value;
    const { instance, miss, store, isNew } = opened;
    miss.stop();
    miss.store(value, instance.sizeAfterStoring(store!, isNew));
    // The `kept` of a miss must not count a hit, whatever the computation has left here.
    this.currentStore = this.currentKey = undefined;
    return value;
  }

  /** Gives whether it was counted. */
  private lookUp(isHit: boolean): boolean {
    const { currentKey: key } = this;
    const instance = this.takeInstance();
    if (!instance) return false;
    if (isHit) {
      instance.hasHit = true;
      if (this.recorder.isTracing) instance.hit(instance.keyOf(key));
      else instance.countHit();
      return true;
    }
    if (this.open.length >= MAX_OPEN_MISSES) this.open = this.open.slice(MAX_OPEN_MISSES / 2);
    this.open.push({ instance, key, miss: instance.miss(instance.keyOf(key)), isNew: true, store: undefined });
    return true;
  }

  /** Lets go of the store and the key, so that the program's memory is freed as always. */
  private takeInstance(): StoreInstance | undefined {
    const store = this.currentStore as object;
    this.currentStore = this.currentKey = undefined;
    const known = this.instances.get(store);
    if (known || Object(store) !== store) return known;
    if (this.recorder.shared.claimed.has(store)) return undefined;
    const instance = new StoreInstance(this.recorder, store);
    this.instances.set(store, instance);
    return instance;
  }
}
