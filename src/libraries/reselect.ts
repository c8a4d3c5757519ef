import { CUSTOM_KEY, limitIn, optionsIn, unchanged } from './library';
import type { CacheDescription, Key, Library, Options } from './library';
import { MemoizedFunction, isCallable, watchMemoizer, type Call } from './memoized-function';

const PACKAGES = ['reselect', '@reduxjs/toolkit'];
const exported = (way: RegExp): Library['exports'] => Object.fromEntries(PACKAGES.map((name) => [name, way]));

function describeLru(options: unknown): CacheDescription {
  const hasOwnEquality = isCallable(options) || isCallable(optionsIn(options).equalityCheck);
  return { maxsize: limitIn(optionsIn(options).maxSize) ?? 1, unlikeLru: hasOwnEquality ? CUSTOM_KEY : undefined };
}

/** From version 5 the default is `weakMapMemoize`, which is also the default for the selector's own arguments. */
function describeSelector(made: Options, options: Options): CacheDescription {
  const { memoize, argsMemoize } = made;
  const isDefault = isCallable(memoize) && memoize === argsMemoize && !options.argsMemoize;
  if (isDefault || (isCallable(memoize) && memoize.name === 'weakMapMemoize')) return { maxsize: null, isWeak: true };
  return describeLru([options.memoizeOptions].flat()[0]);
}

/** A selector runs no input selector for arguments that it knows, so their key is remembered here. */
class KeysByArguments {
  private key?: unknown[];
  private objects?: WeakMap<object, KeysByArguments>;
  private primitives?: Map<unknown, KeysByArguments>;

  keyOf({ args, captured }: Call): unknown[] {
    const node = args.reduce((parent: KeysByArguments, value) => parent.child(value), this);
    return (node.key = captured ?? node.key ?? []);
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
    let byContent = false;
    const memoized = new MemoizedFunction(cache, { keyOf: (call): Key => ({ values: keys.keyOf(call), byContent }) });
    const captured = inputs.map((input, position) => memoized.capture(input, position));
    const options = optionsIn(args[last + 1]);
    args.splice(0, last + 1, ...(isListed ? [captured] : captured), memoized.inner(resultFunction));
    return (made: Options) => {
      const description = describeSelector(made, options);
      byContent = description.unlikeLru !== undefined;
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
    cache.describe(description);
    return watchMemoizer(args, cache, { keyOf: (call) => ({ values: call.args, byContent }) });
  },
};

export const reselectWeak: Library = {
  name: 'reselect/weakMapMemoize',
  exports: exported(/^weakMapMemoize$/),
  takes: 'function',
  watch(args, cache) {
    cache.describe({ maxsize: null, isWeak: true });
    return watchMemoizer(args, cache, { keyOf: (call) => ({ values: call.args }) });
  },
};
