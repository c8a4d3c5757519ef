import { libraryNamed } from '../../libraries';
import { unchanged, type Callable, type Library } from '../../libraries/library';
import { intercept, isCallable } from '../../libraries/memoized-function';
import type { StoreRelation } from '../../protocol/audit';
import { Identities, type Realm } from './identities';
import { Instance } from './instance';
import { fieldOf, type Beside } from './omissions';
import type { SiteRecorder } from './recorder';
import { ShadowedStore } from './shadowed-store';
import { Store, type Storing } from './store';

const { apply, isExtensible } = Reflect;
const IS_LISTED =
  'The function that it makes is kept in a Map or a Set, where one that is watched cannot stand in for it.';
const NO_STORE = 'It is named like a cache, and has no `get` and `set` that can be watched.';

/** One entry of one store, while the program evaluates an expression with it. */
interface Entry {
  target: object;
  store: Store;
  key: unknown;
  began: number;
  beside?: Beside;
  storing?: Storing;
}

/**
 * What rewritten code calls. Each method passes its value through, so the program's own expressions still do the work:
 *
 *     made(memoize(...given(fn)))
 *     found(of(cache).get(key(k)))
 *     resumed(false, pausing(), await paused(of(cache).get(key(k)), false))
 *     of(cache).set(key(k), stored(storing('miss'), value))
 *     kept(of(cache)[key(k)] ??= stored(missing(), value))
 *     asked(asking(), this.total ??= (filling(), value))
 */
export class CacheSite {
  private readonly library?: Library;
  private realm: Realm = globalThis;
  private finish: (made: never) => unknown = unchanged;
  private target: unknown;
  private entry?: Entry;
  private pause: { entry?: Entry } = {};
  private readonly stores = new WeakMap<object, Store>();

  constructor(private readonly recorder: SiteRecorder) {
    this.library = libraryNamed(recorder.info.library);
  }

  /** A test runner gives the program other built-ins than ours. */
  in(realm: Realm): this {
    this.realm = realm;
    return this;
  }

  given(...args: unknown[]): unknown[] {
    const finish = (this.finish = this.watch(args));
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
    const { takes, keysOnFunctions } = this.library!;
    return takes === 'dependencies' || keysOnFunctions || Object(made) === made ? finish(made as never) : made;
  }

  decorator(decorator: unknown): unknown {
    if (!isCallable(decorator)) return decorator;
    return intercept(decorator, (fn: Callable, self, args) => {
      const finish = this.watch(args);
      return finish(apply(fn, self, args) as never);
    });
  }

  /** Takes a store that no function of its file consults by itself. */
  store(made: unknown): unknown {
    const { recorder } = this;
    const { shadowed, thread } = recorder.shared;
    const has = (name: string): boolean => isCallable(fieldOf(made, name, thread.host.isProxy));
    if (shadowed.has(made as object)) return made;
    if (has('get') && has('set') && isExtensible(made as object))
      new ShadowedStore(new Instance(recorder), made as object, recorder.info);
    else recorder.decline(NO_STORE);
    return made;
  }

  /** Takes the store that a helper makes for a function. */
  adopted(made: unknown): unknown {
    if (this.recorder.shared.offered) this.storeOf(made as object);
    return made;
  }

  of(target: unknown): unknown {
    this.entry = undefined;
    return (this.target = target);
  }

  key(key: unknown): unknown {
    const target = this.target as object;
    const store = this.storeOf(target);
    this.target = undefined;
    this.entry = store && { target, store, key, began: store.beginLookup(), beside: undefined, storing: undefined };
    return key;
  }

  /** For a list that is searched for several values. */
  listed(target: unknown, ...values: unknown[]): unknown {
    this.of(target);
    this.key(values);
    return target;
  }

  /** `key in store` evaluates the two in the other order. */
  early(key: unknown): unknown {
    return this.of(key);
  }

  within(target: unknown): unknown {
    const key = this.target;
    this.of(target);
    this.key(key);
    return target;
  }

  /** Takes the values in which the inputs are that the key leaves out. `index` is that of the consulting function. */
  beside(key: unknown, index: number, ...args: unknown[]): unknown {
    const { shared, info, isTracing } = this.recorder;
    if (isTracing) shared.beside = { reads: info.omitted![index], args };
    return key;
  }

  /** Takes what `has` or `in` has given, or the left side of `||`. */
  has(answer: unknown): unknown {
    this.lookUp(this.take(), Boolean(answer));
    return answer;
  }

  found(value: unknown): unknown {
    this.lookUp(this.take(), value !== undefined);
    return value;
  }

  /** Takes the left side of `??`. */
  present(value: unknown): unknown {
    this.lookUp(this.take(), value !== undefined && value !== null);
    return value;
  }

  pausing(): object {
    return (this.pause = {});
  }

  /** Takes what the program is about to wait for. In a Map, that is a value that was stored. */
  paused(answer: unknown, isHas: boolean): unknown {
    const { shared } = this.recorder;
    const entry = this.take();
    if (entry?.store.answersLater(answer)) {
      this.pause.entry = { ...entry, began: NaN, beside: shared.beside };
      shared.beside = undefined;
    } else this.lookUp(entry, isHas ? Boolean(answer) : answer !== undefined);
    this.pause = {};
    return answer;
  }

  resumed(isHas: boolean, { entry }: { entry?: Entry }, answer: unknown): unknown {
    if (!entry) return answer;
    this.recorder.shared.beside = entry.beside;
    const isFound = answer !== undefined && (answer !== null || entry.store.hasStoredNull);
    this.lookUp(entry, isHas ? Boolean(answer) : isFound);
    return answer;
  }

  /** The right side of `??=` or `||=` has begun. */
  missing(): Entry | undefined {
    const entry = this.take();
    this.lookUp(entry, false);
    if (entry) entry.storing = entry.store.take(entry.key);
    return entry;
  }

  /** Takes the result of `??=` or `||=`. A miss has used up the entry. */
  kept(value: unknown): unknown {
    this.lookUp(this.take(), true);
    return value;
  }

  storing(relation: StoreRelation): Entry | undefined {
    const entry = this.take();
    if (entry) entry.storing = entry.store.takeAny(entry.target, entry.key, relation);
    return entry;
  }

  stored(entry: Entry | undefined, value: unknown): unknown {
    // The `kept` of a miss must not count a hit, whatever the computation has left here.
    this.take();
    if (!entry?.storing) return value;
    const { store, target, key, storing } = entry;
    storing.miss?.stop();
    store.stored(storing, value, store.countWith(target, key));
    return value;
  }

  /** A field has no key and no size, so it is only counted. */
  asking(): void {
    this.recorder.count(1, 0);
  }

  asked(_: void, value: unknown): unknown {
    return value;
  }

  filling(): void {
    this.recorder.count(-1, 1);
  }

  /** Takes the test that decides whether a field is filled. */
  tested(missesIf: boolean, outcome: unknown): unknown {
    const misses = Number(Boolean(outcome) === missesIf);
    this.recorder.count(1 - misses, misses);
    return outcome;
  }

  private watch(args: unknown[]): (made: never) => unknown {
    const instance = new Instance(this.recorder);
    const finish = this.library!.watch(args, instance);
    if (!this.library!.keysOnFunctions || finish === unchanged) return finish;
    const identities = new Identities(this.realm);
    return (result: unknown) => {
      identities.close();
      if (identities.isListed(result)) {
        instance.decline(IS_LISTED);
        return result;
      }
      // A decorator of the older form has the function in its descriptor.
      const functionIn = (value: unknown): unknown =>
        isCallable(value) ? value : ((value || args[2]) as PropertyDescriptor | undefined)?.value;
      const made = functionIn(result);
      const watched = finish(result as never);
      identities.share(made, functionIn(watched));
      return watched;
    };
  }

  private lookUp(entry: Entry | undefined, isHit: boolean): void {
    if (isHit) entry?.store.hit(entry.key, entry.began);
    else entry?.store.miss(entry.target, entry.key);
    this.recorder.shared.beside = undefined;
  }

  /** Lets go of the store and the key, so that the program's memory is freed as always. */
  private take(): Entry | undefined {
    const { entry } = this;
    this.entry = this.target = undefined;
    return entry;
  }

  /** None for a library's store, which counts its own lookups. */
  private storeOf(target: object): Store | undefined {
    const known = this.stores.get(target);
    if (known || Object(target) !== target) return known;
    const { recorder } = this;
    const { shadowed, offered } = recorder.shared;
    if (shadowed.get(target)?.isLibrary) return undefined;
    const store =
      shadowed.get(target) ??
      new Store(recorder.info.isGeneric && offered ? offered.serve() : new Instance(recorder), target, recorder.info);
    store.isConsulted = true;
    this.stores.set(target, store);
    return store;
  }
}
