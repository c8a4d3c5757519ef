import { CUSTOM_KEY, limitIn, optionsIn, unchanged } from './library';
import type { CacheDescription, CacheWatcher, Key, Library, Options } from './library';
import { MemoizedFunction, isCallable, watchMemoizer, type Call } from './memoized-function';

const PACKAGES = ['reselect', '@reduxjs/toolkit'];
const exported = (way: RegExp): Library['exports'] => Object.fromEntries(PACKAGES.map((name) => [name, way]));

const TWO_GENERATIONS =
  'It keeps two generations of up to `maxSize` entries each, so it hits at least as often as the curve says.';

function describeLru(options: unknown): CacheDescription {
  const hasOwnEquality = isCallable(options) || isCallable(optionsIn(options).equalityCheck);
  return { maxsize: limitIn(optionsIn(options).maxSize) ?? 1, unlikeLru: hasOwnEquality ? CUSTOM_KEY : undefined };
}

function describeWeak(options: unknown): CacheDescription {
  const maxsize = limitIn(optionsIn(options).maxSize);
  return maxsize ? { maxsize, unlikeLru: TWO_GENERATIONS } : { maxsize: null, isWeak: true };
}

/** From version 5 a selector tells its memoizers. `weakMapMemoize` is then the default for both. */
function describeSelector(
  made: Options,
  options: Options,
  { memoizer, bound }: CacheWatcher['preset'],
): CacheDescription {
  const { memoize, argsMemoize } = made;
  const own = [options.memoizeOptions].flat()[0];
  const given = own ?? { maxSize: bound };
  const preset = options.memoize ? undefined : memoizer;
  if (preset === 'unknown' && !own) return {};
  const isDefault = isCallable(memoize) && memoize === argsMemoize && !options.argsMemoize && !preset;
  const isWeak =
    isDefault || preset === reselectWeak.name || (isCallable(memoize) && memoize.name === 'weakMapMemoize');
  return isWeak ? describeWeak(given) : describeLru(given);
}

/** A selector runs no input selector for arguments that it knows, so their key is remembered here. */
class KeysByArguments {
  private key?: unknown[];
  private entries = 0;
  private objects?: WeakMap<object, KeysByArguments>;
  private primitives?: Map<unknown, KeysByArguments>;

  keyOf({ args, captured }: Call): unknown[] {
    const node = args.reduce((parent: KeysByArguments, value) => parent.child(value), this);
    return (node.key = captured ?? node.key ?? []);
  }

  /** Counts an entry, and gives how many have the same objects in their key: those stay for as long as the objects do. */
  add(key: unknown[]): number {
    const objects = key.filter((value) => Object(value) === value);
    return ++objects.reduce((parent: KeysByArguments, value) => parent.child(value), this).entries;
  }

  private child(value: unknown): KeysByArguments {
    if (this.primitives && this.primitives.size > 1000) this.primitives.clear();
    const children = Object(value) === value ? (this.objects ??= new WeakMap()) : (this.primitives ??= new Map());
    if (!children.has(value as object)) children.set(value as object, new KeysByArguments());
    return children.get(value as object)!;
  }
}

/** The key is what the input selectors return, and a miss is a call of the result function. */
export const reselect: Library = {
  name: 'reselect',
  exports: exported(/^(createSelector|createSelectorCreator\.\(\))(\.withTypes\.\(\))?$/),
  takes: 'selectors',
  watch(args, cache) {
    const last = args.findLastIndex(isCallable);
    const isListed = Array.isArray(args[0]);
    const inputs: unknown[] = isListed ? (args[0] as unknown[]) : args.slice(0, Math.max(last, 0));
    const resultFunction = args[last];
    if (!isCallable(resultFunction) || !inputs.every(isCallable)) return unchanged;
    const keys = new KeysByArguments();
    let description: CacheDescription = {};
    const memoized = new MemoizedFunction(cache, {
      keyOf: (call): Key => ({ values: keys.keyOf(call), byContent: description.unlikeLru === CUSTOM_KEY }),
      sizeOf: (call) => description.isWeak && keys.add(keys.keyOf(call)),
    });
    const captured = inputs.map((input, position) => memoized.capture(input, position));
    const options = optionsIn(args[last + 1]);
    args.splice(0, last + 1, ...(isListed ? [captured] : captured), memoized.inner(resultFunction));
    return (made: Options) => {
      description = describeSelector(made, options, cache.preset);
      cache.describe(description);
      made.dependencies = inputs;
      return memoized.outer(made);
    };
  },
};

export const reselectLru: Library = {
  name: 'reselect/lruMemoize',
  exports: exported(/^(lruMemoize|defaultMemoize)$/),
  takes: 'function',
  size: { argument: 1, names: ['maxSize'], isOptional: true },
  watch(args, cache) {
    const description = describeLru(args[1]);
    const byContent = description.unlikeLru !== undefined;
    const finish = watchMemoizer(args, cache, { keyOf: (call) => ({ values: call.args, byContent }) });
    return (made: Options) => {
      // `clearCache` came in version 4.1, with the options. Before that a second argument must be a function.
      cache.describe({ ...description, isFixed: !made.clearCache });
      return finish(made);
    };
  },
};

export const reselectWeak: Library = {
  name: 'reselect/weakMapMemoize',
  exports: exported(/^weakMapMemoize$/),
  takes: 'function',
  // Versions before 5.4 ignore the option, so it is never added.
  size: { argument: 1, names: ['maxSize'], isNeverAdded: true },
  watch(args, cache) {
    const description = describeWeak(args[1]);
    const keys = new KeysByArguments();
    cache.describe(description);
    const sizeOf = (call: Call): unknown => description.isWeak && keys.add(call.args);
    return watchMemoizer(args, cache, { keyOf: (call) => ({ values: call.args }), sizeOf });
  },
};
